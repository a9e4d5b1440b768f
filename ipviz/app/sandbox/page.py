"""The Sandbox page: the board, and the buttons that open, save and share its drawing."""

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, NoReturn

import streamlit as st

from ipviz.app.hosts.board import BoardState, board
from ipviz.app.hosts.downloads import download
from ipviz.app.hosts.player import FILL_SCREEN
from ipviz.app.pages import PAGES
from ipviz.app.shell import open_in_play, page
from ipviz.app.state.app_state import AppState
from ipviz.app.state.links import show_in_address
from ipviz.app.state.store import SANDBOX, kept
from ipviz.app.widgets.header import link_with_copy
from ipviz.app.widgets.text import as_typed
from ipviz.course.drawings import EXAMPLES, INVITATION, OPENING
from ipviz.tables.results import file_stem
from ipviz.viewer.board.sketch import MOST_POINTS, Sketch, sketch_settings
from ipviz.viewer.board.sketch_formats import link_text, read_link, read_sketch, sketch_csv

_BOARD = "sandbox-board"
_UPLOADS = "sandbox-uploads"
_FROM_PLAY = "The step on show in Play"
_PARAMETER = "drawing"
_TOO_LARGE = "This drawing is too large for a link, so the address leaves it out. Use Save CSV."


@dataclass(eq=False)
class _Sandbox(BoardState):
    """One tab's board, and what the page has to say about it."""

    # A notice stays until it is dismissed, or another drawing is opened.
    notice: str = ""
    notice_is_error: bool = False
    # The drawing that came in a link, as JSON. It is not the visitor's own until they change it.
    borrowed: str = ""

    def put(self, sketch: Sketch) -> None:
        super().put(sketch)
        self.tell("")

    def tell(self, notice: str, *, is_error: bool = False) -> None:
        self.notice, self.notice_is_error = notice, is_error

    def refuse(self, what: str, error: ValueError) -> None:
        self.tell(f"{what} was not opened, and your drawing is as it was. {error}", is_error=True)


def sandbox_page() -> None:
    state = page("Sandbox", shows_setup=False)
    board_state = _board_state()
    board_state.collect(_BOARD)
    _open_link(state, board_state)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(INVITATION, width="stretch")
        with st.container(horizontal=True, width="content", gap="xsmall"):
            _examples(board_state, state)
            _open(board_state)
            _save(board_state)
            linked = _offer_link(board_state)
            _send(board_state.sketch)
    place = st.empty()
    if board_state.notice:
        with place.container(horizontal=True, vertical_alignment="center"):
            (st.error if board_state.notice_is_error else st.warning)(as_typed(board_state.notice))
            st.button("Dismiss", key="sandbox-dismiss", on_click=board_state.tell, args=("",))
    elif not linked:
        place.info(_TOO_LARGE, icon=":material/link_off:")
    board(board_state, key=_BOARD, height=FILL_SCREEN)
    if not board_state.untouched and board_state.sketch.to_json() != board_state.borrowed:
        _latest().update(sketch=board_state.sketch, before=board_state.before)


def open_in_sandbox(sketch: Sketch) -> NoReturn:
    """Go to the Sandbox with this sketch on its board."""
    _board_state().put(sketch)
    st.switch_page(PAGES["Sandbox"][0])


def _board_state() -> _Sandbox:
    """Each tab has its own board, which starts from the browser's latest drawing."""
    latest = _latest()
    return kept(
        SANDBOX,
        lambda: _Sandbox(**latest, untouched=False) if latest else _Sandbox(EXAMPLES[OPENING]()),
    )


def _latest() -> dict[str, Any]:
    """The `sketch` that the visitor last worked on in any tab, and the one `before` it."""
    return kept("ipviz-latest-drawing", dict, all_tabs=True)


def _examples(board_state: _Sandbox, state: AppState) -> None:
    options = [*EXAMPLES, _FROM_PLAY] if state.result else list(EXAMPLES)
    chosen = st.menu_button("Start from", options, icon=":material/category:")
    if chosen in EXAMPLES:
        board_state.put(EXAMPLES[chosen]())
    elif chosen and state.result:
        try:
            sketch = Sketch.at_step(state.result.dataset, state.result.run, state.step)
        except ValueError as error:
            board_state.refuse("That step", error)
        else:
            public = state.linkable and state.result.dataset is state.dataset
            board_state.put(replace(sketch, private=not public))


def _open(board_state: _Sandbox) -> None:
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
            board_state.refuse(file.name, error)
            return
        board_state.put(replace(sketch, private=True))
        board_state.tell(" ".join(warnings))

    with st.popover("Open CSV", icon=":material/folder_open:", key=f"sandbox-open-{count}"):
        st.file_uploader(
            f"A saved drawing, or up to {MOST_POINTS} rows with the columns x, y and cluster",
            key=key,
            on_change=take_file,
            max_upload_size=5,
            width=380,
        )


def _save(board_state: _Sandbox) -> None:
    sketch = board_state.sketch
    name, icon = f"{file_stem(sketch.title)}.csv", ":material/download:"
    download("Save CSV", lambda: sketch_csv(sketch), name, icon=icon, disabled=not sketch.names)


def _send(sketch: Sketch) -> None:
    too_few = len(sketch.names) < 2
    clicked = st.button("Send to Play", icon=":material/play_circle:", disabled=too_few)
    if clicked and not too_few:
        open_in_play(sketch.dataset(), sketch_settings(sketch))


def _open_link(state: AppState, board_state: _Sandbox) -> None:
    """Open the drawing in the link that the visitor arrived by, once."""
    if (text := state.arrival.pop(_PARAMETER, None)) is not None:
        try:
            board_state.put(read_link(text))
            board_state.borrowed = board_state.sketch.to_json()
        except ValueError as error:
            board_state.refuse("The drawing in this link", error)


def _offer_link(board_state: _Sandbox) -> bool:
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
            link_with_copy(f"{st.context.url}?{_PARAMETER}={text}", key="drawing")
    query = {_PARAMETER: text} if text and not (sketch.private or board_state.untouched) else {}
    show_in_address([_PARAMETER], query, key=_PARAMETER)
    return text is not None or sketch.private
