"""How heterogeneous clusters are shown: each group's members and clusters, and how well they suit each person."""

from partita.report.hcp.view import HCPView

__all__ = ["HCPView"]
