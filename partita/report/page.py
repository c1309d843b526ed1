"""report.html: one file with its styles, scripts and data inside, so that it works offline."""

from functools import cache
from pathlib import PurePath
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from partita.report import words
from partita.report.views import View


def page(view: View[Any]) -> str:
    result = view.result
    return render(view.template, view=view, result=result, problem=result.problem)


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def _rows(table: pd.DataFrame) -> list[list[tuple[str, Any]]]:
    """Each cell's text, with the number to sort it by or None."""
    return [
        [
            (
                words.cell(value, str(column)),
                value
                if pd.api.types.is_number(value) and not pd.api.types.is_bool(value) and pd.notna(value)
                else None,
            )
            for column, value in zip(table.columns, row, strict=True)
        ]
        for row in table.itertuples(index=False)
    ]


@cache
def _templates() -> Environment:
    loader = PackageLoader("partita.report")
    templates = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    templates.filters |= {"number": words.number, "rows": _rows, "file_name": lambda path: PurePath(path).name}
    templates.globals |= {"words": words}
    return templates
