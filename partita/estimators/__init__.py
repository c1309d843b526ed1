"""scikit-learn estimators for the p-median and for segments, which also prove how good their clusters are."""

from importlib.util import find_spec

if find_spec("sklearn") is None:
    raise ModuleNotFoundError(
        'partita.estimators needs scikit-learn. Install it with: pip install "partita[sklearn]"', name="sklearn"
    )

from partita.estimators.kmedoids import KMedoids
from partita.estimators.segmenter import Segmenter

__all__ = ["KMedoids", "Segmenter"]
