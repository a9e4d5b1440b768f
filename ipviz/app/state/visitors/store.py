"""Every visitor's work, within a budget of memory and of time."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ipviz.app.state.visitors.copying import copy_of
from ipviz.app.state.visitors.weighing import weigh

KEPT_HOURS = 12
MOST_VISITORS = 2_000
MOST_WORKS_EACH = 40
# The thing that holds results which can be computed again, and so is the first to go.
RESULTS = "ipviz-work"

_IN_USE_SECONDS = 60
# Well over the two hours offline that a visitor can count on.
_ABANDONED_SECONDS = 3 * 3600

Things = dict[str, Any]
Loss = Literal["restart", "time", "memory", "discarded"]


class Ticket(NamedTuple):
    """Names one work. `visitor` is a browser's secret; a tab gains a branch with each detour."""

    visitor: str
    tab: str
    branch: str


@dataclass(eq=False)
class _Work:
    things: Things
    used_at: float
    # Of what no later work of the same visitor holds too.
    weight: int = 0

    def burden(self, now: float) -> tuple[bool, float]:
        """The greatest goes first. Idling at most doubles it, so large uploads spare small ones."""
        idle = max(now - self.used_at, 0)
        return idle > _ABANDONED_SECONDS, self.weight * (1 + idle / (idle + _IN_USE_SECONDS))


@dataclass(eq=False)
class _Visitor:
    works: OrderedDict[Ticket, _Work] = field(default_factory=OrderedDict)
    for_all_tabs: Things = field(default_factory=dict)
    used_at: float = 0
    weighed: bool = False


class Store:
    """`tidy` keeps all works but the heaviest within `budget` bytes, so any one file will fit."""

    def __init__(self, budget: int, clock: Callable[[], float] = time.monotonic) -> None:
        self.budget = budget
        self._clock = clock
        self._visitors: OrderedDict[str, _Visitor] = OrderedDict()
        self._losses: OrderedDict[str, tuple[Loss, bool]] = OrderedDict()
        self._lock = threading.RLock()

    def find(self, ticket: Ticket) -> Things | None:
        with self._lock:
            visitor = self._visitors.get(ticket.visitor)
            if visitor is None or ticket not in visitor.works:
                return None
            self._visitors.move_to_end(ticket.visitor)
            visitor.works.move_to_end(ticket)
            visitor.used_at = visitor.works[ticket].used_at = self._clock()
            visitor.weighed = False
            return visitor.works[ticket].things

    def put(self, ticket: Ticket, things: Things) -> None:
        with self._lock:
            works = self._visitors.setdefault(ticket.visitor, _Visitor()).works
            works[ticket] = _Work(things, self._clock())
            self.find(ticket)
            if len(works) > MOST_WORKS_EACH:
                on_show = {each.tab: each for each in works}.values()
                self._drop(min(works, key=lambda each: each in on_show), is_news=False)
            if len(self._visitors) > MOST_VISITORS:
                self.forget(next(iter(self._visitors)), "memory")

    def works_of(self, visitor: str) -> dict[Ticket, Things]:
        """The latest last."""
        with self._lock:
            works = self._visitors.get(visitor, _Visitor()).works
            return {ticket: work.things for ticket, work in works.items()}

    def for_all_tabs(self, visitor: str) -> Things:
        return self._visitors.get(visitor, _Visitor()).for_all_tabs

    def copy_tab(self, visitor: str, tab: str, new_tab: str) -> None:
        for ticket, things in self.works_of(visitor).items():
            if ticket.tab == tab:
                self.put(ticket._replace(tab=new_tab), copy_of(things))

    def tell_loss(self, visitor: str) -> tuple[Loss, bool]:
        """Why work of theirs is missing, if any is, and whether that is news to them."""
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
        """Let go of what is too old or too much, and return the bytes that remain, estimated."""
        now = self._clock()
        with self._lock:
            for name, visitor in list(self._visitors.items()):
                if now - visitor.used_at > KEPT_HOURS * 3600:
                    self.forget(name, "time")
        if self._excess():
            for ticket, work in self._works().items():
                if now - work.used_at > _IN_USE_SECONDS:
                    self._shed_results(ticket, work)
        while excess := self._excess():
            ticket, work = max(excess.items(), key=lambda entry: entry[1].burden(now))
            if not self._shed_results(ticket, work):
                self._drop(ticket)
        return sum(work.weight for work in self._works().values())

    def _works(self) -> dict[Ticket, _Work]:
        with self._lock:
            visitors = self._visitors.values()
            return {ticket: work for each in visitors for ticket, work in each.works.items()}

    def _excess(self) -> dict[Ticket, _Work]:
        """The works that the budget covers, if they exceed it."""
        self._weigh()
        works = self._works()
        if works:
            # Of two that are nearly as heavy, spare the one in use.
            heavy = max(work.weight for work in works.values()) / 2
            del works[[ticket for ticket, work in works.items() if work.weight >= heavy][-1]]
        return works if sum(work.weight for work in works.values()) > self.budget else {}

    def _weigh(self) -> None:
        with self._lock:
            changed = [each for each in self._visitors.values() if not each.weighed]
        for visitor in changed:
            with self._lock:
                visitor.weighed, works = True, list(visitor.works.values())
            counted: set[int] = set()
            for work in reversed(works):
                work.weight = weigh(work.things, counted)

    def _shed_results(self, ticket: Ticket, work: _Work) -> bool:
        """Whether it had any."""
        with self._lock:
            had_any = bool(work.things.pop(RESULTS, None))
            if had_any and (visitor := self._visitors.get(ticket.visitor)):
                visitor.weighed = False
            return had_any

    def _drop(self, ticket: Ticket, *, is_news: bool = True) -> None:
        with self._lock:
            if visitor := self._visitors.get(ticket.visitor):
                visitor.works.pop(ticket, None)
                visitor.weighed = False
                self._note_loss(ticket.visitor, "memory", is_news)

    def _note_loss(self, visitor: str, why: Loss, is_news: bool = True) -> None:
        self._losses[visitor] = why, is_news
        self._losses.move_to_end(visitor)
        if len(self._losses) > 10 * MOST_VISITORS:
            self._losses.popitem(last=False)
