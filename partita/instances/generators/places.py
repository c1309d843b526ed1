"""Random places on a plane: spread evenly, in clusters, or like the shops of a city."""

import numpy as np

from partita.core.arrays import Floats
from partita.core.errors import InputError, check_choice

LAYOUTS = ("uniform", "clustered", "city")
MOST_PLACES = 5_000_000
_SIDE = 1000.0
_CITY_RADIUS_KM = 14.0


def scatter(n: int, layout: str, rng: np.random.Generator) -> Floats:
    """`n` places: in a square of side 1,000, or for a city in kilometres from its centre."""
    check_choice("layout", layout, LAYOUTS)
    if n > MOST_PLACES:
        raise InputError(f"{n:,} places are more than the limit of {MOST_PLACES:,}. Ask for fewer.")
    if layout == "uniform":
        return rng.uniform(0, _SIDE, (n, 2))
    places = np.empty((0, 2))
    draw = _Towns(n, rng) if layout == "clustered" else _City(rng)
    while len(places) < n:
        places = np.concatenate([places, draw(n)])
    return rng.permutation(places)[:n]


class _Towns:
    """Towns of unequal size, with a fifth of the places in the country between them."""

    def __init__(self, n: int, rng: np.random.Generator) -> None:
        towns = max(3, round(n**0.5 / 4))
        sizes = rng.lognormal(0, 0.7, towns)
        self.rng = rng
        self.middles = rng.uniform(0.05, 0.95, (towns, 2)) * _SIDE
        self.shares = sizes / sizes.sum()

    def __call__(self, n: int) -> Floats:
        town = self.rng.choice(len(self.shares), n, p=self.shares)
        places = self.rng.normal(self.middles[town], 0.15 * _SIDE * np.sqrt(self.shares[town, None]))
        rural = self.rng.random(n) < 0.2
        places[rural] = self.rng.uniform(0, _SIDE, (rural.sum(), 2))
        return places[((places >= 0) & (places <= _SIDE)).all(axis=1)]


class _City:
    """A dense centre, suburbs along the roads that leave it, a river through it, and a bay to the east."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng, self.bend = rng, rng.uniform(0, 2 * np.pi)
        self.roads = np.linspace(0.3 * np.pi, 1.7 * np.pi, 7) + rng.normal(0, 0.08, 7)
        self.suburbs = rng.uniform(0.45, 0.85, 7) * _CITY_RADIUS_KM * np.exp(1j * self.roads)

    def __call__(self, n: int) -> Floats:
        rng = self.rng
        blur = rng.normal(size=n) + 1j * rng.normal(size=n)
        road = rng.integers(len(self.roads), size=n)
        centre = rng.gamma(2.2, 2.1, n) * np.exp(2j * np.pi * rng.random(n))
        ribbon = rng.uniform(1, _CITY_RADIUS_KM, n) * np.exp(1j * self.roads[road]) + 0.25 * blur
        spots = np.choose(rng.choice(3, n, p=[0.58, 0.17, 0.25]), [centre, ribbon, self.suburbs[road] + 1.1 * blur])
        x, y = spots.real, spots.imag
        sea = x > 3.5 + 0.05 * y**2 + 0.7 * np.sin(0.8 * y + self.bend)
        river = np.abs(y - 1 - 1.3 * np.sin(0.45 * x + self.bend)) < 0.3
        return np.column_stack([x, y])[~sea & ~river & (np.abs(spots) < _CITY_RADIUS_KM)]
