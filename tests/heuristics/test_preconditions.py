"""Kernels check no index, so what would take one out of bounds is refused where Python enters them."""

import numpy as np
import pytest

import partita as pt
from partita.heuristics import pmedian
from partita.heuristics.front import operators
from partita.heuristics.rng import new_stream
from partita.heuristics.territory.annealing.anneal import anneal
from partita.heuristics.territory.annealing.recolor import recolor
from partita.heuristics.territory.annealing.schedule import SKETCH
from partita.heuristics.territory.annealing.score import score
from partita.heuristics.territory.construction import lay_out, reconnect
from partita.heuristics.territory.grasp.allocation import Greed, Growth
from partita.heuristics.territory.grasp.data import ground_of
from partita.heuristics.territory.grasp.local_search import Merit, descend
from partita.heuristics.territory.grasp.location import Locator
from partita.heuristics.territory.units import region_of

RNG, STOP = np.random.default_rng(0), np.zeros(1, bool)
STREAM = new_stream(RNG)


@pytest.fixture(scope="module")
def ground():
    return ground_of(pt.read_territory(pt.generate_territory(5), 2, balance="sales"))


@pytest.mark.parametrize("labels", [[0, 1, 0, 1], [0, 1, 2, 1, 0], [0, 1, -2, 1, 0], [-1] * 5, [0, 1, 0.5, 1, 0]])
def test_labels_out_of_range(ground, labels):
    labels, units = np.array(labels), ground.units
    for call in (
        lambda: score(units, labels, 2),
        lambda: anneal(units, labels, 2, SKETCH, STREAM, STOP),
        lambda: recolor(units, np.zeros(5, int), labels, 2, 1.0, 5, STREAM, STOP),
        lambda: descend(ground, labels, 2, Merit(1), 5, STOP),
        lambda: reconnect(units, labels, 2),
    ):
        with pytest.raises(ValueError, match=r"[Ll]abel"):
            call()


def test_an_empty_territory_or_one_without_a_target(ground):
    with pytest.raises(ValueError, match="needs a unit"):
        score(ground.units, np.zeros(5, int), 2)
    with pytest.raises(ValueError, match="targets for 2"):
        score(ground.units, np.array([0, 1, 2, 0, 1]), 3)


@pytest.mark.parametrize(("part", "quota"), [([0, 0, 0, 0, 1], [0, 2]), ([0, 0, 0, 0, 1], [2]), ([0, 0], [2])])
def test_quotas_that_do_not_fit(ground, part, quota):
    with pytest.raises(ValueError, match="quota"):
        lay_out(ground.units, np.array(part, np.int32), np.array(quota, np.int32), STREAM)


@pytest.mark.parametrize("members", [[], [-1, 2], [1, 5], [2, 2], [3, 1]])
def test_regions_off_the_map(ground, members):
    with pytest.raises(ValueError, match="region"):
        region_of(ground.units, np.array(members, int), np.arange(2))


@pytest.mark.parametrize(
    ("seeds", "territories"), [([0, 0], [0, 1]), ([0, -1], [0, 1]), ([0, 1], [0, 2]), ([0, 1], [0])]
)
def test_seeds_that_clash(ground, seeds, territories):
    with pytest.raises(ValueError, match=r"[Ss]eed"):
        Growth(ground, 2, RNG).seed(np.array(seeds), np.array(territories), Greed(0))


def test_no_seeds_to_locate(ground):
    with pytest.raises(ValueError, match="Seeds"):
        Locator(ground.distance, np.ones(5), 0, 0.3)


@pytest.mark.parametrize(
    ("plan", "centers", "complaint"),
    [
        ([0, 0, 1, 1, 1], [0, 5], "centres among"),
        ([0, 0, 1, 1, 2], [0, 2], "label from"),
        ([0, 0, 0, 0, 0], [0, 2], "needs a unit"),
        ([0, 0, 1, 1, 1], [0, 1], "own territory"),
    ],
)
def test_individuals_that_are_no_plans(plan, centers, complaint):
    land = operators.land_of(pt.read_front(pt.generate_territory(5), 2, equalize="sales"))
    with pytest.raises(ValueError, match=complaint):
        operators.mutate_all(land, np.array([plan]), np.array([centers]), STREAM)


@pytest.mark.parametrize("medians", [[], [1, 1], [0, 3], [-1, 0]])
def test_medians_that_are_no_sites(medians):
    with pytest.raises(ValueError, match="distinct sites"):
        pmedian.Search(np.ones((4, 3)), 2, 0).improve(np.array(medians, int))


def test_costs_that_are_no_numbers():
    with pytest.raises(ValueError, match="finite"):
        pmedian.Search(np.array([[1, np.nan]]), 1, 0)
