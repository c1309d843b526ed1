"""How interface.json, results/ and studies/ were made. They are the promise, so they are never recorded again.

In an empty folder, with a checkout of release 576ee7b first on the path:

    PYTHONPATH=RELEASE:PROJECT/tests/released python -m record
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import inputs
import surface

import partita as pt

HERE = Path(__file__).parent


def results():
    quick = {"iterations": 2, "threads": 1}
    demands = {"start": "today", "max_moved": 3, "centers": "centers.csv", "pin": "pinned", "shares": "shares.csv"}
    terms = {"mix": "sku_*", "category": "contract", "numeric": "visits", "weights": {"mix": 2}}
    problems = {
        "territory": pt.read_territory("gaps.csv", 2, balance={"sales": 0.3}, lat="a", lon="b", weight="größe"),
        "territory-unassigned": pt.read_territory("gaps.csv", 2, objective="diameter"),
        "territory-map": pt.read_territory("islands.geojson", 2, objective="center"),
        "territory-infeasible": pt.read_territory("units.csv", 11, balance={"sales": 0.001}),
        "realignment": pt.read_territory("units.csv", 2, balance={"sales": 0.3}, **demands),
        "front": pt.read_front("units.csv", 2, equalize="sales"),
        "segment-range": pt.read_segment("customers.csv", "2-4", **terms),
        "segment-volumes": pt.read_segment("units.csv", 2, volumes="volumes.csv", min_size=3, max_size=8),
        "hcp-range": pt.read_hcp("sorts.csv", "1-3", dissimilarity="pile-size"),
        "hcp-matrices": pt.read_hcp("stacked.csv", 2),
        "pmedian": pt.read_pmedian("units.csv", 3, distances="distances.csv", id="id", weight="sales"),
    }
    found = {name: pt.solve(problem, **quick) for name, problem in problems.items()}
    return found | {
        "front-pick": found["front"].pick("knee"),
        "territory-evaluated": pt.evaluate(pt.read_territory("units.csv", 2, balance={"sales": 0.001}), "today"),
        "assignment": pt.models.solve(pt.models.assignment([[1, 2], [1, 9]])),
    }


def offered(call):
    """The names that Partita lists when it is given one that it does not know."""
    try:
        call()
    except pt.InputError as error:
        return listed[1].split(", ") if (listed := re.search(r"Choose from: (.*)\.$", str(error))) else []
    raise AssertionError("the unknown name was accepted")


def methods():
    found = {}
    for kind, problem in surface.problems().items():
        for name in offered(lambda problem=problem: pt.solve(problem, "0")):
            defaults = pt.solve(problem, name, iterations=1, time_limit=0.05).settings["parameters"]
            choices = {
                key: offered(lambda problem=problem, name=name, key=key: pt.solve(problem, name, **{key: "@@@@"}))
                for key, default in defaults.items()
                if isinstance(default, str)
            }
            found[f"{kind} {name}"] = {"defaults": defaults, "choices": choices}
    return found


def study_keys():
    study = {"problem": "pmedian", "instances": ["units.csv"], "methods": ["auto"]}
    unknown = {
        "study": {"0": 0},
        "method": {"methods": [{"0": 0}]},
        "instance": {"instances": [{"file": "units.csv", "0": 0}]},
    }
    return {where: offered(lambda more=more: pt.study.run(study | more, "none")) for where, more in unknown.items()}


def interface():
    names = [*pt.__all__, *(f"{part}.{name}" for part in ("models", "study") for name in surface.public(part).__all__)]
    things = surface.returned(pt.study.load("pmedian"), pt.study.tune("tuning.toml", "tuning"))
    return {
        "names": names,
        "functions": {
            name: surface.arguments(own) for name in names if inspect.isfunction(own := surface.public(name))
        },
        "calls": {
            name: [surface.meaning(surface.public(name)(**needed | change)) for change in ({}, *changes)]
            for name, (needed, changes) in surface.CALLS.items()
        },
        "objects": {name: surface.members(thing) for name, thing in things.items()},
        "models": {name: surface.components(*model) for name, model in surface.models().items()},
        "methods": methods(),
        "commands": surface.commands(),
        "study keys": study_keys(),
    }


def compact(value, depth=3, margin=""):
    """JSON with a line for each fact."""
    if not depth or not value or not isinstance(value, dict):
        return json.dumps(value)
    lines = [
        f"{margin} {json.dumps(key)}: {compact(item, depth - 1 + (key == 'flags'), margin + ' ')}"
        for key, item in value.items()
    ]
    return "{\n" + ",\n".join(lines) + f"\n{margin}}}"


def main():
    warnings.simplefilter("ignore", pt.InputWarning)
    inputs.write_inputs(Path())
    for name, result in results().items():
        result.save(HERE / "results" / name, xlsx=name == "realignment")
    for file in sorted((HERE / "studies").glob("*.toml")):
        shutil.copy(file, file.name)
        command = "tune" if file.stem == "tuning" else "study"
        subprocess.run([sys.executable, "-m", "partita", command, file.name, "--quiet", "--workers", "1"], check=True)
        shutil.copytree(file.stem, file.with_suffix(""), dirs_exist_ok=True)
    (HERE / "interface.json").write_text(compact(interface()) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
