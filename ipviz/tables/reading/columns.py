"""What each column holds, and whether it should be a feature unless the user says otherwise."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ipviz.arrays import Bools, Floats
from ipviz.tables.escaping import as_text, is_text, to_arrow
from ipviz.tables.limits import MAX_CATEGORIES
from ipviz.tables.reading import pace
from ipviz.tables.reading.numbers import MISSING_TEXT, Numbers, finite_numbers
from ipviz.tables.reading.vectors import Vectors, read_vectors

TEXT = "text"
IDENTIFIER = "an id"
ROW_NUMBERS = "row numbers"
CLASSES = "class labels"
CLUSTERING = "a clustering"
RESULT = "from an earlier result"
CONSTANT = "constant"
DATES = "dates or times"
MIXED = "a mix of numbers and text"
MOSTLY_EMPTY = "mostly empty"
VECTORS = "lists of numbers"
# These reasons show only beside the other columns, and come from `measurements.py`.
ROW_TOTAL = "the total of other columns"
BOOKKEEPING = "a survey platform's bookkeeping"
BESIDE_VECTORS = "beside the vectors"
BESIDE_COMPONENTS = "beside the components"
# Only a file's format can give these reasons; they are never guessed from the cells.
INDEX = "the index"
META = "marked in the file as no feature"
WEIGHTS = "the file's weights"
STORED_AS_TEXT = "stored as text"
# Columns with these objections become features after all if there would otherwise be none.
DOUBTFUL = (ROW_NUMBERS, MOSTLY_EMPTY, STORED_AS_TEXT)
# The kinds of feature that are treated specially.
TICK_BOX, COMPONENT = "tick box", "component"

# Whole numbers with more values than this are more likely counts than codes.
_MOST_NUMERIC_CATEGORIES = 12
_NAMELESS = re.compile(r"column_\d+")
_IDENTIFIER_NAME = re.compile(
    r"(?i:(.*[\W_])?(id|uuid|zip|zipcode|postcode|phone|fips|code)|id[\W_].*|(user|item|row)id"
    r"|index|idx|key|#|no\.?|nr\.?|row|row[\W_]?(names?|number|no)"
    r"|unnamed: \d+|__index_level_\d+__)|.*[a-z](Id|ID)"
)
_PADDED = r"^\s*0\d{2,}\s*$"
_CLASS_NAME = re.compile(r"(cluster|label|class|target)s?(_\d+)?", re.IGNORECASE)
_DATE_NAME = re.compile(r"(.*[\W_])?(date|datum|datetime|timestamp)", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-/. ](\d{1,2}|[A-Za-z]{3,9})[-/. ]\d{1,4}([T ].*)?|\d\d?:\d\d.*")

# Words that name a clustering, or a method that makes one.
_CLUSTERING = re.compile(
    r"\b(\w*cluster(s|ing|ings|ed|id)?|clu?st|clus|segments?|segmentation|partition|community"
    r"|membership|assign(ment|ed)|k ?(means?|medoids?|medians?|modes|prototypes)|km|pam|clara"
    r"|h?dbscan|optics|gmm|mclust|leiden|louvain|walktrap|infomap|phenograph|snn res|spectral"
    r"|agglomerative|agglo?|agnes|hierarchical|hclust|hca?|cutree|ward|birch|mean ?shift"
    r"|gaussian ?mixture|affinity ?prop\w*|flowsom|qcl|clu|tsc|topic|grappe|clúster|klaster"
    r"|(modularity|latent|lca) class)\b"
)
_NUMBERED = r"( \d+| id| no)*$"
_LABELS = re.compile(
    rf"(\b(labels?|pred|predicted|prediction|truth|y (true|pred|hat))|^(groups?|grp)){_NUMBERED}"
)
# These may be clusterings, but 'age group' and 'social class' may also be steps on a scale.
_CLASSES = re.compile(
    rf"\b(class(es|e|ification)?|targets?|groups?|gruppe|groupe|grupo|category){_NUMBERED}"
)
# "cluster size" and "km to work" are amounts.
_AMOUNT = re.compile(r"\b(size|counts?|n|num|of|per|to|from|in|length|score|total|dist\w*)\b")
_SERIES = ("column", "col", "var", "item", "question", "feature", "attr", "attribute")
_MOST_CLUSTERS = 1_000


@dataclass(frozen=True, eq=False)
class Column:
    """`numbers` is None for text. `objection` is why the column is not a feature by default."""

    cells: pd.Series = field(repr=False)
    numbers: Numbers | None = field(repr=False)
    objection: str | None
    # The cells that mean "missing" when the column is taken as text.
    missing_words: tuple[str, ...] = MISSING_TEXT
    # The lists of numbers in its cells, if it has those. `numbers` is then None.
    vectors: Vectors | None = field(default=None, repr=False)
    kind: str | None = None

    @property
    def is_numeric(self) -> bool:
        return self.numbers is not None and self.objection != MIXED

    @property
    def is_words(self) -> bool:
        """Whether it is text that could name or group the rows."""
        return self.numbers is None and self.objection in (TEXT, CLASSES, META, INDEX)

    @cached_property
    def text(self) -> pd.Series:
        return tidy(self.cells)

    @cached_property
    def n_values(self) -> int:
        distinct = pc.unique(to_arrow(self.text))
        missing = pc.is_in(distinct, pa.array(self.missing_words, distinct.type))
        return len(distinct) - missing.true_count

    @cached_property
    def gaps(self) -> Bools:
        """Where the column has no value, when it is taken as text."""
        return self.text.isin(self.missing_words).to_numpy()

    @cached_property
    def is_categorical(self) -> bool:
        """Whether a few values repeat, so that it could serve as groups or labels."""
        most = min(MAX_CATEGORIES, len(self.cells) - 1)
        if self.vectors:
            return False
        if self.numbers is None or not self.is_numeric:
            return 0 < self.n_values <= most
        if self.objection is None:
            most = min(_MOST_NUMERIC_CATEGORIES, len(self.cells) // 2)
        return are_whole(self.numbers.values) and pd.Series(self.numbers.values).nunique() <= most


def tidy(cells: pd.Series) -> pd.Series:
    """Return the cells as trimmed, normalised text, so that those which look alike are equal."""
    text = as_text(cells).fillna("").str.strip()
    is_ascii = pc.all(pc.string_is_ascii(to_arrow(text)), min_count=0).as_py()
    return text if is_ascii else as_text(text.str.normalize("NFC"))


def describe_columns(
    frame: pd.DataFrame,
    parsed: Mapping[str, Numbers],
    asides: Collection[Bools] = (),
    declared: Mapping[str, str] | None = None,
    missing: Mapping[str, tuple[str, ...]] | None = None,
) -> dict[str, Column]:
    """Decide what each column holds, ignoring the rows that are marked in `asides`.

    `parsed` has the columns of text that were read as numbers. What the file has `declared` about a
    column overrules any guess.
    """
    aside = np.any(list(asides), axis=0)
    points = ~aside if aside.any() else slice(None)
    columns = {}
    for position, label in enumerate(pace.each(frame.columns, "Looking at columns")):
        name, cells = str(label), frame[label]
        numbers = parsed.get(name) or stored_numbers(cells)
        objection: str | None
        if numbers is None and (vectors := read_vectors(cells)):
            columns[name] = Column(cells, None, VECTORS, vectors=vectors)
            continue
        if numbers is None or not _is_partly_numeric(numbers, points):
            numbers, objection = None, _kind_of_text(cells[points])
        elif _has_too_many_strays(cells[points], numbers.values[points], numbers.stray[points]):
            objection = MIXED
        else:
            objection = _objection(name, position, cells, numbers.values[points])
        kind = (declared or {}).get(name)
        if kind not in (None, TEXT) and not (kind == STORED_AS_TEXT and objection):
            objection = kind
        columns[name] = Column(cells, numbers, objection, (missing or {}).get(name, MISSING_TEXT))
    return columns


def stored_numbers(cells: pd.Series) -> Numbers | None:
    """The numbers of a column that has a numeric type."""
    if not pd.api.types.is_any_real_numeric_dtype(cells):
        return None
    return finite_numbers(cells.to_numpy(dtype=np.float64, na_value=np.nan))


def _is_partly_numeric(numbers: Numbers, points: slice | Bools) -> bool:
    found = np.count_nonzero(~np.isnan(numbers.values[points]))
    return bool(found > 0 and found * 3 >= np.count_nonzero(numbers.stray[points]))


def _has_too_many_strays(cells: pd.Series, values: Floats, stray: Bools) -> bool:
    """A few stray words, or a few words used often ("refused", "<0.1"), leave a column numeric."""
    strays, found = int(stray.sum()), int((~np.isnan(values)).sum())
    return strays * 9 > found and (strays > found or cells[stray].nunique() > 3)


def _kind_of_text(cells: pd.Series) -> str:
    filled = cells[cells.notna() & (cells != "")]
    first = [text for cell in filled.iloc[:50] if (text := str(cell).strip()) not in MISSING_TEXT]
    if not first and tidy(filled).isin(MISSING_TEXT).all():
        return "empty"
    return DATES if first and all(map(_DATE.fullmatch, first)) else TEXT


def _objection(name: str, position: int, cells: pd.Series, values: Floats) -> str | None:
    present = values[~np.isnan(values)]
    if present.min() == present.max():
        return CONSTANT
    # Spreadsheets count days from 1900, and computers seconds from 1970.
    if _DATE_NAME.fullmatch(name) and present.min() > 10_000:
        return DATES
    if are_whole(present):
        if names_a_clustering(name) and are_codes(present):
            return CLUSTERING
        if _IDENTIFIER_NAME.fullmatch(name) or _is_code(cells, present):
            return IDENTIFIER
        if _CLASS_NAME.fullmatch(name) or (names_labels(name) and are_codes(present)):
            return CLASSES
        if _counts_rows(name, position, present):
            return ROW_NUMBERS
    return MOSTLY_EMPTY if len(present) * 2 < len(values) else None


def are_whole(values: Floats) -> bool:
    return not (np.any(values[:100] % 1 > 0) or np.any(values % 1 > 0))


def _is_code(cells: pd.Series, values: Floats) -> bool:
    """Whether numbers are identifiers, being padded with zeros or too long for a measurement."""
    if values.min() < 0:
        return False
    if values.min() >= 1e14:
        typed = [str(cell).strip() for cell in cells.iloc[:1000].tolist()]
        return all(cell.isdigit() for cell in typed) and len(set(map(len, typed))) == 1
    padded = is_text(cells) and pc.match_substring_regex(to_arrow(cells)[:1000], _PADDED)
    return bool(padded and pc.any(padded).as_py())


def _counts_rows(name: str, position: int, values: Floats) -> bool:
    steps, n = np.diff(values), len(values)
    nameless = _NAMELESS.fullmatch(name) is not None
    if (steps == 1).all():
        return not names_an_axis(name) and (
            n >= 20 or (position == 0 and values[0] in (0, 1) and n >= 4)
        )
    if position > 0 or n < 20:
        return False
    if (steps > 0).all():
        return nameless or bool(np.ptp(values) < 2 * n)
    return bool(np.ptp(values) == n - 1) and len(np.unique(values)) == n


def names_an_axis(name: str) -> bool:
    return re.fullmatch(r"[xyz]\d*", name, re.IGNORECASE) is not None


def names_a_clustering(name: str) -> bool:
    words = _words(name)
    if re.fullmatch(r"(k|res|resolution|cut)( \d+)+|cluster number of case( \d+)?", words):
        return True
    return bool(_CLUSTERING.search(words)) and not _AMOUNT.search(words) and words != "km"


def names_labels(name: str) -> bool:
    return bool(_LABELS.search(words := _words(name))) and not _AMOUNT.search(words)


def names_classes(name: str) -> bool:
    return names_labels(name) or bool(_CLASSES.search(_words(name)))


def are_codes(values: Floats) -> bool:
    """Whether whole numbers repeat, and count from -1, 0 or 1 with few gaps, as labels do."""
    present = values[~np.isnan(values)]
    if not len(present) or not -1 <= present.min() <= 1 or present.max() > _MOST_CLUSTERS:
        return False
    codes = np.unique(present)
    repeat = 1 < len(codes) <= max(3, len(present) / 2)
    return bool(repeat and not (codes % 1).any() and np.ptp(codes) < 1.5 * len(codes))


def are_siblings(first: str, second: str) -> bool:
    """Whether two names differ only in their numbers, as 'run1' and 'run2' do."""
    stems = [re.sub(r"[\d ]+", "", _words(name)) for name in (first, second)]
    # Questions, axes and nameless columns are numbered too.
    return stems[0] == stems[1] and len(stems[0]) > 2 and stems[0] not in _SERIES


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[^\W\d])(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
