"""The store keeps work for hours, within a budget, and knows why any is missing."""

import tracemalloc
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

from ipviz.app.state import store as limits
from ipviz.app.state.editor import DataEditor
from ipviz.app.state.store import (
    NEWS,
    RESULTS,
    STATE,
    Store,
    Ticket,
    arrive,
    copy_of,
    size_in_bytes,
)

MB, HOUR = 1_000_000, 3600


@dataclass
class Clock:
    now: float = 0

    def __call__(self):
        return self.now


def visit(store, visitor, tab="tab", branch="first", query="", **more):
    hello = {"visitor": visitor, "tab": tab, "branch": branch, "query": query}
    return store.find(arrive(store, hello | {"returning": False, "original": None} | more))


def upload(things):
    editor = things["ipviz-editor"] = DataEditor(things[STATE])
    editor.open("x,y\n1,2\n3,5\n8,1\n", "mine.csv")
    editor.accept(editor.pending.loaded())


def put(store, visitor, megabytes, name="data"):
    store.put(ticket := Ticket(visitor, "tab", "first"), {name: bytes(int(megabytes * MB))})
    return ticket


def test_work_outlasts_two_hours_and_its_end_is_told():
    store = Store(100 * MB, clock := Clock())
    upload(things := visit(store, "ada"))
    things[RESULTS] = {"repair": "done"}
    clock.now = 2.5 * HOUR
    store.tidy()
    assert visit(store, "ada", returning=True) is things
    assert things[RESULTS] and NEWS not in things

    clock.now += (limits.KEPT_HOURS + 0.1) * HOUR
    assert store.tidy() == 0
    after = visit(store, "ada", query="?scene=own", returning=True)
    assert "without a visit" in after[NEWS].text
    assert after[STATE].own_dataset is None and not after[STATE].notices


def test_a_loss_is_told_in_a_new_tab_too_but_only_once():
    store = Store(100 * MB)
    upload(visit(store, "ada"))
    store.forget("ada", "memory")
    assert "short of room" in visit(store, "ada", tab="second")[NEWS].text
    assert NEWS not in visit(store, "ada", tab="third")


def test_an_address_gives_data_only_to_the_browser_that_loaded_it():
    store = Store(100 * MB)
    upload(visit(store, "ada"))
    assert visit(store, "ben", query="?scene=own")[STATE].own_dataset is None
    second = visit(store, "ada", tab="second", query="?scene=own")
    assert second[STATE].dataset.title == "mine.csv"
    lecture = visit(store, "ada", tab="third", query="?data=moons")
    assert lecture[STATE].recipe.name == "moons"
    assert lecture[STATE].own_dataset.title == "mine.csv"
    assert lecture["ipviz-editor"].state is lecture[STATE]


def test_memory_stays_within_the_budget_and_the_oldest_go_first():
    store = Store(10 * MB, clock := Clock())
    tickets = []
    for visitor in range(60):
        clock.now += 10
        tickets.append(put(store, str(visitor), 0.99))
        assert store.tidy() <= 11 * MB
    assert [ticket for ticket in tickets if store.find(ticket)] == tickets[-11:]
    assert store.tell_loss("0") == ("memory", True)


def test_one_huge_file_is_kept_and_pushes_nobody_out():
    store = Store(10 * MB, Clock())
    tickets = [put(store, str(student), 0.3) for student in range(20)] + [put(store, "big", 40)]
    store.tidy()
    assert all(map(store.find, tickets))
    second = put(store, "bigger", 41)
    store.tidy()
    assert [bool(store.find(ticket)) for ticket in [*tickets, second]] == [True] * 20 + [
        False,
        True,
    ]


@pytest.mark.parametrize(("hours_offline", "kept"), [(0.05, True), (2, True), (4, False)])
def test_a_crowd_of_larger_uploads_spares_a_class_that_is_offline(hours_offline, kept):
    store = Store(20 * MB, clock := Clock())
    tickets = [put(store, f"student {number}", 0.2 + number / 50) for number in range(20)]
    clock.now = hours_offline * HOUR
    for visitor in range(50):
        clock.now += 0.5
        put(store, str(visitor), 1.25)
        assert store.tidy() <= 21.3 * MB
    assert [bool(store.find(ticket)) for ticket in tickets] == [kept] * 20


def test_results_go_before_anyones_data():
    store = Store(2 * MB, clock := Clock())
    tickets = [put(store, str(visitor), 1, RESULTS) for visitor in range(5)]
    clock.now = HOUR
    assert store.tidy() < MB
    assert [store.find(ticket) for ticket in tickets] == [{}] * 5


def test_work_in_use_is_not_dropped_for_the_weight_of_its_results():
    store = Store(20 * MB, Clock())
    tickets = [put(store, f"student {number}", 0.3) for number in range(10)]
    for ticket in tickets:
        store.find(ticket)[RESULTS] = {"run": bytes(3 * MB // 2)}
    for visitor in range(30):
        put(store, str(visitor), 1.25)
        assert store.tidy() <= 22 * MB
    assert all(map(store.find, tickets))


def test_visitors_and_their_branches_are_limited_in_number(monkeypatch):
    monkeypatch.setattr(limits, "MOST_VISITORS", 3)
    store = Store(MB)
    tickets = [put(store, str(visitor), 0) for visitor in range(5)]
    assert [bool(store.find(ticket)) for ticket in tickets] == [False, False, True, True, True]
    for branch in range(100):
        store.put(Ticket("4", "busy", str(branch)), {})
    assert len(store.workspaces_of("4")) == limits.MOST_WORKSPACES_EACH
    assert store.find(tickets[4]), "what another tab shows is the last to go"


@pytest.mark.parametrize(
    "make",
    [
        lambda: {"view": np.ones((1000, 500))[::2]},
        lambda: [(row, f"name {row}") for row in range(1000, 30_000)],
        lambda: pd.DataFrame({"x": np.arange(9e4), "name": map(str, range(90_000))}, dtype=object),
    ],
)
def test_weights_are_near_what_was_allocated(make):
    make()
    tracemalloc.start()
    thing = make()
    allocated, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert size_in_bytes([thing, thing], set()) == pytest.approx(allocated, rel=0.25)


def test_a_copy_goes_its_own_way_and_shares_the_data():
    @dataclass
    class Choice:
        data: object
        pins: list = field(default_factory=list)

    choice = Choice(np.ones(3))
    twin = copy_of({"one": choice, "same": choice})
    twin["one"].pins.append(1)
    assert (choice.pins, twin["same"].pins) == ([], [1])
    assert twin["one"].data is choice.data


def test_a_run_that_its_address_rebuilds_is_not_called_gone():
    store = Store(100 * MB)
    news = visit(store, "ada", query="?data=moons&k=2", returning=True)[NEWS]
    assert "rebuilt from its address" in news.text and "gone" not in news.text and not news.is_bad
    assert "is gone" in visit(store, "ben", query="?scene=own", returning=True)[NEWS].text
