"""Distances computed in low precision, and labels whose index is in another order."""

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_samples
from sklearn.metrics.pairwise import cosine_similarity

import ipviz
from tests.tables.helpers import load, written

LABELS = np.arange(40) % 2


def cosine_distances(spread):
    points = 1 + spread * np.random.default_rng(0).normal(size=(40, 384))
    return 1 - cosine_similarity(points.astype(np.float32))


@pytest.mark.parametrize("spread", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_one_minus_a_cosine_in_single_precision_is_a_distance(spread, kind):
    matrix = cosine_distances(spread).astype(kind)
    assert matrix.min() < 0
    clean = np.maximum(matrix, 0) * ~np.eye(40, dtype=bool)
    expected = silhouette_samples(clean, LABELS, metric="precomputed")
    found = ipviz.audit(matrix, LABELS, metric="precomputed").silhouette
    assert found == pytest.approx(expected, abs=1e-5)
    assert load(written(lambda file: np.save(file, matrix))).is_matrix


@pytest.mark.parametrize("scale", [1, 1e-9])
def test_a_truly_negative_distance_is_still_refused(scale):
    matrix = cosine_distances(0.5)
    matrix[0, 1] = matrix[1, 0] = -0.001
    with pytest.raises(ValueError, match="Negative"):
        ipviz.audit(matrix * scale, LABELS, metric="precomputed")


@pytest.mark.filterwarnings("error")
def test_labels_with_the_index_in_another_order_get_a_warning():
    points = pd.DataFrame({"x": [0.0, 1, 8, 9]}, index=[*"pqrs"])
    labels = pd.Series([0, 1, 0, 1], index=[*"prqs"])
    with pytest.warns(UserWarning, match="labels has the index of X in another order"):
        assert ipviz.audit(points, labels).n_envious > 0
    with pytest.warns(UserWarning, match="init has the index"):
        ipviz.cluster(points, 2, init=labels)
    assert ipviz.audit(points, labels.loc[points.index]).n_envious == 0
    ipviz.audit(points, labels.reset_index(drop=True))
