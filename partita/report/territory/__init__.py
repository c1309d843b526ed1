"""How a territory plan is shown."""

from partita.report.territory.view import TerritoryView

__all__ = ["TerritoryView"]
