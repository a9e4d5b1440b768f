"""The definitions, written the slow and obvious way. Nothing here calls ipviz."""

import math

import numpy as np
from scipy.spatial.distance import cdist

AGGREGATES = {
    "mean": lambda values: math.fsum(values) / len(values),
    "median": lambda values: sorted(values)[math.ceil(len(values) / 2) - 1],
    "max": max,
    "min": min,
}


def distance_matrix(X, metric="euclidean"):
    X = np.asarray(X, dtype=float)
    return X if metric == "precomputed" else cdist(X, X, metric.replace("manhattan", "cityblock"))


def repeated(D, labels, weights):
    """The matrix and labels with each row repeated `weights` times, and each row's first copy."""
    if weights is None:
        return D, np.asarray(labels), np.arange(len(D))
    weights = np.asarray(weights, dtype=int)
    copies = np.repeat(np.arange(len(D)), weights)
    return D[np.ix_(copies, copies)], np.asarray(labels)[copies], np.cumsum(weights) - weights


def violations(D, labels, aggregate="mean", weights=None):
    D, labels, firsts = repeated(D, labels, weights)
    summarise = AGGREGATES[aggregate]
    result = []
    for p in firsts:
        companions = (labels == labels[p]) & (np.arange(len(D)) != p)
        own = summarise(D[p, companions]) if companions.any() else 0
        others = [summarise(D[p, labels == c]) for c in set(labels) - {labels[p]}]
        other = min(others, default=math.inf)
        result.append(0 if own == 0 else math.inf if other == 0 else own / other)
    return np.array(result, dtype=float)


def potential(D, labels, weights=None):
    D, labels, _ = repeated(D, labels, weights)
    total = 0.0
    for cluster in set(labels):
        members = np.flatnonzero(labels == cluster)
        total += math.log2(len(members)) / len(members) * D[np.ix_(members, members)].sum()
    return total
