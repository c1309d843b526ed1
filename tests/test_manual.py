"""The examples of the README, the manual and the notebooks run as they are printed."""

import re
import shlex
import subprocess
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import partita as pt
from partita.core.budget import Run
from partita.methods import METHODS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = re.compile(r"(?:`([\w.]+)`:\n\n)?```(sh|python|toml)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if EXAMPLE.search(page.read_text())], ids=lambda page: page.stem
)
def test_examples(page, partita, tmp_path, monkeypatch):
    checked, names = Run.checked, {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        Run,
        "checked",
        lambda time_limit=None, *more, **named: checked(time_limit and min(time_limit, 1), *more, **named),
    )
    for file, language, text in EXAMPLE.findall(page.read_text()):
        if language == "toml":
            Path(file).write_text(text)
        elif language == "python":
            exec(text, names)
        for line in text.splitlines() if language == "sh" else ():
            if line.startswith("partita "):
                ending = partita(*shlex.split(line)[1:])
                assert ending.code == 0, f"{line}\n{ending.err}"
            else:
                subprocess.run(line, shell=True, check=True)
    assert any(tmp_path.iterdir())


@pytest.mark.parametrize("file", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda file: file.stem)
def test_notebooks(file, tmp_path):
    notebook = NotebookClient(nbformat.read(file, 4), timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    assert notebook.cells[-1].outputs


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.MULTILINE) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_all_methods_and_public_names_are_documented():
    assert [
        method for method in METHODS if f"`{method.name}`" not in (ROOT / f"docs/{method.problem}.md").read_text()
    ] == []
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in (*pt.__all__, *pt.models.__all__, *pt.study.__all__) if name not in page] == []
