"""Saves and loads the cancels that are still due, so that a restart finishes them."""

from typing import Final

from exchange.core.engine import DISCONNECTED
from exchange.core.reasons import CancelReason
from exchange.core.trading_day import expiry
from exchange.due_cancels import DueCancels
from exchange.risk.refusals import KILLED
from exchange.sequencer import Sequencer
from exchange.store.tables import Tables

_ORDERS: Final = "due_cancels"
_DONE: Final = "due_cancels/done"
_REASONS: Final[dict[bytes, CancelReason | None]] = {
    b"user": None,
    b"disconnect": DISCONNECTED,
    b"kill_switch": KILLED,
    b"expired": expiry.EXPIRED,
    b"close": expiry.MARKET_HOURS_OVER,
    b"close_peg": expiry.PEGGING_OVER,
    b"close_midpoint_post_only": expiry.MIDPOINT_POST_ONLY_OVER,
    b"end_of_day": expiry.SYSTEM_HOURS_OVER,
    b"end_of_night": expiry.NIGHT_OVER,
}
_NAMES: Final = {reason: name for name, reason in _REASONS.items()}


class StoredDueCancels:
    def __init__(self, tables: Tables, sequencer: Sequencer) -> None:
        self._tables, self._sequencer = tables, sequencer
        self._stored: DueCancels | None = None

    def load(self) -> None:
        engine = self._sequencer.engine
        due = DueCancels(engine)
        for items in self._tables.read(_ORDERS):
            due.orders += [
                (int(number), _REASONS[name]) for number, name in map(bytes.split, items)
            ]
        if due.orders:
            due.done = min(int(self._tables.get(_DONE)), len(due.orders))
            due.symbols = dict.fromkeys(engine.books)  # any of them may have lost an order
            self._stored = self._sequencer.due_cancels = due

    def save(self) -> None:
        tables, due = self._tables, self._sequencer.due_cancels
        if due is not self._stored:
            tables.clear(_ORDERS)
            self._stored = due
        if due is not None:
            new = due.orders[tables.length(_ORDERS) :]
            tables.append(_ORDERS, [b"%d %b" % (number, _NAMES[reason]) for number, reason in new])
            tables.put(_DONE, due.done)
