"""Huerta-Muñoz, Ríos-Mercado and Ruiz: an iterated greedy heuristic for market segmentation."""

from benchmarks.papers.iterated_greedy.phases import igacs_gaps, igacs_readings
from benchmarks.papers.iterated_greedy.tuning import igacs_destruction, mpm_strategies

TABLES = (mpm_strategies, igacs_destruction, igacs_gaps, igacs_readings)
