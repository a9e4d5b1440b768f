"""Every algorithm. The app and the command line offer whatever is listed here."""

from ipviz.algorithms.auto.search import AUTO, AUTO_MAX, AUTO_MEDIAN, AUTO_MIN
from ipviz.algorithms.ball_carving import BALL_CARVING
from ipviz.algorithms.exhaustive import EXHAUSTIVE
from ipviz.algorithms.fast import FAST
from ipviz.algorithms.line import LINE
from ipviz.algorithms.local_search import LOCAL_SEARCH
from ipviz.algorithms.max_search import MAX_LOCAL_SEARCH
from ipviz.algorithms.median_search import MEDIAN_LOCAL_SEARCH, MEDIAN_MERGE_SPLIT
from ipviz.algorithms.merge_split import MERGE_SPLIT
from ipviz.algorithms.separated import SEPARATED
from ipviz.algorithms.single_linkage import SINGLE_LINKAGE
from ipviz.search import replayed
from ipviz.search.entry import Algorithm

ALGORITHMS: tuple[Algorithm, ...] = (
    AUTO,
    AUTO_MEDIAN,
    AUTO_MAX,
    AUTO_MIN,
    LOCAL_SEARCH,
    MEDIAN_LOCAL_SEARCH,
    MAX_LOCAL_SEARCH,
    MERGE_SPLIT,
    MEDIAN_MERGE_SPLIT,
    FAST,
    SEPARATED,
    BALL_CARVING,
    LINE,
    SINGLE_LINKAGE,
    EXHAUSTIVE,
)

NAMES = tuple(dict.fromkeys(algorithm.name for algorithm in ALGORITHMS))


def find(name: object, aggregate: str) -> Algorithm:
    """The entry for any `Run.algorithm`. That of a replay is found, though it is not on offer."""
    if isinstance(name, str) and name == replayed.REPLAY.name:
        return replayed.REPLAY
    if not isinstance(name, str) or name not in NAMES:
        raise ValueError(f"Unknown algorithm {name!r}. Choose from {', '.join(NAMES)}.")
    suitable = {entry.name: entry for entry in ALGORITHMS if aggregate in entry.aggregates}
    if name not in suitable:
        raise ValueError(
            f"'{name}' is not defined for the {aggregate} aggregate. For that aggregate choose "
            f"from {', '.join(suitable)}."
        )
    return suitable[name]
