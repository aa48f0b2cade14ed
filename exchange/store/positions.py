"""Rebuilds positions from the stored fills, and stores the corporate actions and fees they need."""

from bisect import bisect_right
from fractions import Fraction
from typing import Any, Final

from exchange.core.events import Liquidity
from exchange.monitoring.positions import AppliedAction, Positions
from exchange.settings.fees import FeeSettings
from exchange.store.tables import Tables

_ACTIONS: Final = "applied_actions"
_FEES: Final = "fees"
_DROPPED: Final = "dropped_fills"  # rows as `_FILLS` gives them
# Prices are multiplied in Python, since SQLite's sums overflow at 64 bits. Each group lies between
# two corporate actions, so any one of its rows can give the time and the match number.
_FILLS: Final = """SELECT a.port, a.name, o.symbol, k.side = 'buy', e.price, e.liquidity,
        sum(e.shares * (b.cause IS NULL)), e.time, e.match_number
    FROM execution_rows e CROSS JOIN order_rows o ON o.id = e.order_id
    JOIN kinds k ON k.id = o.kind JOIN accounts a ON a.id = k.account
    LEFT JOIN breaks b ON b.match_number = e.match_number AND b.order_id = e.order_id
    WHERE a.port != '' AND {}
    GROUP BY 1, 2, 3, 4, 5, 6, actions_before(e.time, e.match_number)"""


class PositionWriter:
    def __init__(self, tables: Tables, positions: Positions, fees: FeeSettings) -> None:
        self._tables, self._positions = tables, positions
        self._fees: FeeSettings | None = fees  # until they are stored, for `openbell export`
        self._action_count = positions.action_count

    def save(self) -> None:
        if self._fees is not None:
            self._tables.put(_FEES, self._fees.model_dump(mode="json"))
            self._fees = None
        if self._action_count != self._positions.action_count:
            self._action_count = self._positions.action_count
            rows = [
                (symbol, each.time, each.next_match, each.dividend, str(each.split), each.price)
                for symbol, actions in self._positions.actions.items()
                for each in actions
            ]
            self._tables.put(_ACTIONS, rows)


def load_fees(tables: Tables) -> FeeSettings:
    """Return the fee settings of the latest start, or the defaults if none are stored."""
    return FeeSettings.model_validate(tables.get(_FEES) or {})


def load_positions(tables: Tables, positions: Positions) -> None:
    positions.clear()
    for symbol, time, next_match, dividend, split, price in tables.get(_ACTIONS) or ():
        action = AppliedAction(time, next_match, dividend, Fraction(split), price)
        positions.add_action(symbol, action)
    for port, name, symbol, buys, price, flag, shares, time, match in _totals(tables, "true"):
        position, sign = positions.position(port, name, symbol), 1 if buys else -1
        position.add(sign, shares, price, Liquidity(flag))
        positions.backdate(position, symbol, sign * shares, time, match)


def keep_totals(tables: Tables, which: str) -> None:
    """Store the totals of the fills that meet an SQL condition, before those are dropped."""
    if totals := _totals(tables, which):
        tables.put(_DROPPED, totals)


def _totals(tables: Tables, which: str) -> list[list[Any]]:
    """Total the fills that meet an SQL condition, together with those that were dropped."""
    moments = sorted((time, match) for _, time, match, *_ in tables.get(_ACTIONS) or ())
    tables.db.create_function("actions_before", 2, lambda *fill: bisect_right(moments, fill))
    totals: dict[tuple[Any, ...], list[Any]] = {}
    for row in (*(tables.get(_DROPPED) or ()), *tables.db.execute(_FILLS.format(which))):
        *group, shares, time, match = row
        key = *group, bisect_right(moments, (time, match))
        totals.setdefault(key, [*group, 0, time, match])[len(group)] += shares
    return list(totals.values())
