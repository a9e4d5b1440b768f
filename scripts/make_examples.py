"""Write the example files in data/. The towns are invented, and so is everything about them.

Run from the project's root: python scripts/make_examples.py
"""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

FOLDER = Path(__file__).parents[1] / "data"

BEGINNINGS = ["Ald", "Bram", "Cor", "Dun", "Elm", "Fen", "Gar", "Hol", "Ivel", "Kel", "Lor", "Mar"]
ENDINGS = ["bury", "combe", "dale", "ford", "haven", "mere", "stead", "thorpe", "wick", "worth"]
# The typical rent, commute, share of green space and median age in each region.
REGIONS = {"Coast": (940, 27, 24, 48), "Hills": (640, 39, 47, 44), "Valley": (1120, 34, 17, 36)}
SPREAD = (150, 5.5, 8, 4)


def towns(rng: np.random.Generator) -> pd.DataFrame:
    """Names, a group, an id with leading zeros, four measurements and three missing cells."""
    names = ["".join(parts) for parts in itertools.product(BEGINNINGS, ENDINGS)]
    names[7], names[58] = "Saint-Aubépine", "Grünau"
    region = rng.choice(list(REGIONS), len(names), p=[0.35, 0.25, 0.4])
    values = rng.normal([REGIONS[name] for name in region], SPREAD).clip(min=2)
    table = pd.DataFrame(
        {
            "town": names,
            "postcode": [f"{code:05}" for code in rng.choice(20_000, len(names), replace=False)],
            "region": region,
            "rent": pd.array(values[:, 0].round(), dtype="Int64"),
            "commute_minutes": values[:, 1].round(1),
            "green_percent": values[:, 2].round(1),
            "median_age": values[:, 3].round(1),
        }
    )
    table.loc[[11, 73], "rent"] = pd.NA
    table.loc[40, "green_percent"] = np.nan
    return table


def ferries(rng: np.random.Generator) -> pd.DataFrame:
    """Minutes between harbours by the quickest route, which keeps the triangle inequality."""
    names = [f"Port {name}" for name in BEGINNINGS]
    places = rng.normal(np.repeat([(0, 0), (70, 10), (30, 60)], 4, axis=0), 14)
    minutes = shortest_path(np.ceil(cdist(places, places))).astype(int)
    return pd.DataFrame(minutes, index=pd.Index(names, name="harbour"), columns=names)


def main(folder: Path = FOLDER) -> None:
    towns(np.random.default_rng(1)).to_csv(folder / "towns.csv", index=False, lineterminator="\n")
    ferries(np.random.default_rng(2)).to_csv(folder / "ferries.csv", lineterminator="\n")


if __name__ == "__main__":
    main()
