"""What a lesson shows at each stage, and the order of the course. A renderer only draws these.

All text is Markdown, with LaTeX between dollar signs.
"""

import re
from dataclasses import replace
from typing import Literal, NamedTuple

from ipviz.course.lesson import Exhibit, Experiment, Lesson
from ipviz.course.lessons import LESSONS
from ipviz.course.paper import Statement

SUMMARY = "summary"
# The short label of each page of the course, in order, by its name in links.
CONTENTS = {name: entry.label for name, entry in LESSONS.items()} | {SUMMARY: "Summary"}

# A student makes a prediction, watches a replay if the lesson has one, and then sees the answer.
Phase = Literal["asking", "watching", "answered"]

_SHORT_FORMULA = re.compile(r"\b[αβnk] [=≥] \S+(?: log n)?|\d+ log n")


class Screen(NamedTuple):
    """One phase of a lesson, in the order of reading.

    Attributes
    ----------
    exhibits : tuple
        The first is shown. If there are more, the student can switch between them.
    prompt : tuple of str
        The question, followed by what to do next or by the answer.
    why, caveat : str
        Empty until the lesson is answered.
    statement : tuple of str
        The claim, formula and numbers of the definition or theorem under the exhibit.
    asides : dict
        Texts that are a click away from the statement, by the labels of their buttons.
    """

    setup: str
    exhibits: tuple[Exhibit, ...]
    prompt: tuple[str, ...]
    why: str
    caveat: str
    statement: tuple[str, ...]
    asides: dict[str, str]


def screen_of(
    lesson: Lesson,
    phase: Phase,
    prediction: str | None = None,
    samples: int | None = None,
    seed: int = 0,
) -> Screen:
    """`samples` and `seed` are the student's choices in the lesson's experiment, if it has one."""
    for each in lesson.exhibits:
        if isinstance(each, Experiment):
            lesson = replace(lesson, **each.words(samples or each.usual_samples, seed))
    statement, why, caveat, asides = lesson.definition, "", "", {}
    exhibits: tuple[Exhibit, ...] = (lesson.opening,)
    prompt = [f"**{lesson.question}**"]
    if phase == "watching":
        exhibits = lesson.exhibits[:1]
        prompt.append(
            f"You predict: *{prediction}*. Now press **Play**, under the picture. {lesson.watch}"
        )
    elif phase == "answered":
        exhibits, statement = lesson.exhibits, lesson.result
        right = prediction == lesson.answer
        yours = "As you predicted." if right else f"You predicted “{prediction}”."
        prompt = [f"{lesson.question}  \n**{lesson.answer}.** {yours}"]
        why, caveat = _unbroken(lesson.why), _unbroken(lesson.caveat)
        asides["Definition"] = "\n\n".join(_paragraphs(lesson.definition))
    if statement.proof:
        asides["Idea of the proof"] = _unbroken(statement.proof)
    setup = _unbroken(lesson.setup)
    return Screen(setup, exhibits, tuple(prompt), why, caveat, _paragraphs(statement), asides)


def page_after(lesson: str) -> tuple[str, str]:
    """Return the name of the next page, and the label of the button that leads to it."""
    names = list(CONTENTS)
    following = names[names.index(lesson) + 1]
    return following, "Summary" if following == SUMMARY else "Next lesson"


def _paragraphs(statement: Statement) -> tuple[str, ...]:
    return (
        f"**{statement.name}** ({statement.source}). {_unbroken(statement.claim)}",
        # The formula is set inline, because only then does KaTeX break one that is too wide.
        f"${statement.formula}$",
        f"**Here:** {_unbroken(statement.here)}",
    )


def _unbroken(text: str) -> str:
    """Keep each short formula in plain text on one line."""
    return _SHORT_FORMULA.sub(lambda found: found[0].replace(" ", "\N{NO-BREAK SPACE}"), text)
