"""Files for the visitor, made on a click and sent over the page's own connection.

``st.download_button`` leaves its file in a store that any visitor's rerun may sweep before the
browser has fetched it. Here the browser asks for a file, part by part, until it has it all. It asks
through a fragment, which neither reruns the page nor interrupts a rerun, but waits for it to end.
"""

import hashlib
import json
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from ipviz.app.components import component
from ipviz.app.state.store import kept, workspace_is_lost
from ipviz.app.widgets.progress import Job
from ipviz.progress import Progress

PART_BYTES = 4_000_000

_HERE = Path(__file__).parent
_CHANNEL = "ipviz-unseen-downloads"
_BUTTON = "ipviz-download-"
_MOST_OFFERS = 32
_WAIT_SECONDS = 0.5
# A timed fragment makes Streamlit rerun on reconnecting, and shows that the tab is still open.
_HEARTBEAT_SECONDS = 600


@dataclass
class _Downloads:
    """The files that this page load offers, by button, and those in progress, by order id."""

    offers: dict[str, tuple[str, Callable[[Progress], bytes]]] = field(default_factory=dict)
    jobs: dict[str, Job] = field(default_factory=dict)
    page_is_running: bool = False
    work: str = ""


def download(
    label: str, make: Callable[[], bytes], name: str, *, key: str | None = None, **options: Any
) -> None:
    """A button that saves ``make()`` as the file `name`. `options` are those of ``st.button``.

    `make` runs on another thread, so it must not call Streamlit; a ValueError's text is shown.
    Give a `key` if the label changes, or occurs twice on a page.
    """
    download_with_progress(label, lambda progress: make(), name, key=key, **options)


def download_with_progress(
    label: str,
    make: Callable[[Progress], bytes],
    name: str,
    *,
    key: str | None = None,
    **options: Any,
) -> None:
    """Like `download`, for a slow file. The visitor sees the messages that `make` reports."""
    button = _BUTTON + hashlib.sha256((key or label).encode()).hexdigest()[:16]
    offers = _downloads().offers
    offers.pop(button, None)
    offers[button] = name, make
    if len(offers) > _MOST_OFFERS:
        del offers[next(iter(offers))]
    st.button(label, key=button, **options)


def download_with_icon(label: str, make: Callable[[], bytes], name: str, **options: Any) -> None:
    download(label, make, name, icon=":material/download:", **options)


def download_channel() -> None:
    """Mount the component that carries the files of this page's download buttons to the browser."""
    downloads, work = _downloads(), kept("ipviz-work-name", secrets.token_hex)
    if work != downloads.work:
        downloads.offers, downloads.jobs, downloads.work = {}, {}, work
    downloads.page_is_running = True
    _answer_browser()


def _downloads() -> _Downloads:
    downloads: _Downloads = st.session_state.setdefault("ipviz-downloads", _Downloads())
    return downloads


@st.fragment(run_every=_HEARTBEAT_SECONDS)
def _answer_browser() -> None:
    downloads = _downloads()
    answer: dict[str, Any] = {}
    part = b""
    if downloads.page_is_running:
        # The page has not drawn its buttons yet. An empty answer makes the browser ask again.
        downloads.page_is_running = False
    else:
        if workspace_is_lost():
            st.rerun()
        orders = ((st.session_state.get(_CHANNEL) or {}).get("call") or {}).get("orders", [])
        downloads.jobs = {
            each["id"]: downloads.jobs.get(each["id"]) or _start(downloads, each) for each in orders
        }
        if orders:
            answer, part = _next_part(downloads.jobs, orders[0])
    heading = json.dumps(
        {"serial": secrets.token_hex(4), "work": downloads.work, **answer}
    ).encode()
    mount = component("downloads", _HERE / "js/downloads.js", _HERE / "toasts.css")
    mount(data=heading + b"\n" + part, key=_CHANNEL, on_call_change=lambda: None)


def _start(downloads: _Downloads, order: dict[str, Any]) -> Job:
    offer, same_work = downloads.offers.get(order["button"]), order["work"] == downloads.work

    def work(progress: Progress) -> tuple[str, bytes, str]:
        if not same_work:
            # The workspace was lost and replaced, so this button would now save other data.
            raise ValueError("The server no longer has the work that was on show.")
        if offer is None:
            raise ValueError("The page has changed since that button was drawn.")
        name, make = offer
        content = make(progress)
        return name, content, hashlib.sha256(content).hexdigest()

    return Job(order["id"], work, "Preparing the file")


def _next_part(jobs: dict[str, Job], order: dict[str, Any]) -> tuple[dict[str, Any], bytes]:
    job = jobs[order["id"]]
    if not job.wait(_WAIT_SECONDS):
        return {"id": order["id"], "doing": job.message}, b""
    if job.error is not None:
        return {"id": order["id"], "error": job.error}, b""
    name, content, digest = job.value
    # After a long disconnection the file is made again. If it differs, sending starts over.
    start = order["received"] if order["digest"] == digest else 0
    answer = {"id": order["id"], "name": name, "size": len(content), "digest": digest}
    return answer | {"start": start}, content[start : start + PART_BYTES]
