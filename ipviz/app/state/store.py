"""The store: where the server keeps each visitor's work, and how a page finds it again.

Streamlit's session ends with every reload or lost connection. So the session holds only a `Ticket`,
and the work itself is in a `Workspace` in the server's one `Store`. A session without a ticket asks
the browser for one (js/visit.js). No part of a ticket is in the address, so copying an address
gives nobody access to the work. docs/architecture.md has a diagram.

Pages need only `kept`. The first half of this file, down to `arrive`, makes no call to Streamlit.
"""

import copy
import gc
import logging
import os
import secrets
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, Literal, NamedTuple, NoReturn, TypedDict, TypeVar, cast
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import streamlit as st
from streamlit import config

from ipviz.app.components import component
from ipviz.app.pages import PATHS
from ipviz.app.state import links
from ipviz.app.state.app_state import AppState

T = TypeVar("T")

# Everything that the pages remember for one tab, by name.
Workspace = dict[str, Any]
# The names of the entries that the store itself uses: the `AppState`, a `News`, the results that
# can be computed again, and the `DataEditor`, which knows how an upload was read.
STATE, NEWS, RESULTS, _EDITOR = "ipviz-state", "ipviz-news", "ipviz-work", "ipviz-editor"
# The Sandbox's board. A new tab never inherits it, because it may show someone else's link.
SANDBOX = "ipviz-sandbox"

KEPT_HOURS = 12
MOST_VISITORS = 2_000
MOST_WORKSPACES_EACH = 40
_DEFAULT_MEGABYTES = 1000
_IN_USE_SECONDS = 60
# This is well over the two hours that a visitor may spend offline without losing anything.
_ABANDONED_SECONDS = 3 * 3600
_TIDY_SECONDS = 5
_HELLO_SECONDS = 60
_MOST_VARIANTS = 4
# The size of a long list or table is estimated from about this many evenly spaced items.
_SAMPLE = 100

# Keys of Streamlit's session.
_TICKET, _QUESTION = "ipviz-ticket", "ipviz-question"
_HELLO, _MARK = "ipviz-unseen-hello", "ipviz-unseen-branch"

Loss = Literal["restart", "time", "memory", "discarded"]
_AGAIN = "If you had loaded a file, load it again on the Data page."
_LOSSES: dict[Loss, str] = {
    "restart": f"Your earlier work is gone, because the server was restarted. {_AGAIN}",
    "time": f"Your earlier work was dropped after {KEPT_HOURS} hours without a visit. {_AGAIN}",
    "memory": f"Your earlier work was dropped, because the server ran short of room. {_AGAIN}",
    "discarded": "Your data and work were discarded, as you asked.",
}
# These are shown instead when the address was enough to make the same run again.
_REBUILT = "What you see was rebuilt from its address. " + _AGAIN
_LOSSES_MADE_GOOD: dict[Loss, str] = {
    "restart": f"The server was restarted. {_REBUILT}",
    "time": f"The server forgot this tab after {KEPT_HOURS} hours without a visit. {_REBUILT}",
    "memory": f"The server ran short of room, and forgot this tab. {_REBUILT}",
}

_LOG = logging.getLogger(__name__)


# Holding workspaces within a budget


class Ticket(NamedTuple):
    """The key of one workspace.

    `visitor` is a secret that only one browser knows. A tab gets a new `branch` whenever it goes on
    with a copy of its work; see `branch_off`.
    """

    visitor: str
    tab: str
    branch: str


@dataclass(eq=False)
class _Entry:
    workspace: Workspace
    used_at: float
    # In bytes. What a visitor's workspaces share is counted once, in the latest of them.
    size: int = 0

    def eviction_rank(self, now: float) -> tuple[bool, float]:
        """The entry with the highest rank is dropped first: abandoned ones, then the largest.

        Idle time at most doubles a size, so a small idle workspace outlasts a large busy one.
        """
        idle = max(now - self.used_at, 0)
        return idle > _ABANDONED_SECONDS, self.size * (1 + idle / (idle + _IN_USE_SECONDS))


@dataclass(eq=False)
class _Visitor:
    entries: OrderedDict[Ticket, _Entry] = field(default_factory=OrderedDict)
    for_all_tabs: Workspace = field(default_factory=dict)
    used_at: float = 0
    measured: bool = False


class Store:
    """Every visitor's workspaces, which `tidy` keeps within `budget` bytes.

    The largest workspace does not count against the budget, so that any one upload fits.
    """

    def __init__(self, budget: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.budget = budget
        self._clock = clock
        self._visitors: OrderedDict[str, _Visitor] = OrderedDict()
        self._losses: OrderedDict[str, tuple[Loss, bool]] = OrderedDict()
        self._lock = threading.RLock()

    def find(self, ticket: Ticket) -> Workspace | None:
        """Return the workspace, if it is still here, and mark it as just used."""
        with self._lock:
            visitor = self._visitors.get(ticket.visitor)
            if visitor is None or ticket not in visitor.entries:
                return None
            self._visitors.move_to_end(ticket.visitor)
            visitor.entries.move_to_end(ticket)
            visitor.used_at = visitor.entries[ticket].used_at = self._clock()
            visitor.measured = False
            return visitor.entries[ticket].workspace

    def put(self, ticket: Ticket, workspace: Workspace) -> None:
        with self._lock:
            entries = self._visitors.setdefault(ticket.visitor, _Visitor()).entries
            entries[ticket] = _Entry(workspace, self._clock())
            self.find(ticket)
            if len(entries) > MOST_WORKSPACES_EACH:
                on_show = {each.tab: each for each in entries}.values()
                self._drop(min(entries, key=lambda each: each in on_show), is_news=False)
            if len(self._visitors) > MOST_VISITORS:
                self.forget(next(iter(self._visitors)), "memory")

    def workspaces_of(self, visitor: str) -> dict[Ticket, Workspace]:
        """Return a visitor's workspaces, with the most recently used one last."""
        with self._lock:
            entries = self._visitors.get(visitor, _Visitor()).entries
            return {ticket: entry.workspace for ticket, entry in entries.items()}

    def for_all_tabs(self, visitor: str) -> Workspace:
        return self._visitors.get(visitor, _Visitor()).for_all_tabs

    def copy_tab(self, visitor: str, tab: str, new_tab: str) -> None:
        for ticket, workspace in self.workspaces_of(visitor).items():
            if ticket.tab == tab:
                self.put(ticket._replace(tab=new_tab), copy_of(workspace))

    def tell_loss(self, visitor: str) -> tuple[Loss, bool]:
        """Return why the visitor's work would be missing, and whether they have yet to be told."""
        with self._lock:
            why, is_news = self._losses.get(visitor, ("restart", False))
            if is_news:
                self._losses[visitor] = why, False
            return why, is_news

    def forget(self, visitor: str, why: Loss) -> None:
        with self._lock:
            self._visitors.pop(visitor, None)
            self._note_loss(visitor, why)

    def tidy(self) -> int:
        """Drop what is too old or over the budget, and return an estimate of the bytes left."""
        now = self._clock()
        with self._lock:
            for name, visitor in list(self._visitors.items()):
                if now - visitor.used_at > KEPT_HOURS * 3600:
                    self.forget(name, "time")
        if self._over_budget():
            for ticket, entry in self._entries().items():
                if now - entry.used_at > _IN_USE_SECONDS:
                    self._drop_results(ticket, entry)
        while candidates := self._over_budget():
            ticket, entry = max(candidates.items(), key=lambda each: each[1].eviction_rank(now))
            if not self._drop_results(ticket, entry):
                self._drop(ticket)
        return sum(entry.size for entry in self._entries().values())

    def _entries(self) -> dict[Ticket, _Entry]:
        with self._lock:
            visitors = self._visitors.values()
            return {ticket: entry for each in visitors for ticket, entry in each.entries.items()}

    def _over_budget(self) -> dict[Ticket, _Entry]:
        """Return the entries that count against the budget if they exceed it, and else nothing."""
        self._measure()
        entries = self._entries()
        if entries:
            # Among the entries at least half as large as the largest, the latest used is exempt.
            large = max(entry.size for entry in entries.values()) / 2
            del entries[[ticket for ticket, entry in entries.items() if entry.size >= large][-1]]
        return entries if sum(entry.size for entry in entries.values()) > self.budget else {}

    def _measure(self) -> None:
        with self._lock:
            changed = [each for each in self._visitors.values() if not each.measured]
        for visitor in changed:
            with self._lock:
                visitor.measured, entries = True, list(visitor.entries.values())
            counted: set[int] = set()
            for entry in reversed(entries):
                entry.size = size_in_bytes(entry.workspace, counted)

    def _drop_results(self, ticket: Ticket, entry: _Entry) -> bool:
        """Drop the results that can be computed again, and return whether there were any."""
        with self._lock:
            had_any = bool(entry.workspace.pop(RESULTS, None))
            if had_any and (visitor := self._visitors.get(ticket.visitor)):
                visitor.measured = False
            return had_any

    def _drop(self, ticket: Ticket, *, is_news: bool = True) -> None:
        with self._lock:
            if visitor := self._visitors.get(ticket.visitor):
                visitor.entries.pop(ticket, None)
                visitor.measured = False
                self._note_loss(ticket.visitor, "memory", is_news)

    def _note_loss(self, visitor: str, why: Loss, is_news: bool = True) -> None:
        self._losses[visitor] = why, is_news
        self._losses.move_to_end(visitor)
        if len(self._losses) > 10 * MOST_VISITORS:
            self._losses.popitem(last=False)


def size_in_bytes(root: object, counted: set[int]) -> int:
    """Estimate the memory held by `root` and all that it refers to.

    Objects whose ids are in `counted` are skipped, and the ids of the others are added to it.
    """
    total, waiting = 0.0, [(root, 1.0)]
    while waiting:
        part, times = waiting.pop()
        if id(part) in counted or isinstance(part, type | ModuleType | FunctionType):
            continue
        counted.add(id(part))
        if isinstance(part, pd.DataFrame | pd.Series | pd.Index):
            table = pd.DataFrame(part)
            every = len(table) // _SAMPLE + 1
            total += times * every * float(table.iloc[::every].memory_usage(deep=True).sum())
            continue
        total += times * sys.getsizeof(part)
        parts, each = _sample_parts(part)
        waiting += [(inner, times * each) for inner in parts]
    return int(total)


def _sample_parts(whole: object) -> tuple[Iterable[object], float]:
    """Return a sample of the objects that `whole` refers to, and how many each one stands for."""
    if isinstance(whole, np.ndarray):
        if whole.base is not None or whole.dtype != object:
            return [whole.base], 1
        every = whole.size // _SAMPLE + 1
        return whole.flat[::every], every
    if isinstance(whole, list | tuple):
        every = len(whole) // _SAMPLE + 1
        return whole[::every], every
    return gc.get_referents(whole), 1


class NotCopied:
    """A base class for objects that two workspaces must not share. A copy gets None instead."""


def copy_of(workspace: Workspace) -> Workspace:
    """Copy a workspace, so that changing the copy leaves the original alone.

    Dicts, lists, sets and mutable dataclasses are copied. The rest, such as data, is shared.
    """
    copies: dict[int, Any] = {}

    def copied(part: Any) -> Any:
        if id(part) in copies:
            return copies[id(part)]
        if isinstance(part, NotCopied):
            return None
        mutable = is_dataclass(part) and not part.__dataclass_params__.frozen  # type: ignore[union-attr]
        if isinstance(part, type) or not (mutable or isinstance(part, dict | list | set)):
            return part
        made = copies[id(part)] = copy.copy(part)
        if isinstance(made, list):
            made[:] = map(copied, made)
        elif not isinstance(made, set):
            inside = made if isinstance(made, dict) else vars(made)
            inside.update({key: copied(value) for key, value in inside.items()})
        return made

    return cast(Workspace, copied(workspace))


# Choosing the workspace for a page load


class Hello(TypedDict):
    """What the browser reports about itself when a page loads; js/visit.js sends it."""

    visitor: str
    tab: str
    branch: str
    # Whether the tab has shown this branch before.
    returning: bool
    # The tab that this one was duplicated from.
    original: str | None
    query: str


@dataclass(frozen=True)
class News:
    """A notice for the visitor, shown for as long as the data with this fingerprint is."""

    text: str
    fingerprint: object
    is_bad: bool


def arrive(store: Store, hello: Hello) -> Ticket:
    """Return the page's ticket. If it has no workspace, first make one from the page's address."""
    ticket = Ticket(hello["visitor"], hello["tab"], hello["branch"])
    if hello["original"] and store.find(ticket) is None:
        store.copy_tab(ticket.visitor, hello["original"], ticket.tab)
    if store.find(ticket) is not None:
        return ticket

    earlier = list(store.workspaces_of(ticket.visitor).values())
    loss, is_news = store.tell_loss(ticket.visitor)
    query = dict(parse_qsl(hello["query"].removeprefix("?"), keep_blank_values=True))
    names_a_setup = not query.keys().isdisjoint(links.LINK_KEYS)
    asks_for_own = query.get("scene") == "own"
    # The visitor's own data, which no link can carry, reopens if the address asks for it. With a
    # bare address it reopens only if it is what they saw last.
    candidates = earlier if asks_for_own else [] if names_a_setup else earlier[-1:]
    own = next((each for each in reversed(candidates) if not each[STATE].linkable), None)
    if hello["returning"] or (is_news and own is None):
        workspace = _open_link({} if asks_for_own else query, earlier)
        text = _LOSSES[loss] + (" Meanwhile, here is an example." if asks_for_own else "")
        if rebuilt := names_a_setup and not asks_for_own:
            text = _LOSSES_MADE_GOOD.get(loss, text)
        _tell(workspace, text, is_bad=loss != "discarded" and not rebuilt)
    elif own is not None:
        workspace = copy_of(own)
        workspace.pop(SANDBOX, None)
        workspace[STATE].arrival = {key: query[key] for key in query if key != "scene"}
        if asks_for_own:
            # Someone may have sent this address, and the visitor must not think that they are
            # looking at the sender's data.
            title = workspace[STATE].dataset.title
            text = f"An address cannot carry data. This is {title}, which this browser had open."
            _tell(workspace, text, is_bad=False)
    else:
        workspace = _open_link(query, earlier)
    store.put(ticket, workspace)
    return ticket


def _open_link(query: Mapping[str, str], earlier: list[Workspace]) -> Workspace:
    """Make a workspace from a link, keeping the visitor's latest upload in the Data menu."""
    state = links.from_query(query)
    uploads = [each for each in earlier if each[STATE].own_dataset is not None]
    if not uploads:
        return {STATE: state}
    latest = uploads[-1]
    workspace = copy_of({name: latest[name] for name in (STATE, _EDITOR) if name in latest})
    before: AppState = workspace[STATE]
    on_show = before.dataset is before.own_dataset
    state.own_dataset = before.own_dataset
    state.own_settings = before.settings if on_show else before.own_settings
    # The copied editor refers to `before`, so that object is updated and not replaced.
    vars(before).update(vars(state))
    return workspace


def _tell(workspace: Workspace, text: str, *, is_bad: bool) -> None:
    workspace[NEWS] = News(text, workspace[STATE].dataset.fingerprint, is_bad)


# Reaching the store from a page


def kept(name: str, make: Callable[[], T], *, per: Hashable = None, all_tabs: bool = False) -> T:
    """Return the object called `name` in this tab's workspace; `make` makes it on first use.

    Change the object in place, and the change is kept too.

    Parameters
    ----------
    per : hashable
        Keep a separate object for each of the last few values, such as a dataset's fingerprint.
    all_tabs : bool
        Share one object between all the tabs of this browser.
    """
    workspace = current_workspace()
    if all_tabs and has_browser():
        workspace = _STORE.for_all_tabs(st.session_state[_TICKET].visitor)
    if per is None:
        if name not in workspace:
            workspace[name] = make()
        return cast(T, workspace[name])
    variants = workspace.setdefault(name, {})
    variants[per] = variants.pop(per) if per in variants else make()
    if len(variants) > _MOST_VARIANTS:
        del variants[next(iter(variants))]
    return cast(T, variants[per])


def current_workspace() -> Workspace:
    """Return this tab's workspace. If the browser must be asked for its ticket, the page reruns."""
    session = st.session_state
    if not has_browser():
        if STATE not in session:
            session[STATE] = links.from_query(st.query_params.to_dict())
        return cast(Workspace, session)
    while _TICKET not in session or (workspace := _STORE.find(session[_TICKET])) is None:
        question = session.setdefault(_QUESTION, secrets.token_hex(8))
        hello = (session.get(_HELLO) or {}).get("hello")
        if not hello or hello["question"] != question:
            _ask_browser(question)
        session[_TICKET] = arrive(_STORE, hello)
        del session[_QUESTION]
    return workspace


def workspace_is_lost() -> bool:
    """Return whether this tab's workspace is gone. If it is not, this marks it as just used."""
    return _TICKET not in st.session_state or _STORE.find(st.session_state[_TICKET]) is None


def branch_off() -> None:
    """Go on with a copy of the workspace, so that Back finds the original as it is now."""
    if has_browser():
        workspace = copy_of(current_workspace())
        ticket: Ticket = st.session_state[_TICKET]._replace(branch=secrets.token_hex(8))
        _STORE.put(ticket, workspace)
        st.session_state[_TICKET] = ticket


def mark_history() -> None:
    """Write the branch into the browser's history entry, where Back and Forward will find it."""
    if has_browser():
        _visit({"branch": st.session_state[_TICKET].branch}, key=_MARK)


def discard() -> NoReturn:
    """Forget all of this browser's work, and load the page afresh."""
    _STORE.forget(st.session_state[_TICKET].visitor, "discarded")
    st.session_state.clear()
    _visit({"discarded": True}, key="ipviz-unseen-discarded")
    st.stop()


def has_browser() -> bool:
    """Return False under Streamlit's AppTest. ``st.get_option`` cannot see that setting."""
    return not config.get_option("global.appTest")


def _visit(data: dict[str, Any], **options: Any) -> None:
    mount = component("visit", Path(__file__).parent / "js/visit.js")
    mount(data={"pages": list(PATHS.values()), **data}, **options)


def _ask_browser(question: str) -> NoReturn:
    """Ask for a `Hello`, and wait until its arrival makes Streamlit rerun the page.

    Ending this run without waiting would blank the page that the visitor is looking at.
    """
    _visit({"question": question}, key=_HELLO, on_hello_change=lambda: None)
    deadline = time.monotonic() + _HELLO_SECONDS
    # Streamlit can interrupt a run only during a call to it, and reading the session is one.
    while _QUESTION in st.session_state and time.monotonic() < deadline:
        time.sleep(0.05)
    st.stop()


def _budget() -> int:
    megabytes = os.environ.get("IPVIZ_MEMORY_MB", str(_DEFAULT_MEGABYTES))
    if not megabytes.isdecimal():
        _LOG.warning("IPVIZ_MEMORY_MB must be a whole number; using %s.", _DEFAULT_MEGABYTES)
        return _DEFAULT_MEGABYTES * 1_000_000
    return int(megabytes) * 1_000_000


def _keep_tidy() -> None:
    while True:
        time.sleep(_TIDY_SECONDS)
        try:
            _STORE.tidy()
            # Ended sessions hold data in reference cycles, which only a collection frees. An idle
            # server skips it, because the collector's counts then stay at 0.
            if any(gc.get_count()[1:]):
                gc.collect()
        except Exception:
            _LOG.exception("Visitors' work could not be tidied.")


_STORE = Store(_budget())
threading.Thread(target=_keep_tidy, name="ipviz-tidy", daemon=True).start()
