"""A deep picture of an engine, by which a loaded one is compared with the one that was saved."""

from collections import deque
from enum import Enum
from fractions import Fraction
from random import Random

from exchange.core.order import BookEntry, Order
from exchange.core.policy import Account
from exchange.core.reasons import Reason

# Set by the settings, kept only for a moment, or worked out again.
NOT_STATE = {
    "ExchangeState": {
        "_clear_at",
        "events",
        "unsaved",
        "time",
        "_open_counts",
        "conformer",
        "workload",
    },
    "BookEntry": {"ahead", "behind", "level"},
    "Book": {
        "security",
        "rulebook",
        "holding_periods",
        "widest_ranges",
        "exchange_state",
        "regime",
        "increments",
        "settling",
        "indications",
        "recorded_crosses",
    },
    "ExtendedClose": {"buys", "sells", "queued_until"},
}
_UNORDERED = (
    "watched",
    "discretionary",
    "reactive",
    "routed",
)  # the rules sort these when they use them


def names(thing):
    """Of the fields of an object, or of a class that has slots."""
    kind = thing if isinstance(thing, type) else type(thing)
    slots = [name for each in kind.__mro__ for name in getattr(each, "__slots__", ())]
    own = () if thing is kind else getattr(thing, "__dict__", ())
    found = {*slots, *getattr(kind, "__mypyc_attrs__", ()), *own} - {"__dict__"}
    return sorted(found - NOT_STATE.get(kind.__name__, set()))


def picture(thing):
    """Within it, an order or an entry is only named."""
    return {name: _plain(getattr(thing, name)) for name in names(thing)}


def _plain(thing):
    if thing is None or isinstance(thing, int | str | bytes | Enum | Fraction | type):
        return thing
    if isinstance(thing, Order | BookEntry):
        return thing.id if isinstance(thing, Order) else thing.timestamp
    if isinstance(thing, Account | Reason):
        return (thing.name, thing.port) if isinstance(thing, Account) else (thing.rule, thing.why)
    if isinstance(thing, Random):
        return thing.getstate()
    if isinstance(thing, dict):
        if any(isinstance(key, Order | BookEntry) for key in thing):  # a queue, whose order counts
            return [(_plain(key), value and _plain(value)) for key, value in thing.items()]
        return {key: _plain(value) for key, value in thing.items()}
    if isinstance(thing, list | tuple | deque | set):
        return sorted(thing) if isinstance(thing, set) else [_plain(each) for each in thing]
    return picture(thing)


def _order(order):
    entries = [(picture(entry), entry.reason) for entry in order.entries]
    return picture(order) | {"entries": entries, "ticket": _ticket(order.ticket)}


def _ticket(ticket):
    found = _plain(ticket)
    if isinstance(found, dict) and "echo" in found:  # a FIX order, whose templates have a cache
        templates = [each["replacement"][0] for each in found["changes"] if each["replacement"]]
        for each in (found["template"], *templates):
            del each["_applied"], each["_echo"]
    return found


def _book(book):
    found = picture(book)
    found["queues"] = [_plain(list(side.entries())) for side in book.sides.values()]
    found |= {name: sorted(found[name]) for name in _UNORDERED}
    found["depleted"] = [order.id for order in book.depleted if order.leaves]
    found["unreviewed"] = [entry.timestamp for entry in book.unreviewed if entry.shares]
    return found


def engine_picture(engine):
    state = engine.state
    timers = [timer for timer in sorted(state.timers) if not state.is_moot(timer[2])]
    return {
        "exchange_state": picture(state) | {"timers": _plain(timers), "next_due": None},
        "orders": [_order(order) for order in engine.orders.values()],
        "books": {symbol: _book(book) for symbol, book in engine.books.items()},
    }
