import io
import json
import os
import subprocess
import sys

import pytest

import partita as pt
from partita.cli import main

NAMES = ["Zürich", "東京"]


@pytest.fixture
def units(tmp_path):
    table = pt.generate_territory(12).rename(columns={"sales": "ventes_é"})
    table["région"] = [NAMES[int(east)] for east in table.x > table.x.median()]
    table.to_csv(tmp_path / "unités.csv", index=False)
    return tmp_path / "unités.csv"


@pytest.fixture(params=["ascii", "cp1252", "cp437", "shift_jis", "utf-16-le"])
def terminal(request, monkeypatch):
    """Run the command with streams in an encoding. Gives the exit code, the bytes of its output, and all as text."""

    def run(*arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), request.param, write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as ending:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            main([str(argument) for argument in arguments])
        out, err = (stream.buffer.getvalue() for stream in streams)
        return ending.value.code, out, (out + err).decode(request.param, "replace")

    return run


def test_answers_errors_and_help_show_in_any_encoding(terminal, units):
    evaluate = ("territory", units, "-p", 2, "--evaluate", "région", "--balance")
    code, _, shown = terminal(*evaluate, "ventes_é:9")
    assert code == 0
    assert "東京" in shown or r"\u6771\u4eac" in shown
    assert terminal(*evaluate, "売上é")[0] == terminal("territory", "--売上é")[0] == 2
    assert terminal("generate", "hcp", "--help")[0] == terminal("methods", "hcp")[0] == 0


def test_a_table_that_is_piped_is_utf_8(terminal, units):
    pt.evaluate(pt.read_segment(units, 2), "région").save(units.parent / "plan")
    code, out, _ = terminal("assign", units.parent / "plan", units)
    assert code == 0
    assert {line.split(",")[-1] for line in out.decode("utf-8").splitlines()[1:]} == set(NAMES)


def test_arguments_and_files_are_utf_8_under_an_ascii_locale(units):
    flags = ["-p", "2", "--balance", "ventes_é:9", "--evaluate", "région", "--out", "été"]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    run = subprocess.run(
        [sys.executable, "-m", "partita", "territory", units.name, *flags],
        cwd=units.parent,
        env=environment | {"LC_ALL": "C", "PYTHONUTF8": "0"},
        capture_output=True,
    )
    assert run.returncode == 0, run.stderr
    assert (run.stdout + run.stderr).isascii()
    record = json.loads((units.parent / "été" / "result.json").read_bytes())
    assert record["settings"]["input"]["files"] == ["unités.csv"]
    assert list(record["settings"]["problem"]["balance"]) == ["ventes_é"]
    for name in ("assignment.csv", "summary.csv", "report.html"):
        assert "東京" in (units.parent / "été" / name).read_text(encoding="utf-8")
