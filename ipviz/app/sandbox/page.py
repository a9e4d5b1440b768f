"""The Sandbox page: the board, and the buttons that open, save and share its drawing."""

from dataclasses import replace
from pathlib import PurePath
from typing import NoReturn

import streamlit as st

from ipviz.app.hosts.board import BoardState, board
from ipviz.app.hosts.downloads import download
from ipviz.app.hosts.player import FILL_SCREEN
from ipviz.app.pages import PAGES
from ipviz.app.shell import open_in_play, page
from ipviz.app.state.app_state import AppState
from ipviz.app.state.links import show_in_address
from ipviz.app.state.store import kept
from ipviz.app.widgets.text import as_typed
from ipviz.course.drawings import EXAMPLES, OPENING
from ipviz.tables.results import file_stem
from ipviz.viewer.board.sketch import MOST_POINTS, Sketch, sketch_settings
from ipviz.viewer.board.sketch_formats import link_text, read_link, read_sketch, sketch_csv

_BOARD = "sandbox-board"
_NOTICE = "sandbox-notice"
_UPLOADS = "sandbox-uploads"
_FROM_PLAY = "The step on show in Play"
_PARAMETER = "drawing"
_TOO_LARGE = "This drawing is too large for a link, so the address leaves it out. Use Save CSV."


def sandbox_page() -> None:
    state = page("Sandbox", shows_setup=False)
    board_state = _board_state()
    board_state.collect(_BOARD)
    try:
        _open_link(state, board_state)
    except ValueError as error:
        _refuse("The drawing in this link", error)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            "**A ringed point is envious:** on the whole, another cluster is nearer than its own. "
            "Cure them all!",
            width="stretch",
        )
        with st.container(horizontal=True, width="content", gap="xsmall"):
            _examples(board_state, state)
            _open(board_state)
            _save(board_state)
            linked = _offer_link(board_state)
            _send(board_state.sketch)
    place = st.empty()
    if notice := st.session_state.pop(_NOTICE, None):
        failed, text = notice
        (place.error if failed else place.warning)(as_typed(text))
    elif not linked:
        place.info(_TOO_LARGE, icon=":material/link_off:")
    board(board_state, key=_BOARD, height=FILL_SCREEN)
    if not board_state.untouched:
        _latest()["sketch"] = board_state.sketch


def open_in_sandbox(sketch: Sketch) -> NoReturn:
    """Go to the Sandbox with this sketch on its board."""
    _board_state().put(sketch)
    st.switch_page(PAGES["Sandbox"][0])


def _board_state() -> BoardState:
    """Each tab has its own board, which starts from the browser's latest drawing."""
    latest = _latest().get("sketch")
    return kept(
        "ipviz-sandbox",
        lambda: BoardState(latest, untouched=False) if latest else BoardState(EXAMPLES[OPENING]()),
    )


def _latest() -> dict[str, Sketch]:
    return kept("ipviz-latest-drawing", dict, all_tabs=True)


def _refuse(what: str, error: ValueError) -> None:
    st.session_state[_NOTICE] = (
        True,
        f"{what} was not opened, and your drawing is as it was. {error}",
    )


def _examples(board_state: BoardState, state: AppState) -> None:
    options = [*EXAMPLES, _FROM_PLAY] if state.result else list(EXAMPLES)
    chosen = st.menu_button("Start from", options, icon=":material/category:")
    if chosen in EXAMPLES:
        board_state.put(EXAMPLES[chosen]())
    elif chosen and state.result:
        try:
            sketch = Sketch.at_step(state.result.dataset, state.result.run, state.step)
        except ValueError as error:
            _refuse("That step", error)
        else:
            public = state.linkable and state.result.dataset is state.dataset
            board_state.put(replace(sketch, private=not public))


def _open(board_state: BoardState) -> None:
    # New keys close the menu and empty it, so that the same file can be opened again.
    count = st.session_state.setdefault(_UPLOADS, 0)
    key = f"sandbox-file-{count}"

    def take_file() -> None:
        if (file := st.session_state[key]) is None:
            return
        st.session_state[_UPLOADS] += 1
        try:
            sketch, warnings = read_sketch(file.getvalue(), PurePath(file.name).stem)
        except ValueError as error:
            _refuse(file.name, error)
            return
        board_state.put(replace(sketch, private=True))
        if warnings:
            st.session_state[_NOTICE] = False, " ".join(warnings)

    with st.popover("Open CSV", icon=":material/folder_open:", key=f"sandbox-open-{count}"):
        st.file_uploader(
            f"A saved drawing, or up to {MOST_POINTS} rows with the columns x, y and cluster",
            key=key,
            on_change=take_file,
            max_upload_size=5,
            width=380,
        )


def _save(board_state: BoardState) -> None:
    sketch = board_state.sketch
    name, icon = f"{file_stem(sketch.title)}.csv", ":material/download:"
    download("Save CSV", lambda: sketch_csv(sketch), name, icon=icon, disabled=not sketch.names)


def _send(sketch: Sketch) -> None:
    too_few = len(sketch.names) < 2
    clicked = st.button("Send to Play", icon=":material/play_circle:", disabled=too_few)
    if clicked and not too_few:
        open_in_play(sketch.dataset(), sketch_settings(sketch))


def _open_link(state: AppState, board_state: BoardState) -> None:
    """Open the drawing in the link that the visitor arrived by. A bad one raises ValueError."""
    if (text := state.arrival.pop(_PARAMETER, None)) is not None:
        board_state.put(read_link(text))


def _offer_link(board_state: BoardState) -> bool:
    """Keep the drawing in the address, add the Link button, and return False if it cannot fit."""
    sketch = board_state.sketch
    text = link_text(sketch)
    with st.popover("Link", icon=":material/link:"), st.container(width=340):
        if text is None:
            st.markdown(_TOO_LARGE)
        elif sketch.private:
            st.markdown("These points came from your own data, so the address leaves them out.")
            shared = replace(sketch, private=False)
            st.button("Put them in the link", on_click=board_state.put, args=(shared,))
        else:
            st.markdown("Whoever opens this address gets a copy of the drawing.")
            st.code(f"{st.context.url}?{_PARAMETER}={text}", language=None)
    query = {_PARAMETER: text} if text and not (sketch.private or board_state.untouched) else {}
    show_in_address([_PARAMETER], query, key=_PARAMETER)
    return text is not None or sketch.private
