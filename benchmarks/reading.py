"""Reading a CSV of embeddings, against pandas with a JSON parser."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.report import Row
from benchmarks.timing import timed
from ipviz.arrays import Floats
from ipviz.tables import prepare, read_file


def measure(quick: bool) -> Iterator[Row]:
    n, width = 2_000 if quick else 20_000, 384
    vectors = np.random.default_rng(0).normal(0, width**-0.5, (n, width))
    for digits, values in (("6 decimals", vectors.round(6)), ("all digits", vectors)):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "embeddings.csv")
            notes = [f"memo {row}, on the harvest" for row in range(n)]
            cells = [json.dumps(row) for row in values.tolist()]
            pd.DataFrame({"note": notes, "vector": cells}).to_csv(path, index=False)
            yield _compare(path, f"Read {n:,} vectors of {width} numbers, with {digits}")


def _compare(path: Path, work: str) -> Row:
    def with_pandas() -> Floats:
        return np.array(pd.read_csv(path)["vector"].map(json.loads).tolist())

    theirs, expected = timed(with_pandas, 3)
    ours, dataset = timed(lambda: prepare(read_file(path)), 3)
    np.testing.assert_array_equal(dataset.X, expected)
    unit = "× the time of `read_csv` with `json.loads`"
    return Row(work, ours / theirs, unit, "at most", 2, f"{ours:.2f} s against {theirs:.2f} s")
