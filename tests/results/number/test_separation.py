import numpy as np
import pytest

from partita.core.agreement import adjusted_rand
from partita.results.number.separation import Cloud, clusterings, silhouette


def cloud(points):
    return Cloud(points, np.zeros(points.shape[1]), np.zeros((0, points.shape[1]), bool))


def finest(points):
    return next((one for one in clusterings(cloud(points)) if one.separation > 0 and one.number > 1), None)


def test_a_large_sample_has_a_little_less_than_the_index_of_its_distributions():
    points = np.random.default_rng(0).normal([[0, 0], [12, 0]], [[1, 1], [2, 1]], (400, 2, 2)).reshape(-1, 2)
    index = (12 - 1.96 * 3) / (12 + 1.96 * 3)
    assert index - 0.05 < finest(points).separation < index + 0.01


@pytest.mark.parametrize("dimensions", [1, 2, 10])
def test_clusters_of_unequal_sizes_and_spreads_are_found_whole(dimensions):
    planted = np.repeat(np.arange(4), [120, 40, 15, 8])
    points = np.random.default_rng(1).normal(size=(len(planted), dimensions)) * np.array([2, 1, 0.5, 1])[planted, None]
    points[:, 0] += np.array([0, 15, 25, 200])[planted]
    assert adjusted_rand(finest(points).groups, planted) == 1


def test_an_outlier_is_no_cluster():
    points = np.random.default_rng(2).normal(size=(61, 2)) + np.repeat([[0, 0], [12, 0], [90, 90]], [40, 20, 1], axis=0)
    found = finest(points)
    assert (found.number, found.groups.tolist()) == (2, [0] * 40 + [1] * 20 + [2])


@pytest.mark.parametrize("shape", ["uniform", "normal", "exponential", "lognormal"])
@pytest.mark.parametrize("size", [(60, 1), (300, 2), (50, 30)])
def test_noise_has_no_clusters(shape, size):
    assert finest(getattr(np.random.default_rng(3), shape)(size=size)) is None


def test_the_silhouette_is_that_of_scikit_learn():
    metrics = pytest.importorskip("sklearn.metrics")
    points, labels = np.random.default_rng(4).normal(size=(30, 3)), np.append(np.arange(29) % 3, 3)
    assert silhouette(cloud(points), labels) == pytest.approx(metrics.silhouette_score(points, labels))
    assert silhouette(cloud(points), np.zeros(30, int)) is None
