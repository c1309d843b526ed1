"""Fronts: the search against the true one."""

from benchmarks.bench import Bench, markdown


def true_front(bench: Bench) -> str:
    case = bench.file("territory/du/2DU60-05-1.dat", equalize="w1", balance="w2:0.05")
    runs = bench.study(
        "front", [case], [{"name": "exact", "threads": 1}, {"name": "heuristic", "time_limit": 5}], time_limit=600
    )
    return markdown(
        {"method": run.method, "status": run.status, "points": run.points, "seconds": f"{run.seconds:.0f}"}
        | {"share of exact's hypervolume": f"{run.space_covered / runs['space_covered'][0]:.2%}"}
        for run in runs.itertuples()
    )


TABLES = (true_front,)
