"""The Learn page. A lesson's address is ``/learn?lesson=`` and a key of `LESSONS`."""

from functools import partial
from pathlib import Path

import streamlit as st

from ipviz.app.components import component
from ipviz.app.learn.attempt import Attempt, attempt_at
from ipviz.app.learn.exhibits import OnShow, show
from ipviz.app.learn.statements import show_statement, unbroken
from ipviz.app.learn.summary import SUMMARY, show_summary
from ipviz.app.pages import PAGES
from ipviz.app.sandbox.page import open_in_sandbox
from ipviz.app.shell import get_state, open_in_play, page
from ipviz.app.state.address import show_in_address
from ipviz.app.state.store import kept
from ipviz.app.widgets.controls import field
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.course.lesson import Lesson
from ipviz.course.lessons import LESSONS

_HERE = Path(__file__).parent
_NAMES = [*LESSONS, SUMMARY]


def learn_page() -> None:
    if "lesson" in st.query_params:
        # A lesson needs nothing of the scene in Play, so faults in that part of a link are moot.
        get_state().notices.clear()
    page("Learn", shows_setup=False)
    st.html(_HERE / "page.css")
    name = _lesson_asked_for()
    contents = st.container(key="ipviz-lessons", horizontal=True, gap="xxsmall")
    if name == SUMMARY:
        show_summary()
    elif lesson := compute(
        "lesson", name, lambda _: LESSONS[name].build(), label="Preparing the lesson"
    ):
        _lesson(name, lesson, attempt_at(name))
    with contents:
        _contents(name)
    follow = component("following", _HERE / "following.js")
    follow(data={"lesson": name, "phase": attempt_at(name).phase}, key="ipviz-unseen-following")


def _lesson_asked_for() -> str:
    asked = st.query_params.get("lesson")
    latest: dict[str, str] = kept("ipviz-latest-lesson", dict)
    before = latest.get("name")
    name = latest["name"] = asked if asked in _NAMES else before or _NAMES[0]
    if before and name != before:
        # A link within a page leaves no entry in the browser's history; this does.
        st.query_params["lesson"] = name
    place = st.empty()
    if asked is not None and asked != name:
        notice = f"There is no lesson '{asked[:40]}'. The lessons are {', '.join(_NAMES)}."
        place.warning(as_typed(notice), icon=":material/link_off:")
    show_in_address(["lesson"], {"lesson": name}, key="lesson")
    return name


def _contents(current: str) -> None:
    for place, name in enumerate(_NAMES, 1):
        progress = "done" if attempt_at(name).answered else "new"
        with st.container(key=f"ipviz-{'current' if name == current else progress}-lesson-{place}"):
            # page.css hides the part in italics on a narrow screen.
            label = f"**{place}** *{LESSONS[name].label if name in LESSONS else 'Summary'}*"
            st.page_link(PAGES["Learn"][0], label=label, query_params={"lesson": name})


def _lesson(name: str, lesson: Lesson, attempt: Attempt) -> None:
    """page.css lays the parts out by their order."""
    with st.container(key="ipviz-lesson"):
        with st.container(key="ipviz-lesson-setup", gap=None):
            st.header(LESSONS[name].title, anchor=False)
            st.markdown(unbroken(lesson.setup))
        with st.container(key="ipviz-lesson-stage", gap="xsmall"):
            _stage(name, lesson, attempt)
        with st.container(key="ipviz-lesson-reply", gap="xsmall"):
            if attempt.answered:
                _answer(lesson, attempt)
            else:
                _question(name, lesson, attempt)
        if attempt.answered:
            show_statement(lesson.result, lesson.definition)
            _ways_on(name, attempt)
        else:
            show_statement(lesson.definition)


def _stage(name: str, lesson: Lesson, attempt: Attempt) -> None:
    bar = st.container(
        key="ipviz-lesson-bar", horizontal=True, vertical_alignment="center", gap="xsmall"
    )
    place, titles = 0, [exhibit.title for exhibit in lesson.exhibits]
    if attempt.answered and len(titles) > 1:
        shown = field(attempt, "exhibit", titles[0], choices=name)
        bar.segmented_control("Show", titles, required=True, label_visibility="collapsed", **shown)
        place = titles.index(attempt.exhibit or titles[0])
    asking = attempt.prediction is None
    exhibit = lesson.opening if asking else lesson.exhibits[place]
    key = _exhibit_key(name, attempt, "opening" if asking else place)
    on_show = show(lesson, exhibit, attempt, key=key)
    # Only now: while the lesson says "press Play", "Open in Play" would be taken for that button.
    if attempt.answered:
        bar.space("stretch")
        with bar.container(horizontal=True, width="content", gap="xsmall"):
            _ways_out(on_show)
    elif not asking and on_show.step == len(on_show.replay.run.steps) - 1:
        attempt.answered = True
        st.rerun()


def _exhibit_key(name: str, attempt: Attempt, place: int | str) -> str:
    return f"lesson-{name}-{attempt.round}-{place}"


def _ways_out(on_show: OnShow) -> None:
    replay = on_show.replay
    if st.button("Open in Play", icon=PAGES["Play"][1]):
        open_in_play(
            replay.dataset,
            replay.settings,
            recipe=replay.recipe,
            construction=replay.construction,
            step=on_show.step,
        )
    if st.button("Open in Sandbox", icon=PAGES["Sandbox"][1]):
        open_in_sandbox(on_show.sketch)


def _question(name: str, lesson: Lesson, attempt: Attempt) -> None:
    with st.container(key="ipviz-lesson-question", gap="xsmall"):
        st.markdown(f"**{lesson.question}**")
        if attempt.prediction is None:
            for place, choice in enumerate(lesson.choices, 1):
                predict = partial(attempt.record, choice, answered=not lesson.watch)
                st.button(choice, on_click=predict, shortcut=str(place), width="stretch")
        else:
            st.markdown(
                f"You predict: *{attempt.prediction}*. Now press **Play**, under the picture. "
                f"{lesson.watch}"
            )
            skip = partial(attempt.skip_to_end, _exhibit_key(name, attempt, 0))
            st.button("Skip to the answer", on_click=skip, key="ipviz-lesson-skip")


def _answer(lesson: Lesson, attempt: Attempt) -> None:
    # Neither green nor ticked: those say that a clustering has no envy.
    right = attempt.prediction == lesson.answer
    with st.container(key=f"ipviz-lesson-{'right' if right else 'wrong'}"):
        yours = "As you predicted." if right else f"You predicted “{attempt.prediction}”."
        st.markdown(f"{lesson.question}  \n**{lesson.answer}.** {yours}")
    st.markdown(unbroken(lesson.why))
    with st.container(key="ipviz-lesson-caveat"):
        st.markdown(unbroken(lesson.caveat))


def _ways_on(name: str, attempt: Attempt) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap=None):
        st.button(
            "Ask again", on_click=attempt.start_again, type="tertiary", icon=":material/replay:"
        )
        st.space("stretch")
        following = _NAMES[_NAMES.index(name) + 1]
        label = "Summary" if following == SUMMARY else "Next lesson"
        if st.button(label, type="primary", shortcut="L"):
            st.switch_page(PAGES["Learn"][0], query_params={"lesson": following})
