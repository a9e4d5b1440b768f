"""Signs that the points are not what the table's owner meant, though every cell was read rightly.

Each sign is a doubt, which withholds the tick, so a false alarm is a fault too. The signs come from
the values wherever they can, because there will always be another name for an id. A user who has
named the features has answered the doubts about which columns to use.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ipviz import wording
from ipviz.arrays import Floats, Ints
from ipviz.distances.metrics import METRICS, coordinates, measure
from ipviz.tables.notes import Note, Remedy, listing, quote, quoted_listing
from ipviz.tables.preparing.dataset import FOR_MIXED_TABLES, Dataset, distances_from
from ipviz.tables.preparing.features import category_features
from ipviz.tables.reading.columns import MIXED, MOSTLY_EMPTY, STORED_AS_TEXT, are_whole
from ipviz.tables.reading.table import Table

# A large table is judged by a sample of its rows, of at most this many rows and cells.
_MOST_ROWS, _MOST_CELLS = 5_000, 1_000_000


def suspicions(dataset: Dataset) -> list[Note]:
    """List the doubts that need no clustering. A wrong layout is named before unused columns."""
    table = dataset.source
    if table is None or table.generated:
        return []
    if dataset.is_matrix or table.is_doubtful:
        return list(_equally_far(dataset))
    numbers = _sampled_numbers(dataset)
    layout = _long_layout(dataset, table) or _transposed(dataset, table, numbers)
    columns = layout or _mostly_unused(dataset, table)
    return [
        *filter(None, [columns]),
        *_piled_values(dataset, table, numbers),
        *_equally_far(dataset),
    ]


def _sample(n: int, most: int) -> Ints:
    """Choose up to `most` of `n` positions, in order, and always the same ones."""
    return np.sort(np.random.default_rng(0).choice(n, min(n, most), replace=False))


def _sampled_numbers(dataset: Dataset) -> dict[str, Floats]:
    """Take the numeric features in their own units, for a sample of the points."""
    axes = set(dataset.feature_names)
    names = [name for name in dataset.feature_columns if name in dataset.numbers and name in axes]
    most = min(_MOST_ROWS, max(100, _MOST_CELLS // max(1, len(names))))
    rows = dataset.rows[_sample(dataset.n_points, most)]
    return {name: dataset.numbers[name][rows] for name in names}


# Columns that are left out

# A few columns of text beside the numbers are usual: they are groups to compare. So the unused
# columns must outnumber the features by this many.
_MORE_UNUSED = 2


def _mostly_unused(dataset: Dataset, table: Table) -> Note | None:
    choices = dataset.choices
    if not dataset.features_guessed or METRICS[dataset.metric].takes == "places":
        return None
    declined = {dataset.name_column, choices.group, *map(table.find, choices.exclude)}
    words = set(category_features(table, declined - {None}))  # type: ignore[arg-type]
    unused = [
        name
        for name, reason in dataset.unused.items()
        if name not in declined and not reason.startswith("used as")
        if name in words or reason in (MIXED, MOSTLY_EMPTY, STORED_AS_TEXT)
        if table.columns[name].n_values > 1
    ]
    used = dataset.feature_columns
    if len(unused) < len(used) + _MORE_UNUSED:
        return None
    mixed, total = FOR_MIXED_TABLES, len(unused) + len(used)
    text = (
        f"{len(unused):,} of the {total:,} columns that describe the rows are unused "
        f"({quoted_listing(unused, 4)}), so distances rest on {quoted_listing(used, 4)} alone. "
        "Choose the features"
    )
    if dataset.metric == mixed.name or not words.intersection(unused):
        return Note.of_doubt(f"{text}.", "features")
    remedy = Remedy(f"Use {mixed.title} distances", "metric", mixed.name)
    text += f", or the metric {quote(mixed.name)}, which uses text too."
    return Note.of_doubt(text, "features", remedy)


# Codes for a missing value

_USUAL_CODE = re.compile(r"-?(9+[6-9]|9|88+|77+|66+6)(\.9+)?|-[1-9]0*")
# How far a pile must lie beyond the other values, in ranges of those values.
_GAP_OF_A_CODE, _GAP_OF_ANY_VALUE = 0.75, 4.0
# Surveys have a code each for "refused", "don't know" and "not asked".
_MOST_CODES = 3


def _piled_values(dataset: Dataset, table: Table, numbers: dict[str, Floats]) -> Iterator[Note]:
    # Among raw counts, one species that is far more common at a few sites is ordinary.
    counts = METRICS[dataset.metric].default_scaling == "none" and len(numbers) > _MOST_COLUMNS
    if counts or METRICS[dataset.metric].takes in ("categories", "presences"):
        return
    piles = {name: pile for name, values in numbers.items() if (pile := _pile(values))}
    # In a wide table, some column looks like that by chance.
    if not piles or len(piles) * _MOST_COLUMNS < len(numbers) / 2:
        return
    codes = sorted({code for pile in piles.values() for code in pile})
    typed = tuple(f"{code:.12g}" for code in codes)
    found = [np.isin(dataset.column(name), codes) for name in piles]
    rows = wording.count(int(np.any(found, axis=0).sum()), "row")
    one, values = len(typed) == 1, listing(typed)
    yield Note.of_doubt(
        f"{values} {'is' if one else 'are'} piled up far outside the other values of "
        f"{quoted_listing(piles, 4)}, in {rows}. If {'it stands' if one else 'they stand'} for a "
        f"missing value, read {'it' if one else 'them'} as missing.",
        "na",
        Remedy(f"Read {values} as missing", "na", (*table.options.na, *typed), rereads=True),
    )


def _pile(column: Floats) -> list[float]:
    """Find the values that repeat far beyond either end of the rest of a column."""
    values, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    found: list[float] = []
    for step in (1, -1):
        ordered, repeats = values[::step], counts[::step]
        for size in range(min(_MOST_CODES, len(ordered) - 2), 0, -1):
            pile, rest = ordered[:size], ordered[size:]
            if _is_pile(pile, int(repeats[:size].sum()), rest, int(repeats[size:].sum())):
                found += pile.tolist()
                # The other end is judged without this pile, which would stretch the range.
                values, counts = rest[::step], repeats[size:][::step]
                break
    return found


def _is_pile(pile: Floats, n_piled: int, rest: Floats, n_rest: int) -> bool:
    # Halves, so that no difference overflows.
    gap, span = abs(pile[-1] / 2 - rest[0] / 2), abs(rest[0] / 2 - rest[-1] / 2)
    if n_piled <= len(pile) or (gap < _GAP_OF_A_CODE * span and not (pile < -8).all()):
        return False
    if not all(_USUAL_CODE.fullmatch(f"{value:.12g}") for value in pile):
        # The top dose of a series, such as 5 after 0.1 to 1, is no code.
        plausible = len(pile) == 1 and (pile[0] <= 0 or pile[0] >= 50)
        far = plausible and gap >= _GAP_OF_ANY_VALUE * span
        return far and len(rest) >= 5 and max(3, n_rest / 100) <= n_piled < n_rest
    if gap < _GAP_OF_A_CODE * span:
        # -999 is no far way from incomes, but it is the only negative one.
        return bool(rest.min() >= 0) and len(rest) >= 5
    # -1 is a step on a scale such as -1, 0, 1, and 9 one in the doses 1, 3, 9.
    small = np.abs(pile).min() < 10
    return not small or (gap > 2 * np.abs(np.diff(rest)).min() / 2 and n_piled < n_rest / 2)


# Layouts

_MOST_COLUMNS = 50
_VARIABLES = re.compile(
    r"(?i)\W*(otu|asv|zotu|taxon|taxa|gene|probe|transcript|ensg|metabolite|feature|variable"
    r"|measure|indicator|attribute|parameter)s?([\W_]*(id|name|symbol|\d+))?"
)
_SAMPLES = re.compile(r"(?i)(sample|subject|patient|respondent|specimen|gsm|[sed]rr)[\W_]*\d+.*")
_TIMES = re.compile(
    r"(?i)(.*\D)?(1[89]|20)\d\d(\D.*)?|\d+([-/.]\d+)*|(day|week|wk|month|hour|t)[\W_]*\d+"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b.*"
)
_VALUES = re.compile(r"(?i)(obs[\W_]?)?(value|val)")
# The share of all pairs of a thing and a variable that a long table has a row for.
_NEARLY_EVERY_PAIR = 0.7


def _transposed(dataset: Dataset, table: Table, numbers: dict[str, Floats]) -> Note | None:
    """Doubt a table whose rows seem to be variables, and its columns the things to cluster."""
    names, first = list(numbers), next(iter(table.columns))
    named_rows = table.columns[first].is_words and table.header is not None and not table.saved
    if (
        not named_rows
        or len(names) < max(4, len(table.columns) - 3)
        or table.options.transpose is not None
    ):
        return None
    if table.columns[first].n_values < 0.9 * len(table.frame):
        return None

    def most(pattern: re.Pattern[str], texts: list[str]) -> bool:
        return sum(bool(pattern.fullmatch(text)) for text in texts) >= 0.8 * len(texts)

    if _VARIABLES.fullmatch(first) or most(_VARIABLES, table.columns[first].text[:50].tolist()):
        sign = f"The rows, under {quote(first)}, are named like variables"
    elif most(_SAMPLES, names):
        sign = "The columns are named like samples"
    elif not most(_TIMES, names) and _rows_have_own_scales(np.column_stack([*numbers.values()])):
        sign = "Each row has a scale of its own while the columns are alike"
    else:
        return None
    return Note.of_doubt(
        f"{sign}, so the table may be transposed. Its {dataset.n_points:,} rows were clustered; "
        f"to cluster its {len(names):,} columns ({quoted_listing(names, 2)}), transpose it.",
        "transpose",
        Remedy("Transpose the table", "transpose", True, rereads=True),
    )


def _rows_have_own_scales(cells: Floats) -> bool:
    """Variables differ in size by orders of magnitude, whereas samples are about equally large."""
    sizes = np.nan_to_num(np.abs(cells))
    sizes /= sizes.max() or 1
    rows, columns = sizes.mean(axis=1), sizes.mean(axis=0)
    if len(rows) < 3 or not columns.all() or columns.std() > 0.5 * columns.mean():
        return False
    low, high = np.quantile(rows, [0.1, 0.9])
    wide_or_counts = len(columns) > len(rows) or ((cells == 0).mean() > 0.1 and are_whole(cells))
    return bool(wide_or_counts and high > 10 * low and rows.std() > 3 * columns.std())


def _long_layout(dataset: Dataset, table: Table) -> Note | None:
    """Doubt a table that has one value for each pair of a thing and a variable."""
    features, n = dataset.feature_columns, dataset.n_points
    answered = table.options.pivot is not None or table.options.pivot_columns or table.saved
    if len(features) > 3 or len(table.columns) > 12 or n < 6 or answered:
        return None
    keys = {}
    for name, column in table.columns.items():
        if name in dataset.numbers and not are_whole(dataset.column(name)):
            continue
        if name not in (dataset.label_column, dataset.pin_column):
            codes, kinds = pd.factorize(column.cells.iloc[dataset.rows], use_na_sentinel=False)
            if 2 <= len(kinds) <= n / 2:
                keys[name] = codes, len(kinds)
    for (thing, (things, n_things)), (variable, (variables, n_variables)) in itertools.combinations(
        keys.items(), 2
    ):
        values = [name for name in features if name not in (thing, variable)]
        if len(values) != 1 or {thing, variable} <= set(features) or n > n_things * n_variables:
            continue
        full = n >= _NEARLY_EVERY_PAIR * n_things * n_variables
        if not (full or len(table.columns) == 3 or _VALUES.fullmatch(values[0])):
            continue
        if len(pd.unique(things * n_variables + variables)) < (0.98 * n if full else n):
            continue
        if _VARIABLES.fullmatch(thing) or thing in features or n_things < 3 <= n_variables:
            thing, variable = variable, thing
        return Note.of_doubt(
            f"This looks like a long table, with a row for each pair of {quote(thing)} and "
            f"{quote(variable)}. Each of its {n:,} rows was taken as a point. To have a point for "
            f"each {quote(thing)}, pivot it.",
            "pivot",
            Remedy(
                f"Pivot to a row for each {quote(thing)}",
                "pivot_columns",
                (thing, variable, values[0]),
                rereads=True,
            ),
        )
    return _long_by_its_names(dataset, list(keys))


def _long_by_its_names(dataset: Dataset, keys: list[str]) -> Note | None:
    """A thing may take several columns to name, such as a country and a year."""
    variables = [name for name in keys if _VARIABLES.fullmatch(name) and name in dataset.unused]
    values = [name for name in dataset.feature_columns if _VALUES.fullmatch(name)]
    if not (variables and values):
        return None
    return Note.of_doubt(
        f"This looks like a long table: {quote(values[0])} mixes the variables that are named in "
        f"{quote(variables[0])}. Give each variable a column of its own.",
        "pivot",
    )


def _equally_far(dataset: Dataset) -> Iterator[Note]:
    points = _sample(dataset.n_points, 300)
    if len(points) < 3:
        return
    first = distances_from(dataset.X, points[0], points[1:2], dataset.metric)[0]
    for at, point in enumerate(points[:-1]):
        distances = distances_from(dataset.X, point, points[at + 1 :], dataset.metric)
        if not np.allclose(distances, first, rtol=1e-9, atol=0):
            return
    text = "All points are equally far apart, so every clustering of them is free of envy."
    if dataset.is_matrix:
        yield Note.of_doubt(f"{text} Check that the file holds the distances.", "matrix")
    else:
        yield Note.of_doubt(
            f"{text} Choose features whose values say which rows are alike.", "features"
        )


# Columns that may not be measurements

_YEAR = re.compile(r"(?i)(.*[\W_])?(year|yr)")
_WEIGHT = re.compile(
    r"(?i).*(weight|wgt|wght|gewicht|poids|peso|pond[eé]r).*|(.*[\W_])?wt([\W_\d].*)?"
)
_SURVEY_WEIGHT = re.compile(
    r"(?i)(sampl\w*|survey|final|fnl|design|case|person|per|hh|household|post\w*|p)[\W_]*"
    r"(weight|wgt|wght|wt)s?\d*|wt(int|mec|ss)\w*"
)
_TOTAL = re.compile(r"(?i).*(total|sum|gesamt).*")
_BOOKKEEPING = re.compile(
    r"(?i)duration \(in seconds\)|location ?(latitude|longitude)|q_\w*(score|duration)|lastpage"
    r"|interviewtime|n(count|feature)_\w+|percent[._](mt|mito|ribo)\w*|n_(genes|counts)\w*"
    r"|(total|pct)_counts\w*|(n|num)[\W_]?(tokens|words|chars)|(token|word|char)[\W_]?count|tokens"
    r"|(.*[\W_])?(batch|seed|version|timestamp)|(created|updated|modified)([\W_]?(at|on))?"
)
# These are also the names of measurements, so they count only in each other's company.
_MAYBE_BOOKKEEPING = re.compile(r"(?i)status|progress|finished|duration|time[\W_]?taken|completed?")
# A column decides if, without it, this share of the points would be nearest to another cluster.
_SHARE_CHANGED = 0.05
# It must also vary with the clusters: they explain this share of its variance, beyond chance.
_SHARE_EXPLAINED = 0.15


class _Trial(NamedTuple):
    """Suspect columns with what each looks like, and a sample's distances with and without them."""

    suspects: dict[str, str]
    points: Ints
    distances: tuple[Floats, Floats] | None


# Compare judges dozens of clusterings of one data set, and pages judge on every rerun.
_trials: WeakKeyDictionary[Dataset, _Trial] = WeakKeyDictionary()


def deciding_columns(dataset: Dataset, labels: ArrayLike) -> list[Note]:
    """Doubt the features that may not be measurements, if this clustering depends on them."""
    table = dataset.source
    if table is None or table.generated or not dataset.features_guessed:
        return []
    if (trial := _trials.get(dataset)) is None:
        trial = _trials[dataset] = _trial(dataset)
    if not trial.suspects:
        return []
    codes = pd.factorize(np.asarray(labels)[trial.points])[0]
    explained = {
        name: _explained(dataset.column(name)[trial.points], codes) for name in trial.suspects
    }
    names = [name for name, share in explained.items() if share >= _SHARE_EXPLAINED]
    effect = "the clusters"
    if trial.distances is not None:
        nearest, without = (_nearest_clusters(each, codes) for each in trial.distances)
        changed = np.count_nonzero(nearest != without) >= max(2, _SHARE_CHANGED * len(codes))
        envious, left = np.count_nonzero(nearest != codes), np.count_nonzero(without != codes)
        # In a sample, a point or two look envious by chance.
        all_envy = envious > 0 and left == 0 and len(codes) == dataset.n_points
        if not (changed and names):
            most_envy = changed and 2 * left <= envious
            names, effect = list(trial.suspects) if all_envy or most_envy else [], "who is envious"
    if not names:
        return []
    one = len(names) == 1
    described = listing([f"{quote(name)} ({trial.suspects[name]})" for name in names], 4)
    text = (
        f"{described} may not be {'a measurement' if one else 'measurements'}, yet "
        f"{'helps' if one else 'help'} to decide {effect}. Take {'it' if one else 'them'} out, "
        f"or name the features to keep {'it' if one else 'them'}."
    )
    if len(trial.suspects) == len(dataset.feature_columns):
        return [Note.of_doubt(text, "features")]
    # All go at once, since the others would otherwise take over.
    exclude = (*dataset.choices.exclude, *trial.suspects)
    remedy = Remedy(f"Take out {quoted_listing(trial.suspects, 2)}", "exclude", exclude)
    return [Note.of_doubt(text, "exclude", remedy)]


def _trial(dataset: Dataset) -> _Trial:
    suspects = _suspects(_sampled_numbers(dataset))
    points = _sample(dataset.n_points, int(np.clip(np.sqrt(2e7 / dataset.X.shape[1]), 60, 400)))
    kept = [axis for axis, name in enumerate(dataset.feature_names) if name not in suspects]
    if not suspects or not kept:
        return _Trial(suspects, points, None)
    try:
        X = dataset.X[points]
        whole, rest = (coordinates(each, dataset.metric) for each in (X, X[:, kept]))
    except ValueError:
        # The metric cannot measure some row without those columns.
        return _Trial(suspects, points, None)

    def between(rows: Floats) -> Floats:
        return np.nan_to_num([measure(row, rows, dataset.metric) for row in rows])

    return _Trial(suspects, points, (between(whole), between(rest)))


def _nearest_clusters(distances: Floats, codes: Ints) -> Ints:
    members = np.eye(codes.max() + 1)[codes]
    # A point is no company for itself, and one that is alone stays where it is.
    means = distances @ members / np.maximum(members.sum(axis=0) - members, 1)
    return np.asarray((means * (1 - 1e-9 * members)).argmin(axis=1))


def _explained(values: Floats, codes: Ints) -> float:
    """The share of a column's variance that lies between clusters, less what chance gives."""
    known = pd.Series(values / (np.nanmax(np.abs(values), initial=0) or 1))
    n, k = known.count(), codes.max() + 1
    if n <= k or not known.var() > 0:
        return 0.0
    within = ((known - known.groupby(codes).transform("mean")) ** 2).sum() / (n - k)
    return float(1 - within / known.var())


def _suspects(numbers: dict[str, Floats]) -> dict[str, str]:
    """Say what each feature that may not be a measurement looks like."""
    sure = [name for name in numbers if _BOOKKEEPING.fullmatch(name)]
    maybe = [name for name in numbers if _MAYBE_BOOKKEEPING.fullmatch(name)]
    bookkeeping = sure + maybe if len(sure + maybe) > 1 else sure
    found = dict.fromkeys(bookkeeping, "an export's bookkeeping")
    unique = [name for name, values in numbers.items() if _are_unique_whole(values)]
    for name, column in numbers.items():
        values = column[~np.isnan(column)]
        if name in found or len(values) < 6:
            continue
        whole = are_whole(values)
        if whole and (_YEAR.fullmatch(name) or 1800 <= values.min() <= values.max() <= 2100):
            found[name] = "a year"
        elif _is_weight(name, values, numbers):
            found[name] = "a weight"
        elif name in unique and len(unique) <= 2 and _is_id(name, values, numbers):
            found[name] = "whole numbers that hardly repeat, like an id"
    return {**found, **dict.fromkeys(_totals(numbers), "the total of other columns")}


def _are_unique_whole(values: Floats) -> bool:
    return len(values) >= 10 and are_whole(values) and len(np.unique(values)) >= 0.95 * len(values)


def _is_id(name: str, values: Floats, numbers: dict[str, Floats]) -> bool:
    """Incomes hardly repeat either, but they bunch up, and go with other columns."""
    if len(numbers) < 2 or values.min() < 0 or re.fullmatch(r"(?i)[xyz]\d*", name):
        return False
    ordered = np.sort(values)
    spread = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    even = np.abs(spread - np.linspace(0, 1, len(values))).max() < 1.4 / np.sqrt(len(values)) + 0.02
    fixed_width = len(f"{ordered[0]:.0f}") == len(f"{ordered[-1]:.0f}") >= 4
    first = name == next(iter(numbers))
    rising = bool((np.diff(values) > 0).all())
    if first and ((rising and even) or (fixed_width and (rising or even or ordered[0] >= 1e6))):
        return True
    long = ordered[0] >= 1e6 and (fixed_width or ordered[0] > max(1e8, ordered[-1] / 100))
    return bool(even or long) and _is_unrelated(name, numbers)


def _is_weight(name: str, values: Floats, numbers: dict[str, Floats]) -> bool:
    """A sampling weight averages 1 or is skewed, whereas a body's weight goes with its size."""
    if values.min() < 0 or not 0 < values.max() < 1e12:
        return False
    if _SURVEY_WEIGHT.fullmatch(name):
        return True
    if not _WEIGHT.fullmatch(name):
        # Shares, ratios and noise average about 1 too, but not to three places.
        return len(values) >= 20 and abs(values.mean() - 1) < 5e-4 and not are_whole(values)
    mean = values.mean()
    return bool(0.5 <= mean <= 2.5 or values.std() > 0.5 * mean) and _is_unrelated(name, numbers)


def _is_unrelated(name: str, numbers: dict[str, Floats]) -> bool:
    """Whether a column's ranks go with those of the others no more than chance allows."""
    others = [other for other in numbers if other != name][:_MOST_COLUMNS]
    ranks = pd.DataFrame({other: numbers[other] for other in (name, *others)}).rank()
    strengths = ranks.corr()[name].drop(name).abs()
    return not strengths.max() > max(0.2, 3.2 / np.sqrt(len(ranks)))


def _totals(numbers: dict[str, Floats]) -> list[str]:
    """Find the columns that are the sum of a run of other columns."""
    cells = np.nan_to_num(np.column_stack([*numbers.values()])) if len(numbers) > 2 else None
    if cells is None or len(cells) < 6:
        return []
    cells /= np.abs(cells).max() or 1
    # Sums of columns agree in every row if they agree in one random blend of the rows.
    blends = np.random.default_rng(0).uniform(1, 2, len(cells)) @ cells
    names, found = list(numbers), []
    for total in np.argsort(-np.abs(blends))[:10].tolist():
        named = _TOTAL.fullmatch(names[total]) is not None
        parts = np.delete(np.arange(len(names)), total)
        sums = np.append(0, np.cumsum(blends[parts]))
        for start in range(min(len(parts), _MOST_COLUMNS)):
            end = int(np.abs(sums - sums[start] - blends[total]).argmin())
            if end - start < (2 if named else 3):
                continue
            errors = cells[:, parts[start:end]].sum(axis=1) - cells[:, total]
            # A total may have been rounded, or made before its parts were.
            if np.abs(errors).max() < (0.1 if named else 0.01) * cells[:, total].std():
                found.append(names[total])
                break
    return found
