"""What pages remember for a visitor, and finding it again after a reload or a lost connection.

Streamlit's session ends with the page load, so it holds only a ticket; the work is in a store. A
session without a ticket asks the browser, which knows its own secret, its tab, and the branch that
the entry in its history belongs to. None of these is in the address, so a copied one gives nothing.
"""

import gc
import logging
import os
import secrets
import threading
import time
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import streamlit as st
from streamlit import config

from ipviz.app.components import component
from ipviz.app.pages import PATHS
from ipviz.app.state import links
from ipviz.app.state.visitors.arriving import STATE, arrive
from ipviz.app.state.visitors.copying import copy_of
from ipviz.app.state.visitors.store import Store, Things, Ticket

T = TypeVar("T")

_TICKET, _QUESTION = "ipviz-ticket", "ipviz-question"
_HELLO, _MARK = "ipviz-unseen-hello", "ipviz-unseen-branch"
_MOST_VARIANTS = 4
_TIDY_SECONDS = 5
_HELLO_SECONDS = 60
_USUAL_MEGABYTES = 1000

_LOG = logging.getLogger(__name__)


def kept(name: str, make: Callable[[], T], *, per: Hashable = None, all_tabs: bool = False) -> T:
    """The visitor's thing called `name`, made on first use. Change it in place.

    Parameters
    ----------
    per : hashable
        Keep one for each of the latest few values of this, such as a dataset's fingerprint.
    all_tabs : bool
        Keep one for the whole browser, in place of one for each tab.
    """
    things = current_work()
    if all_tabs and has_browser():
        things = _STORE.for_all_tabs(st.session_state[_TICKET].visitor)
    if per is None:
        if name not in things:
            things[name] = make()
        return cast(T, things[name])
    variants = things.setdefault(name, {})
    variants[per] = variants.pop(per) if per in variants else make()
    if len(variants) > _MOST_VARIANTS:
        del variants[next(iter(variants))]
    return cast(T, variants[per])


def current_work() -> Things:
    """All that is kept for this tab. If the browser has to be asked, the page reruns."""
    session = st.session_state
    if not has_browser():
        if STATE not in session:
            session[STATE] = links.from_query(st.query_params.to_dict())
        return cast(Things, session)
    while _TICKET not in session or (things := _STORE.find(session[_TICKET])) is None:
        question = session.setdefault(_QUESTION, secrets.token_hex(8))
        hello = (session.get(_HELLO) or {}).get("hello")
        if not hello or hello["question"] != question:
            _ask_browser(question)
        session[_TICKET] = arrive(_STORE, hello)
        del session[_QUESTION]
    return things


def work_is_lost() -> bool:
    """Asking counts as a visit."""
    return _TICKET not in st.session_state or _STORE.find(st.session_state[_TICKET]) is None


def branch_off() -> None:
    """Go on with a copy of the work, so that Back finds the original as it is now."""
    if has_browser():
        things = copy_of(current_work())
        ticket: Ticket = st.session_state[_TICKET]._replace(branch=secrets.token_hex(8))
        _STORE.put(ticket, things)
        st.session_state[_TICKET] = ticket


def mark_history() -> None:
    """Note the branch in the browser's history entry."""
    if has_browser():
        _visit({"branch": st.session_state[_TICKET].branch}, key=_MARK)


def discard() -> NoReturn:
    """Forget all of this browser's work, and load the page afresh."""
    _STORE.forget(st.session_state[_TICKET].visitor, "discarded")
    st.session_state.clear()
    _visit({"discarded": True}, key="ipviz-unseen-discarded")
    st.stop()


def has_browser() -> bool:
    """Not under Streamlit's AppTest, whose setting ``st.get_option`` does not see."""
    return not config.get_option("global.appTest")


def _visit(data: dict[str, Any], **options: Any) -> None:
    mount = component("visit", Path(__file__).parent / "js/visit.js")
    mount(data={"pages": list(PATHS.values()), **data}, **options)


def _ask_browser(question: str) -> NoReturn:
    """The answer interrupts this run. Ending it sooner would blank a page that is on show."""
    _visit({"question": question}, key=_HELLO, on_hello_change=lambda: None)
    deadline = time.monotonic() + _HELLO_SECONDS
    # Streamlit interrupts a run only where it is called.
    while _QUESTION in st.session_state and time.monotonic() < deadline:
        time.sleep(0.05)
    st.stop()


def _budget() -> int:
    megabytes = os.environ.get("IPVIZ_MEMORY_MB", str(_USUAL_MEGABYTES))
    if not megabytes.isdecimal():
        _LOG.warning("IPVIZ_MEMORY_MB must be a whole number; using %s.", _USUAL_MEGABYTES)
        return _USUAL_MEGABYTES * 1_000_000
    return int(megabytes) * 1_000_000


def _keep_tidy() -> None:
    while True:
        time.sleep(_TIDY_SECONDS)
        try:
            _STORE.tidy()
            # Ended sessions hold their data in cycles. The counts stay at 0 on an idle server.
            if any(gc.get_count()[1:]):
                gc.collect()
        except Exception:
            _LOG.exception("Visitors' work could not be tidied.")


_STORE = Store(_budget())
threading.Thread(target=_keep_tidy, name="ipviz-tidy", daemon=True).start()
