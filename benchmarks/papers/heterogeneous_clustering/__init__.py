"""Santi, Aloise and Blanchard (2016): the descents, the recovery of the truth, and the formulations' bounds."""

from benchmarks.papers.heterogeneous_clustering.claims import hcp_claims
from benchmarks.papers.heterogeneous_clustering.tables import hcp_bounds, hcp_increments, hcp_methods, hcp_rounding

TABLES = (hcp_methods, hcp_claims, hcp_increments, hcp_rounding, hcp_bounds)
