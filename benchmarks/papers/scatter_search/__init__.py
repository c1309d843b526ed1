"""Salazar-Aguilar, Ríos-Mercado, González-Velarde and Molina (2012): scatter search for fronts."""

from benchmarks.papers.scatter_search.tables import (
    scatter_baselines,
    scatter_claims,
    scatter_fronts,
    scatter_oracles,
    scatter_variants,
)

TABLES = (scatter_claims, scatter_fronts, scatter_baselines, scatter_variants, scatter_oracles)
