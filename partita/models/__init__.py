"""Pyomo models that can be extended, solved and exported. Pyomo loads when one is first asked for.

The names in `__all__` are public. The rest of this package holds the bounds and cuts behind Partita's own methods.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from partita.models.classic import allocation as allocation
    from partita.models.classic import assignment as assignment
    from partita.models.classic import pmedian as pmedian
    from partita.models.districting.model import territory as territory
    from partita.models.grouping.model import hcp as hcp
    from partita.models.grouping.subproblems import hcp_clustering as hcp_clustering
    from partita.models.grouping.subproblems import hcp_grouping as hcp_grouping
    from partita.models.segmenting.model import segment as segment
    from partita.models.using import solve as solve
    from partita.models.using import write as write

_HOMES = {
    "allocation": "classic",
    "assignment": "classic",
    "hcp": "grouping.model",
    "hcp_clustering": "grouping.subproblems",
    "hcp_grouping": "grouping.subproblems",
    "pmedian": "classic",
    "segment": "segmenting.model",
    "solve": "using",
    "territory": "districting.model",
    "write": "using",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'partita.models' has no attribute {name!r}")
    return getattr(import_module(f"partita.models.{_HOMES[name]}"), name)
