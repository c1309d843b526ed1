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
    from partita.models.using import solve as solve
    from partita.models.using import write as write

_HOMES = {
    "allocation": "classic",
    "assignment": "classic",
    "pmedian": "classic",
    "solve": "using",
    "territory": "districting.model",
    "write": "using",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'partita.models' has no attribute {name!r}")
    return getattr(import_module(f"partita.models.{_HOMES[name]}"), name)
