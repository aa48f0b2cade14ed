"""Saves and loads the core's timers: expiries, alarms and away venues' answers."""

import json
from typing import Final

from exchange.core.commands import Alarm, AlarmKind, ChildAnswered, Command, Expire
from exchange.core.state import ExchangeState, UnsavedChanges
from exchange.store.forms import VENUE
from exchange.store.json_values import Plain, to_json
from exchange.store.tables import Tables

_ADD: Final = "INSERT INTO timers VALUES (?, ?, ?)"


def write_timers(tables: Tables, state: ExchangeState, unsaved: UnsavedChanges) -> None:
    """Save the new timers, and delete those that have fired.

    Any stored timer that sorts before the earliest pending one has fired.
    """
    new, first = unsaved.timers, state.timers[0][:2] if state.timers else None
    if unsaved.timers_cleared or (unsaved.commands and first is None):
        tables.write("DELETE FROM timers")
        new = state.timers
    elif unsaved.commands and first is not None:
        tables.write("DELETE FROM timers WHERE (due, place) < (?, ?)", *first)
        new = [timer for timer in new if timer[:2] >= first]
    tables.write_rows(_ADD, [(due, place, to_json(_write(it))) for due, place, it in new])


def load_timers(tables: Tables, state: ExchangeState) -> None:
    """Load the pending timers in sorted order, which is already a valid heap."""
    rows = tables.db.execute("SELECT due, place, command FROM timers ORDER BY due, place")
    state.timers = [(due, place, _read(due, json.loads(plain))) for due, place, plain in rows]
    state.next_due = state.timers[0][0] if state.timers else None


def _write(command: Command) -> Plain:
    if isinstance(command, Expire):
        return {"timer": "expire", "order": command.order_id}
    if isinstance(command, Alarm):
        return {"timer": command.kind, "symbol": command.symbol}
    if not isinstance(command, ChildAnswered):
        raise TypeError(f"a timer of {type(command).__name__} has no stored form")
    child = {"shares": command.shares, "price": command.price, "sweeps": command.sweeps}
    return {
        "timer": "child",
        "order": command.order_id,
        "venue": VENUE.write(command.venue),
        **child,
    }


def _read(due: int, plain: Plain) -> Command:
    if plain["timer"] == "expire":
        return Expire(due, plain["order"])
    if plain["timer"] == "child":
        return ChildAnswered(
            due,
            order_id=plain["order"],
            venue=VENUE.read(plain["venue"]),
            shares=plain["shares"],
            price=plain["price"],
            sweeps=plain["sweeps"],
        )
    return Alarm(due, AlarmKind(plain["timer"]), plain["symbol"])
