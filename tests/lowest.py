"""Print the lower limits of pyproject.toml as constraints for pip, which `make lowest` installs."""

import re
import tomllib
from pathlib import Path

OWN_TOOLS = ("test", "docs", "dev", "bench")
"""The extras that serve the project itself. Users install all the others."""


def lower_limits():
    """By package, the least version that it may have. A requirement without one is an error."""
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [listed for name, listed in project["optional-dependencies"].items() if name not in OWN_TOOLS]
    limits = {}
    for requirement in (entry for listed in (project["dependencies"], *extras) for entry in listed):
        if not (found := re.fullmatch(r"([\w.-]+)(?:\[[\w,-]+\])?>=([\d.]+)(?:,.*)?", requirement)):
            raise ValueError(f'pyproject.toml: "{requirement}" has no lower limit. Write it as NAME>=VERSION.')
        if limits.setdefault(found[1], found[2]) != found[2]:
            raise ValueError(f"pyproject.toml: {found[1]} has two lower limits. Give it the higher one in both places.")
    return limits


if __name__ == "__main__":
    print("\n".join(f"{name}=={version}" for name, version in lower_limits().items()))
