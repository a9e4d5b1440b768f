"""A second run to watch beside a search. It differs in one respect, and shares everything else."""

from dataclasses import dataclass, replace

from ipviz import wording
from ipviz.job.parsers import Parameters
from ipviz.job.search import algorithms_for, default_alpha, fit_settings, run_search
from ipviz.job.settings import FIELDS, Settings
from ipviz.progress import Progress, silent
from ipviz.replaying import k_means_refusal, k_means_run
from ipviz.run import Run
from ipviz.tables import Dataset

# The kinds of rival that are not the name of one of our algorithms. Links carry them.
K_MEANS, OTHER_ALPHA, OTHER_PREFERENCE = "k-means", "alpha", "prefer"
RIVAL_KEYS = ("with", "with_alpha")
_PREFERRING = {"silhouette": "best fit", "potential": "lowest potential"}


@dataclass(frozen=True)
class Rival:
    """`kind` is a key of `rivals_for`. `alpha` is for `OTHER_ALPHA`; see `rival_alpha`."""

    kind: str
    alpha: float | None = None


def rivals_for(dataset: Dataset, settings: Settings) -> dict[str, str]:
    """The kinds of rival that suit this data and search, each with its title for a menu."""
    titles = {}
    if k_means_refusal(dataset.metric, dataset.n_points) is None:
        titles[K_MEANS] = "k-means' own iterations"
    if settings.entry.default_alpha:
        titles[OTHER_ALPHA] = "Another α"
    if settings.takes_preference:
        titles[OTHER_PREFERENCE] = f"Auto, for the {_PREFERRING[_other_preference(settings)]}"
    for entry in algorithms_for(dataset):
        if settings.aggregate in entry.aggregates and entry.name != settings.algorithm:
            titles.setdefault(entry.name, entry.title)
    return titles


def rival_alpha(dataset: Dataset, settings: Settings, rival: Rival) -> float:
    """The α of a rival of the kind `OTHER_ALPHA`. Unless it was set, it is one that differs."""
    return rival.alpha or (1.5 if _alpha(dataset, settings) == 1 else 1.0)


def rival_titles(dataset: Dataset, settings: Settings, rival: Rival) -> tuple[str, str]:
    """What to call the search and its rival, so that each title says how they differ."""
    title = settings.entry.title
    if rival.kind == K_MEANS:
        return title, K_MEANS
    other = _rival_settings(dataset, settings, rival)
    if rival.kind == OTHER_PREFERENCE:
        own, second = (f"{title}: {_PREFERRING[each.prefer]}" for each in (settings, other))
    elif rival.kind == OTHER_ALPHA:
        alphas = (wording.ratio(_alpha(dataset, each)) for each in (settings, other))
        own, second = (f"{title}, α = {alpha}" for alpha in alphas)
    else:
        own, second = title, other.entry.title
    return own, second if second != own else f"{second} (second run)"


def run_rival(
    dataset: Dataset, settings: Settings, run: Run, rival: Rival, progress: Progress = silent
) -> Run:
    """Run the rival of `run`, which `settings` made. They share their start if both take one."""
    if rival.kind != K_MEANS:
        return run_search(dataset, _rival_settings(dataset, settings, rival), progress)
    if _start(settings) is None:
        idle = Settings(k=settings.k, algorithm="local-search", seed=settings.seed, max_steps=0)
        run = run_search(dataset, replace(idle, start="k-center"), progress)
    return k_means_run(
        dataset.X,
        run.labels_at(0),
        metric=dataset.metric,
        aggregate=settings.aggregate,
        alpha=_alpha(dataset, settings),
        sample_weight=dataset.weights,
        progress=progress,
    )


def write_rival(rival: Rival | None) -> dict[str, str]:
    if rival is None:
        return {}
    has_alpha = rival.kind == OTHER_ALPHA and rival.alpha is not None
    return {"with": rival.kind} | ({"with_alpha": str(rival.alpha)} if has_alpha else {})


def read_rival(link: Parameters, dataset: Dataset, settings: Settings) -> Rival | None:
    kind = link.choice("with", rivals_for(dataset, settings))
    return Rival(kind, link.read("with_alpha", FIELDS["alpha"].parser)) if kind else None


def _rival_settings(dataset: Dataset, settings: Settings, rival: Rival) -> Settings:
    if rival.kind == OTHER_ALPHA:
        return replace(settings, alpha=rival_alpha(dataset, settings, rival))
    if rival.kind == OTHER_PREFERENCE:
        return replace(settings, prefer=_other_preference(settings))
    # A named start is the same clustering for every algorithm, as long as the seed is the same.
    alpha, start = _alpha(dataset, settings), _start(settings)
    return fit_settings(replace(settings, algorithm=rival.kind, alpha=alpha, start=start), dataset)


def _start(settings: Settings) -> str | None:
    return settings.start or settings.entry.default_init


def _alpha(dataset: Dataset, settings: Settings) -> float:
    """The α by which a search is judged, which is 1 for one that takes none."""
    return settings.alpha or default_alpha(dataset, settings.entry) or 1.0


def _other_preference(settings: Settings) -> str:
    return next(name for name in _PREFERRING if name != settings.prefer)
