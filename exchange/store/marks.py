"""Reads from a data folder the prices at which a running exchange would mark positions."""

import json
from typing import Final

from exchange.core.events.market import TradingState
from exchange.core.prices import more_aggressive
from exchange.core.trading_day.schedule import Phase
from exchange.monitoring.profit import Prices
from exchange.store.forms import HALT, QUOTE
from exchange.store.tables import Tables

_OPEN_ORDERS: Final = """SELECT o.symbol, k.side = 'buy', a.port, a.name, o.entry_displayed, o.rest
    FROM order_rows o CROSS JOIN kinds k ON k.id = o.kind JOIN accounts a ON a.id = k.account
    WHERE o.leaves"""


class StoredMarks:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        # Each account's best displayed price, by symbol and sign.
        self._quotes: dict[tuple[str, int], dict[tuple[str, str], int]] = {}
        for symbol, buys, port, name, displayed, rest in tables.db.execute(_OPEN_ORDERS):
            sign = 1 if buys else -1
            best = self._quotes.setdefault((symbol, sign), {})
            shown = [it["displayed"] for it in json.loads(rest)["entries"]] if rest else [displayed]
            for price in shown:
                best[port, name] = more_aggressive(sign, best.get((port, name), 0), price)

    def prices_for(self, symbol: str, account: tuple[str, str]) -> Prices:
        get = self._tables.get
        status = get(f"book/{symbol}/status")
        last = get(f"book/{symbol}")["last_sale"] or status["previous_close"]
        halted = HALT.read(status["halt"]).state is not TradingState.TRADING
        if halted or get("day")["phase"] == Phase.CLOSED:
            return Prices(0, 0, last)
        return Prices(self._best(symbol, 1, account), self._best(symbol, -1, account), last)

    def _best(self, symbol: str, sign: int, account: tuple[str, str]) -> int:
        venues = self._tables.get("settings")["venues"]
        prices = [it for who, it in self._quotes.get((symbol, sign), {}).items() if who != account]
        for mic, quote in self._tables.get(f"book/{symbol}/away")["quotes"].items():
            if mic not in venues or venues[mic]["protected"]:
                prices.append(QUOTE.read(quote).price(sign))
        return sign * max((sign * price for price in prices if price), default=0)
