"""Which work a browser gets when it loads a page."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypedDict
from urllib.parse import parse_qsl

from ipviz.app.state import links
from ipviz.app.state.app_state import AppState
from ipviz.app.state.visitors.copying import copy_of
from ipviz.app.state.visitors.store import KEPT_HOURS, Loss, Store, Things, Ticket

STATE = "ipviz-state"
NEWS = "ipviz-news"

# What a link leaves in place, beside the upload itself: how it was read.
_EDITOR = "ipviz-editor"
_AGAIN = "If you had loaded a file, load it again on the Data page."
_LOSSES: dict[Loss, str] = {
    "restart": f"Your earlier work is gone, because the server was restarted. {_AGAIN}",
    "time": f"Your earlier work was dropped after {KEPT_HOURS} hours without a visit. {_AGAIN}",
    "memory": f"Your earlier work was dropped, because the server ran short of room. {_AGAIN}",
    "discarded": "Your data and work were discarded, as you asked.",
}


class Hello(TypedDict):
    """What the browser says of itself; see js/visit.js."""

    visitor: str
    tab: str
    branch: str
    # Whether it has shown this branch before.
    returning: bool
    # The tab that this one is a duplicate of.
    original: str | None
    query: str


@dataclass(frozen=True)
class News:
    """Something to tell the visitor, for as long as the data with this fingerprint is on show."""

    text: str
    fingerprint: object
    is_bad: bool


def arrive(store: Store, hello: Hello) -> Ticket:
    """The ticket of the work that this page had; or else of one that is made from its address."""
    ticket = Ticket(hello["visitor"], hello["tab"], hello["branch"])
    if hello["original"] and store.find(ticket) is None:
        store.copy_tab(ticket.visitor, hello["original"], ticket.tab)
    if store.find(ticket) is not None:
        return ticket

    earlier = list(store.works_of(ticket.visitor).values())
    loss, is_news = store.tell_loss(ticket.visitor)
    query = dict(parse_qsl(hello["query"].removeprefix("?"), keep_blank_values=True))
    names_a_scene = not query.keys().isdisjoint(links.LINK_KEYS)
    asks_for_own = query.get("scene") == "own"
    own = _own_work(earlier if asks_for_own else [] if names_a_scene else earlier[-1:])
    if hello["returning"] or (is_news and own is None):
        things = _open_link({} if asks_for_own else query, earlier)
        text = _LOSSES[loss] + " Meanwhile, here is an example." * asks_for_own
        _tell(things, text, is_bad=loss != "discarded")
    elif own is not None:
        things = copy_of(own)
        things[STATE].arrival = {key: query[key] for key in query if key != "scene"}
        if asks_for_own:
            # It may be someone else's address, and the visitor must not take this for their data.
            title = things[STATE].dataset.title
            text = f"An address cannot carry data. This is {title}, which this browser had open."
            _tell(things, text, is_bad=False)
    else:
        things = _open_link(query, earlier)
    store.put(ticket, things)
    return ticket


def _own_work(works: list[Things]) -> Things | None:
    """The latest that shows data which no link can carry."""
    return next((things for things in reversed(works) if not things[STATE].linkable), None)


def _open_link(query: Mapping[str, str], earlier: list[Things]) -> Things:
    """Just what the link says, with the visitor's latest upload at hand in the Data menu."""
    state = links.from_query(query)
    uploads = [things for things in earlier if things[STATE].own_dataset is not None]
    if not uploads:
        return {STATE: state}
    things = copy_of({name: uploads[-1][name] for name in (STATE, _EDITOR) if name in uploads[-1]})
    before: AppState = things[STATE]
    on_show = before.dataset is before.own_dataset
    state.own_dataset = before.own_dataset
    state.own_settings = before.settings if on_show else before.own_settings
    # In place, because the editor refers to it.
    vars(before).update(vars(state))
    return things


def _tell(things: Things, text: str, *, is_bad: bool) -> None:
    things[NEWS] = News(text, things[STATE].dataset.fingerprint, is_bad)
