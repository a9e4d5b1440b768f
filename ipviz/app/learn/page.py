"""The Learn page, which renders `ipviz.course`. A lesson is at ``/learn?lesson=NAME``."""

from functools import partial
from pathlib import Path

import streamlit as st

from ipviz.app.components import component
from ipviz.app.hosts.downloads import download_with_progress
from ipviz.app.learn.exhibits import Attempt, OnShow, attempt_at, show
from ipviz.app.pages import PAGES
from ipviz.app.sandbox.page import open_in_sandbox
from ipviz.app.shell import get_state, open_in_play, page
from ipviz.app.state.links import show_in_address
from ipviz.app.state.store import kept
from ipviz.app.widgets.controls import field
from ipviz.app.widgets.progress import compute
from ipviz.app.widgets.text import as_typed
from ipviz.course.layout import CONTENTS, SUMMARY, Screen, page_after, screen_of
from ipviz.course.lesson import Lesson
from ipviz.course.lessons import LESSONS
from ipviz.course.summary import SECTIONS
from ipviz.site.saving import site_zip

_HERE = Path(__file__).parent
_NAMES = list(CONTENTS)


def learn_page() -> None:
    if "lesson" in st.query_params:
        # A lesson does not use Play's setup, so errors in that part of a link are not reported.
        get_state().notices.clear()
    page("Learn", shows_setup=False)
    st.html(_HERE / "page.css")
    name = _lesson_asked_for()
    contents = st.container(key="ipviz-lessons", horizontal=True, gap="xxsmall")
    if name == SUMMARY:
        _summary()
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
        # A link to the same page adds no entry to the browser's history, so this adds one.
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
            label = f"**{place}** *{CONTENTS[name]}*"
            st.page_link(PAGES["Learn"][0], label=label, query_params={"lesson": name})
    with st.container(key="ipviz-course-zip", width="content"):
        about = "The whole course as web pages that need no server, to keep or to put on a site."
        download_with_progress(
            "Course (zip)",
            site_zip,
            "ipviz-course.zip",
            icon=":material/download:",
            type="tertiary",
            help=about,
        )
    # The browser answers this button itself; see following.js.
    st.button("Present", key="ipviz-present", icon=":material/fullscreen:", type="tertiary")


def _lesson(name: str, lesson: Lesson, attempt: Attempt) -> None:
    """Draw one phase of a lesson. page.css places the parts by their order here."""
    screen = screen_of(lesson, attempt.phase, attempt.prediction, attempt.samples, attempt.draws)
    with st.container(key="ipviz-lesson"):
        with st.container(key="ipviz-lesson-setup", gap=None):
            st.header(LESSONS[name].title, anchor=False)
            st.markdown(screen.setup)
        with st.container(key="ipviz-lesson-stage", gap="xsmall"):
            _stage(name, lesson, screen, attempt)
        with st.container(key="ipviz-lesson-reply", gap="xsmall"):
            if attempt.answered:
                _answer(screen, right=attempt.prediction == lesson.answer)
            else:
                _question(name, lesson, screen, attempt)
        _statement(screen)
        if attempt.answered:
            _next_buttons(name, attempt)


def _stage(name: str, lesson: Lesson, screen: Screen, attempt: Attempt) -> None:
    bar = st.container(
        key="ipviz-lesson-bar", horizontal=True, vertical_alignment="center", gap="xsmall"
    )
    place, titles = 0, [exhibit.title for exhibit in screen.exhibits]
    if len(titles) > 1:
        shown = field(attempt, "exhibit", titles[0], choices=name)
        bar.segmented_control("Show", titles, required=True, label_visibility="collapsed", **shown)
        place = titles.index(attempt.exhibit or titles[0])
    asking = attempt.prediction is None
    key = _exhibit_key(name, attempt, "opening" if asking else place)
    on_show = show(lesson, screen.exhibits[place], attempt, key=key)
    # "Open in Play" waits for the answer, or it would be mistaken for the player's Play button.
    if attempt.answered:
        bar.space("stretch")
        with bar.container(horizontal=True, width="content", gap="xsmall"):
            _open_buttons(on_show)
    elif not asking and on_show.step == len(on_show.replay.run.steps) - 1:
        attempt.answered = True
        st.rerun()


def _exhibit_key(name: str, attempt: Attempt, place: int | str) -> str:
    return f"lesson-{name}-{attempt.round}-{place}"


def _open_buttons(on_show: OnShow) -> None:
    replay = on_show.replay
    if st.button("Open in Play", icon=PAGES["Play"][1]):
        open_in_play(
            replay.dataset,
            replay.settings,
            recipe=replay.recipe,
            construction=replay.construction,
            step=on_show.step,
            rival=replay.rival,
        )
    if st.button("Open in Sandbox", icon=PAGES["Sandbox"][1]):
        open_in_sandbox(on_show.sketch)


def _question(name: str, lesson: Lesson, screen: Screen, attempt: Attempt) -> None:
    with st.container(key="ipviz-lesson-question", gap="xsmall"):
        for text in screen.prompt:
            st.markdown(text)
        if attempt.prediction is None:
            for place, choice in enumerate(lesson.choices, 1):
                predict = partial(attempt.record, choice, answered=not lesson.watch)
                st.button(choice, on_click=predict, shortcut=str(place), width="stretch")
        else:
            skip = partial(attempt.skip_to_end, _exhibit_key(name, attempt, 0))
            st.button("Skip to the answer", on_click=skip, key="ipviz-lesson-skip")


def _answer(screen: Screen, *, right: bool) -> None:
    # A right answer gets no green and no tick, because in this app those mean "no envy".
    with st.container(key=f"ipviz-lesson-{'right' if right else 'wrong'}"):
        for text in screen.prompt:
            st.markdown(text)
    st.markdown(screen.why)
    with st.container(key="ipviz-lesson-caveat"):
        st.markdown(screen.caveat)


def _statement(screen: Screen) -> None:
    with st.container(key="ipviz-statement"):
        for text in screen.statement:
            st.markdown(text)
        with st.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
            for label, text in screen.asides.items():
                with st.popover(label), st.container(key=f"ipviz-aside-{label.split()[0].lower()}"):
                    st.markdown(text)


def _next_buttons(name: str, attempt: Attempt) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap=None):
        st.button(
            "Ask again", on_click=attempt.start_again, type="tertiary", icon=":material/replay:"
        )
        st.space("stretch")
        following, label = page_after(name)
        if st.button(label, type="primary", shortcut="L", key="ipviz-next-lesson"):
            st.switch_page(PAGES["Learn"][0], query_params={"lesson": following})


def _summary() -> None:
    with st.container(key="ipviz-summary"):
        for section in SECTIONS:
            with st.container(key=f"ipviz-{section.name}", gap="xsmall"):
                st.header(section.title, anchor=False)
                st.markdown(section.text)
                for place, (text, lesson, label) in enumerate(section.cards):
                    with st.container(key=f"ipviz-result-{place}"):
                        st.markdown(text)
                        st.page_link(
                            PAGES["Learn"][0], label=label, query_params={"lesson": lesson}
                        )
                if section is SECTIONS[-1] and st.button("Try your own data", type="primary"):
                    st.switch_page(PAGES["Data"][0])
