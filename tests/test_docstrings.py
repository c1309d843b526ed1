"""The public functions of the package itself say what they take and what they give."""

import inspect
import re

import pytest

import partita as pt

FUNCTIONS = [function for name in pt.__all__ if inspect.isfunction(function := getattr(pt, name))]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_each_parameter_is_documented_with_the_result_and_the_errors(function):
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(function), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    entries = re.findall(r"^\**(\w[\w, ]*?)(?: :|$)", sections["Parameters"], re.MULTILINE)
    assert set(", ".join(entries).split(", ")) == set(inspect.signature(function).parameters)
    assert {"Returns", "Raises"} <= sections.keys()
