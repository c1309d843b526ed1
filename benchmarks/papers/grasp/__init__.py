"""Cano-Belmán, Ríos-Mercado and Salazar-Aguilar (2012): GRASPs for territories. Table numbers are theirs."""

from benchmarks.papers.grasp.constructions import grasp_phases, grasp_tuning
from benchmarks.papers.grasp.searches import grasp_large_maps, grasp_readings, grasp_small_gaps

TABLES = (grasp_tuning, grasp_phases, grasp_small_gaps, grasp_large_maps, grasp_readings)
