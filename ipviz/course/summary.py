"""The last page of the course: the paper's results, a glossary, and what is still open."""

from typing import NamedTuple

from ipviz.course.lessons import LESSONS
from ipviz.course.paper import CITATION

# Each result, where the paper proves it, and the name of the lesson that teaches it.
RESULTS = (
    (
        r"**Envy may be unavoidable**, and deciding whether it is so is NP-hard. A "
        r"constant $\alpha$ can always be met.",
        "Earlier work: Ahmadi and others, 2022; Aamand and others, 2023",
        "no-way-out",
    ),
    (
        r"**Local search ends** if $\alpha \ge 2\log n$, from any start, though perhaps slowly.",
        "Theorem 1",
        "potential",
    ),
    (
        r"**Merge and split** meets $\alpha = 4\log n$ in time $\tilde O(n^2k)$.",
        "Section 3",
        "merge-split",
    ),
    (
        r"**Sampling** very probably estimates all mean distances to a cluster in time "
        r"$\tilde O(n)$.",
        "Lemma 5",
        "sampling",
    ),
    (
        r"**The fast algorithm** very probably meets $\alpha = 16\log n$, in time $\tilde O(nk)$.",
        "Theorem 2",
        "epochs",
    ),
    (
        r"**Separated data:** if some clustering meets $\alpha^* < 0.001$, one that meets "
        r"$3\alpha^*$ is found in polynomial time.",
        "Theorem 3",
        "separated",
    ),
    (
        r"**By the median**, a constant $\alpha$ is met in polynomial time. **By the max**, "
        r"$\alpha = 1$ can always be met.",
        "Theorems 4 and 5",
        "aggregates",
    ),
)
GLOSSARY = {
    "Clustering": "$n$ points divided into $k$ clusters, none of them empty.",
    "Metric": "how distance is measured. No detour is shorter (the triangle inequality).",
    "Aggregate": "what makes one distance to a cluster: the mean, median, max or min.",
    "Violation": "a point's distance to its own cluster ÷ that to the nearest other.",
    "Envious": r"having a violation above $\alpha$. Such a point wears a ring.",
    "α": r"the slack. A clustering meets $\alpha$ if no violation is above it.",
    "IP-stable": r"with nobody envious at $\alpha = 1$. IP stands for individual preference.",
    "Local search": "moving an envious point to the cluster it envies, again and again.",
    "Potential": r"$\Phi$, one score for a whole clustering, which the searches lower.",
    "Merge and split": "joining two close clusters, and halving a spread-out one.",
    "Refresh": "sampling every point's mean distance to one cluster anew.",
    "Error budget": "how stale those distances may get before a refresh.",
    "Epoch": "a stretch of the fast algorithm in which the potential about halves.",
    "β": "a cluster's width ÷ the gap around it.",
    "Õ": r"“at most about”: constants and factors of $\log n$ are left out. Logs are to base 2.",
}
OPEN = (
    "**The paper asks:** how good are the clusterings of local search by a global objective?",
    "It leaves these unanswered too, though later work may answer them:",
    r"- Does some constant $\alpha$ always make local search end? It is proved that $2\log n$ is "
    "enough, not that it is needed.\n"
    r"- Is time $\tilde O(nk)$ enough to meet a constant $\alpha$ too?"
    "\n"
    r"- Can $\alpha = 1$ be met by the max in polynomial time?",
    r"**In practice** the proven thresholds are far above the violations of ordinary data. So "
    r"ipviz's own algorithm, `auto`, aims for $\alpha = 1$ with no promise, and checks its result.",
)


class Card(NamedTuple):
    """A result, with a link to the lesson that teaches it."""

    text: str
    lesson: str
    link_label: str


class Section(NamedTuple):
    """One column of the summary: Markdown under a title, and then any cards."""

    name: str
    title: str
    text: str
    cards: tuple[Card, ...] = ()


_CARDS = tuple(
    Card(f"{result} *({source})*", lesson, f"Lesson {list(LESSONS).index(lesson) + 1}")
    for result, source, lesson in RESULTS
)
_DEFINITIONS = "\n\n".join(f"**{term}:** {text}" for term, text in GLOSSARY.items())
SECTIONS = (
    Section("proved", "What is proved", f"{CITATION}.", _CARDS),
    Section("glossary", "Glossary", _DEFINITIONS),
    Section("open", "What is still open", "\n\n".join(OPEN)),
)
