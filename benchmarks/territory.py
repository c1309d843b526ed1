"""The territory search against the published records, on real maps, at scale, and beside other libraries."""

import partita as pt
from benchmarks import process
from benchmarks.bench import Bench, listed, markdown, seconds_to
from benchmarks.peers import PARTITIONERS, restarted

REAL_MAPS = {
    "Iowa stores": ("customers/iowa_liquor_stores_2022q3.csv", 12, "store", "sales_usd,order_days"),
    "Georgia counties": ("polygons/georgia/G_utm.shp", 8, "AreaKey", "TotPop90"),
    "Rhode Island precincts": ("polygons/ri_precincts.gpkg", 10, "JOINID", "TOTPOP"),
    "dl, 1,000 units": ("territory/dl/del-n1000-k16-s3985.dat.gz", 16, "id", "w1,w2,w3"),
}
SCALES = (
    ("uniform", 10_000, 20, 30),
    ("uniform", 100_000, 200, 30),
    ("clustered", 100_000, 200, 30),
    ("clustered", 1_000_000, 1000, 150),
)


def records(bench: Bench) -> str:
    runs = bench.study("territory", bench.references("territory", "/dl/"), "heuristic", time_limit=30)
    runs = runs.assign(
        ratio=runs["objective"] / runs["known"], p=runs["instance"].str.extract(r"-k(\d+)")[0].astype(int)
    )
    rows = [
        {
            "units": f"{n:,}",
            "p": p,
            "ratio to the record": listed(own["ratio"], ".4f"),
            "seconds to 1.01": listed((seconds_to(run, 1.01 * run.known) for run in own.itertuples()), ".1f"),
        }
        for (n, p), own in runs.groupby(["size", "p"])
    ]
    ratios = f"Mean ratio {runs['ratio'].mean():.3f}, worst {runs['ratio'].max():.4f}."
    return f"{markdown(rows)}\n\n{runs['valid'].sum()} of {len(runs)} plans are valid. {ratios}"


def small_maps(bench: Bench) -> str:
    runs = bench.study("territory", bench.references("territory", "/du/"), "heuristic", time_limit=2)
    gaps = (runs["objective"] / runs["known"] - 1).where(runs["valid"], float("inf"))
    return markdown(
        {
            "objective": "center" if center else "median",
            "reference": "optimal" if proven else "best known",
            "files": len(own),
            "matched or beaten": (own < 1e-6).sum(),
            "mean gap": f"{own.mean():+.3%}",
            "worst gap": f"{own.max():+.3%}",
        }
        for (center, proven), own in gaps.groupby([runs["instance"].str.contains("center"), runs["best_is_proven"]])
    )


def scale(bench: Bench) -> str:
    bench.folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for layout, n, p, seconds in SCALES:
        pt.generate_territory(n, layout=layout).to_csv(file := bench.folder / "units.csv", index=False)
        options = ("--balance", "customers,sales,workload", "--time-limit", seconds, "--out", bench.folder / "out")
        run = process.whole_command("territory", file, "-p", p, *options)
        first = min(at for at, objective, _ in run["details"]["history"] if objective is not None)
        case = {
            "layout": layout,
            "units": f"{n:,}",
            "p": p,
            "limit (s)": seconds,
            "first valid plan (s)": f"{first:.1f}",
        }
        rows.append(case | process.figures(run))
    return markdown(rows)


def other_libraries(bench: Bench) -> str:
    cases = [bench.file(file, name, p=p, id=id, balance=balance) for name, (file, p, id, balance) in REAL_MAPS.items()]
    peers = [{"function": restarted, "label": name, "parameters": {"library": name}} for name in PARTITIONERS]
    runs = bench.study("territory", cases, [{"name": "heuristic", "label": "Partita"}, *peers], time_limit=10)
    return markdown(
        {"map": name, "p": REAL_MAPS[name][1]}
        | {
            run.method: f"×{run.objective / own['objective'].iloc[0]:.2f}, {'valid' if run.valid else 'not valid'}"
            for run in own.itertuples()
        }
        for name, own in runs.groupby("instance", sort=False)
    )


TABLES = (records, small_maps, other_libraries, scale)
