"""What scikit-learn expects of any estimator."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from partita.estimators import KMedoids, Segmenter

BOTH = pytest.mark.parametrize("kind", [KMedoids, Segmenter])


def expected_failures(estimator):
    if getattr(estimator, "metric", None) == "precomputed":
        return {"check_clustering": "It ignores the tag pairwise, and passes coordinates where distances are due."}
    return {}


@parametrize_with_checks([KMedoids(3, iterations=1)])
def test_the_checks_that_are_quick(estimator, check):
    check(estimator)


@pytest.mark.long
@parametrize_with_checks(
    [KMedoids(), KMedoids(metric="precomputed"), Segmenter()], expected_failed_checks=expected_failures
)
def test_the_checks(estimator, check):
    check(estimator)


@BOTH
def test_a_search_over_a_pipeline_finds_the_planted_clusters(kind):
    points, truth = make_blobs(30, centers=[[0, 0], [9, 0], [0, 9]], cluster_std=0.3, random_state=0)
    pipeline, name = make_pipeline(StandardScaler(), kind(iterations=1, random_state=0)), kind.__name__.lower()
    search = GridSearchCV(pipeline, {f"{name}__n_clusters": [2, 3]}, cv=2, error_score="raise").fit(points)
    restored = pickle.loads(pickle.dumps(search.best_estimator_))
    assert len(set(zip(restored.predict(points), truth, strict=True))) == 3
    assert sorted(set(restored[-1].labels_)) == [0, 1, 2]
    assert restored[-1].result_.objective == search.best_estimator_[-1].objective_


@BOTH
def test_a_seed_repeats_the_labels_and_the_bound_on_any_threads(kind):
    points, estimator = np.random.default_rng(0).random((40, 2)), kind(6, iterations=2, random_state=3)
    one, other = (clone(estimator).set_params(n_jobs=jobs).fit(points) for jobs in (None, 2))
    assert (one.labels_.tolist(), one.bound_) == (other.labels_.tolist(), other.bound_)
    assert one.result_.seed != estimator.set_params(random_state=4).fit(points).result_.seed


def test_only_the_estimators_need_scikit_learn():
    program = "import sys; sys.modules['sklearn'] = None; import partita; print('fine'); import partita.estimators"
    ending = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ending.stdout == "fine\n"
    assert 'needs scikit-learn. Install it with: pip install "partita[sklearn]"' in ending.stderr
