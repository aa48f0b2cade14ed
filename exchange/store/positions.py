"""Rebuilds positions from the stored fills, and stores the corporate actions and fees they need."""

from bisect import bisect_right
from fractions import Fraction
from typing import Final

from exchange.core.events import Liquidity
from exchange.monitoring.positions import AppliedAction, Positions
from exchange.settings.fees import FeeSettings
from exchange.store.tables import Tables

_ACTIONS: Final = "applied_actions"
_FEES: Final = "fees"
# Prices are multiplied in Python, since SQLite's sums overflow at 64 bits. Each group lies between
# two corporate actions, so any one of its rows can give the time and the match number.
_FILLS: Final = """SELECT a.port, a.name, o.symbol, k.side = 'buy', e.price, e.liquidity,
        sum(e.shares * (b.cause IS NULL)), e.time, e.match_number
    FROM execution_rows e CROSS JOIN order_rows o ON o.id = e.order_id
    JOIN kinds k ON k.id = o.kind JOIN accounts a ON a.id = k.account
    LEFT JOIN breaks b ON b.match_number = e.match_number AND b.order_id = e.order_id
    WHERE a.port != '' GROUP BY 1, 2, 3, 4, 5, 6, actions_before(e.time, e.match_number)"""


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
    moments = []
    for symbol, time, next_match, dividend, split, price in tables.get(_ACTIONS) or ():
        action = AppliedAction(time, next_match, dividend, Fraction(split), price)
        positions.add_action(symbol, action)
        moments.append((time, next_match))
    moments.sort()
    tables.db.create_function("actions_before", 2, lambda *fill: bisect_right(moments, fill))
    for port, name, symbol, buys, price, flag, shares, time, match in tables.db.execute(_FILLS):
        position, sign = positions.position(port, name, symbol), 1 if buys else -1
        position.add(sign, shares, price, Liquidity(flag))
        positions.backdate(position, symbol, sign * shares, time, match)
