"""Public data sets that ship inside scikit-learn and Plotly, so nothing is downloaded."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Sample:
    """A public table. `group` is the column of classes that its authors gave."""

    title: str
    summary: str
    credit: str
    load: Callable[[], pd.DataFrame]
    group: str
    names: str | None = None
    scaling: str = "standard"


def _from_scikit_learn(name: str, group: str) -> pd.DataFrame:
    from sklearn import datasets

    bunch = getattr(datasets, f"load_{name}")()
    table = pd.DataFrame(bunch.data, columns=[str(name) for name in bunch.feature_names])
    classes = [f"digit {label}" if name == "digits" else str(label) for label in bunch.target_names]
    table[group] = pd.Categorical.from_codes(bunch.target, pd.Index(classes))
    return table


def _gapminder() -> pd.DataFrame:
    from plotly import data

    names = {"lifeExp": "life expectancy", "gdpPercap": "GDP per person", "pop": "log population"}
    table = data.gapminder(year=2007).rename(columns=names)
    # Left as it is, population would make China and India outliers, and all else one dot.
    table["log population"] = np.log10(table["log population"]).round(3)
    return table[["country", "continent", *names.values()]].reset_index(drop=True)


SAMPLES = {
    "iris": Sample(
        "Iris",
        "150 flowers of three species, with four measurements each.",
        "Anderson and Fisher, through scikit-learn",
        partial(_from_scikit_learn, "iris", "species"),
        group="species",
    ),
    "wine": Sample(
        "Wine",
        "178 Italian wines from three cultivars, with 13 chemical measurements each.",
        "Forina and others (UCI), through scikit-learn",
        partial(_from_scikit_learn, "wine", "cultivar"),
        group="cultivar",
    ),
    "breast-cancer": Sample(
        "Breast cancer",
        "569 biopsies, with 30 measurements of their cell nuclei.",
        "Wolberg, Street and Mangasarian (UCI), through scikit-learn",
        partial(_from_scikit_learn, "breast_cancer", "diagnosis"),
        group="diagnosis",
    ),
    "digits": Sample(
        "Digits",
        "1,797 handwritten digits of 8 × 8 pixels.",
        "Alpaydin and Kaynak (UCI), through scikit-learn",
        partial(_from_scikit_learn, "digits", "digit"),
        group="digit",
        # Pixels share a unit, and standardising would magnify the nearly blank ones.
        scaling="none",
    ),
    "gapminder": Sample(
        "Gapminder 2007",
        "142 countries, with life expectancy, GDP per person and the log₁₀ of population.",
        "the Gapminder Foundation, through Plotly",
        _gapminder,
        group="continent",
        names="country",
    ),
}
