"""What a model must go through before Pyomo's writers can be trusted with it."""

from typing import Any

from partita.models.bridge.components import algebraic
from partita.models.bridge.translation import Translation


def exportable(model: Any) -> Any:
    """The model with its logic made linear. What a file cannot hold is refused by name, as it is for a solve."""
    linear = algebraic(model).model
    Translation(linear).require_writable()
    return linear
