"""The territory search against the published records, on real maps, at scale, and beside other libraries."""

import shlex
import shutil
from statistics import fmean

import partita as pt
from benchmarks.bench import Bench, is_valid, markdown, seconds_to
from benchmarks.peers import PARTITIONERS, try_partitioner

REAL_MAPS = {
    "Iowa stores": ("customers/iowa_liquor_stores_2022q3.csv", 12, "store", "sales_usd,order_days"),
    "Georgia counties": ("polygons/georgia/G_utm.shp", 8, "AreaKey", "TotPop90"),
    "Rhode Island precincts": ("polygons/ri_precincts.gpkg", 10, "JOINID", "TOTPOP"),
}


def records(bench: Bench) -> str:
    sizes: dict[tuple[int, int], list[tuple[float, float, bool]]] = {}
    for known in bench.references("territory", "/dl/"):
        run = bench.run(f"territory {known.file} {known.options} --method heuristic --time-limit 30")
        size = (len(run["labels"]), run["settings"]["problem"]["p"])
        sizes.setdefault(size, []).append(
            (run["objective"] / known.value, seconds_to(run, 1.01 * known.value), is_valid(run))
        )
    rows = [
        {
            "units": f"{n:,}",
            "p": p,
            "ratio to the record": ", ".join(f"{ratio:.4f}" for ratio, _, _ in runs),
            "seconds to 1.01": ", ".join(f"{seconds:.1f}".replace("nan", "never") for _, seconds, _ in runs),
        }
        for (n, p), runs in sorted(sizes.items())
    ]
    ratios, _, valid = zip(*(run for runs in sizes.values() for run in runs), strict=True)
    total = f"{sum(valid)} of {len(valid)} plans are valid. Mean ratio {fmean(ratios):.3f}, worst {max(ratios):.4f}."
    return f"{markdown(rows)}\n\n{total}"


def small_maps(bench: Bench) -> str:
    gaps: dict[tuple[str, str], list[float]] = {}
    for known in bench.references("territory", "/du/"):
        run = bench.run(f"territory {known.file} {known.options} --method heuristic --time-limit 2")
        gap = run["objective"] / known.value - 1 if is_valid(run) else float("inf")
        gaps.setdefault((run["settings"]["problem"]["objective"], known.kind), []).append(gap)
    return markdown(
        {
            "objective": objective,
            "reference": kind,
            "files": len(found),
            "matched or beaten": sum(gap < 1e-6 for gap in found),
            "mean gap": f"{fmean(found):+.3%}",
            "worst gap": f"{max(found):+.3%}",
        }
        for (objective, kind), found in gaps.items()
    )


def scale(bench: Bench) -> str:
    rows = []
    for layout, n in (("uniform", 10_000), ("uniform", 30_000), ("uniform", 100_000), ("clustered", 100_000)):
        pt.generate_territory(n, layout=layout).to_csv(file := bench.scratch(f"{layout}-{n}.csv"), index=False)
        options = f"-p {n // 500} --balance customers,sales,workload --method heuristic --time-limit 30"
        run = bench.run(f"territory {shlex.quote(str(file))} {options}")
        rows.append(
            {
                "layout": layout,
                "units": f"{n:,}",
                "p": n // 500,
                "status": run["status"],
                "first valid plan (s)": f"{seconds_to(run):.2f}",
                "solve (s)": f"{run['seconds']:.1f}",
                "peak memory (MB)": f"{run['peak_mb']:.0f}",
            }
        )
    return markdown(rows)


def start_up(bench: Bench) -> str:
    pt.generate_territory(100).to_csv(file := bench.scratch("small.csv"), index=False)
    shutil.rmtree(cache := bench.scratch("cache"), ignore_errors=True)
    paths = shlex.join([str(file), "--out", str(bench.scratch("out"))])
    command = f"territory {paths} -p 4 --balance sales --iterations 1"
    runs = [bench.run(f"{command} --seed {seed}", {"NUMBA_CACHE_DIR": str(cache)}) for seed in (0, 1)]
    return markdown(
        [{"first run, which compiles (s)": f"{runs[0]['wall']:.0f}", "later runs (s)": f"{runs[1]['wall']:.1f}"}]
    )


def other_libraries(bench: Bench) -> str:
    cases = REAL_MAPS | {"dl, 1,000 units": (bench.references("territory", "n1000-k16")[0].file, 16, "id", "w1,w2,w3")}
    rows = []
    for name, (file, p, id_column, balance) in cases.items():
        problem = pt.read_territory(bench.data / file, p, id=id_column, balance=balance)
        ours = bench.run(
            f"territory {file} -p {p} --id {id_column} --balance {balance} --method heuristic --time-limit 10"
        )
        row = {"map": name, "p": p, "activities": len(problem.activities)}
        row["Partita"] = f"{ours['objective']:,.0f}, {'valid' if is_valid(ours) else 'not valid'}"
        for library in PARTITIONERS:
            theirs = bench.once(f"{library} {file}", try_partitioner(library, problem, seconds=10))
            ratio = f"×{theirs['objective'] / ours['objective']:.2f}, " if theirs["plans"] else ""
            row[library] = f"{ratio}{theirs['valid']} of {theirs['plans']} valid"
        rows.append(row)
    return markdown(rows)


TABLES = (records, small_maps, other_libraries, scale, start_up)
