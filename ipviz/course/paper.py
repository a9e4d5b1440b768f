"""The paper that the lessons teach. Its numbering is that of the arXiv version."""

from dataclasses import dataclass

ADDRESS = "https://arxiv.org/abs/2403.10365"
CITATION = (
    "Ron Mosenzon and Ali Vakilian, [*Scalable Algorithms for Individual Preference Stable "
    f"Clustering*]({ADDRESS}), AISTATS 2024"
)
NOT_IN_PAPER = "background, not from the paper"

# LaTeX that many statements share.
OWN = r"\operatorname{avg}(p, C_\text{own} \setminus \{p\})"
OTHER = r"\operatorname{avg}(p, C_\text{other})"


@dataclass(frozen=True, kw_only=True)
class Statement:
    """A definition or a theorem, in our own words. `formula` is LaTeX, and the rest Markdown.

    `here` restates it with the lesson's numbers. A formula can wrap only between its outermost
    terms, so each term must fit the width of a phone.
    """

    name: str
    source: str
    claim: str
    formula: str
    here: str
    proof: str = ""


def cite(part: str) -> str:
    return f"{part} of [Mosenzon and Vakilian, 2024]({ADDRESS})"
