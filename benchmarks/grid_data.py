"""The stability grid of Ahmadi et al. (ICML 2022): three UCI data sets, three metrics, six k."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.preprocessing import scale

from ipviz.arrays import Floats

FOLDER = Path(__file__).parents[2] / "shared" / "data"


def adult(folder: Path, rows: int | None = None) -> Floats:
    table = pd.read_csv(folder / "adult.data", header=None, nrows=rows)
    return scale(table[[0, 2, 4, 10, 11, 12]].to_numpy(np.float64))


def data_sets(folder: Path) -> dict[str, Floats]:
    drug = pd.read_csv(folder / "drug_consumption.data", header=None).iloc[:, 1:13]
    liver = pd.get_dummies(pd.read_csv(folder / "ilpd.csv", header=None).dropna())
    return {
        "adult": adult(folder, 1000),
        "drug": scale(drug.to_numpy(np.float64)),
        "liver": scale(liver.to_numpy(np.float64)),
    }


def cells(folder: Path) -> Iterator[tuple[str, Floats, str, int]]:
    for name, X in data_sets(folder).items():
        for metric in ("euclidean", "manhattan", "chebyshev"):
            for k in (2, 5, 10, 20, 50, 100):
                yield name, X, metric, k
