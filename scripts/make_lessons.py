"""Write the drawings of the lessons and the Sandbox to data/lessons/. All are invented.

Run from the project's root: python scripts/make_lessons.py
"""

import string
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ipviz.datasets import constructions

FOLDER = Path(__file__).parents[1] / "data" / "lessons"


def drawing(points: ArrayLike, labels: ArrayLike, names: ArrayLike | None = None) -> pd.DataFrame:
    table = pd.DataFrame(np.asarray(points), columns=["x", "y"]).assign(cluster=np.asarray(labels))
    numbered = [f"Point {row + 1}" for row in table.index]
    table.insert(0, "name", np.asarray(numbered if names is None else names))
    return table


def lettered(points: ArrayLike, labels: list[int]) -> pd.DataFrame:
    return drawing(points, labels, list(string.ascii_uppercase[: len(labels)]))


def neighbourhoods() -> pd.DataFrame:
    """Each point is with the nearest of three centres, and some are envious all the same."""
    rng = np.random.default_rng(5)
    centres = np.array([(2.2, 2.4), (7.6, 4.2), (3.2, 6.4)])
    parts = zip(centres, (0.7, 1.9, 0.8), (10, 22, 10), strict=True)
    points = np.vstack([rng.normal(centre, spread, (n, 2)) for centre, spread, n in parts]).round(2)
    return drawing(points, np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1))


def six_points() -> pd.DataFrame:
    """C and D are each other's nearest neighbours, but only D is envious."""
    points = [(0, 4), (2, 7), (4, 3), (6, 5), (10, 8), (11, 3)]
    return lettered(points, [0, 0, 0, 1, 1, 1])


def no_way_out() -> pd.DataFrame:
    points, _, start = constructions.no_way_out()
    return lettered(points, np.asarray(start).tolist())


def town_and_farms() -> pd.DataFrame:
    """One cluster of a town and a few distant farms; the last point, P, stands outside it."""
    rng = np.random.default_rng(0)
    town = rng.normal(0, 1, (394, 2))
    farms = [(150, 70), (210, -30), (260, 50), (180, -85), (300, -20)]
    points = np.vstack([town, farms, [(-3.5, 2)]]).round(2)
    names = [*(f"House {i + 1}" for i in range(394)), *(f"Farm {i + 1}" for i in range(5)), "P"]
    return drawing(points, [0] * 399 + [1], names)


def islands() -> pd.DataFrame:
    """The widest gap inside a side is on the left, yet the right is the side worth cutting."""
    left = [(0, 4.2), (0.6, 6.0), (1.5, 4.9), (0.4, 2.4), (4.8, 5.6), (5.3, 3.7), (4.6, 2.2)]
    right = [(16.6, 6.1), (17.5, 6.2), (17.1, 5.5), (17.4, 2.7), (16.9, 2.0), (17.8, 1.9)]
    return lettered([*left, *right], [0] * 13)


def far_relations() -> pd.DataFrame:
    """P is among friends, but two members of its cluster are far away."""
    own = [(6.6, 4), (5.4, 5), (5, 3.4), (4.4, 4.4), (5.8, 2.6), (-4, 7), (-4.6, 1.6)]
    other = [(9.2, 4.4), (10, 5.6), (10.4, 3.8), (9.6, 2.6), (11, 4.8)]
    return drawing([*own, *other], [0] * 7 + [1] * 5, list("PABCDEFGHIJK"))


DRAWINGS: dict[str, Callable[[], pd.DataFrame]] = {
    "neighbourhoods": neighbourhoods,
    "six-points": six_points,
    "no-way-out": no_way_out,
    "town-and-farms": town_and_farms,
    "islands": islands,
    "far-relations": far_relations,
}


def main(folder: Path = FOLDER) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in DRAWINGS.items():
        make().to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
