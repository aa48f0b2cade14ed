"""Builds the displayed book from ITCH messages."""

from collections.abc import Iterator
from decimal import Decimal
from heapq import nlargest, nsmallest
from typing import Final, NamedTuple

from exchange.core.events.market import TradingState
from protocols.layout import Values
from protocols.prices import format_price

_STATES: Final = {
    "T": TradingState.TRADING,
    "P": TradingState.PAUSED,
    "Q": TradingState.QUOTING,
    "H": TradingState.HALTED,
}
_SHARES_REMOVED: Final = {"E": "executed_shares", "C": "executed_shares", "X": "canceled_shares"}


class BookError(ValueError):
    """A message does not fit the book, so an earlier one was missed or wrong."""


class DisplayedOrder(NamedTuple):
    reference: int
    shares: int
    firm: str  # empty unless it is attributed


class Level(NamedTuple):
    price: Decimal
    shares: int
    orders: tuple[DisplayedOrder, ...]  # oldest first


_Queue = dict[int, DisplayedOrder]


class Book:
    """Holds one symbol's displayed orders, odd lots included."""

    def __init__(self, symbol: str) -> None:
        self.symbol = symbol
        self.state = TradingState.HALTED  # as ITCH has it, until a Trading Action says otherwise
        self._sides: dict[str, dict[int, _Queue]] = {"B": {}, "S": {}}
        self._places: dict[int, tuple[str, int]] = {}  # side and price, by reference

    @property
    def best_bid(self) -> Level | None:
        return next(iter(self.bids(1)), None)

    @property
    def best_offer(self) -> Level | None:
        return next(iter(self.offers(1)), None)

    def bids(self, depth: int | None = None) -> list[Level]:
        """Returns this side's price levels, best first."""
        return list(self._levels("B", depth))

    def offers(self, depth: int | None = None) -> list[Level]:
        """Returns this side's price levels, best first."""
        return list(self._levels("S", depth))

    def _levels(self, side: str, depth: int | None) -> Iterator[Level]:
        queues, best = self._sides[side], nlargest if side == "B" else nsmallest
        for price in best(len(queues) if depth is None else depth, queues):
            orders = tuple(queues[price].values())
            yield Level(Decimal(format_price(price)), sum(each.shares for each in orders), orders)

    def _apply(self, fields: Values) -> None:
        letter = fields["type"]
        if letter in "AF":
            firm = fields.get("attribution", "")
            order = DisplayedOrder(fields["order_reference_number"], fields["shares"], firm)
            self._add(order, fields["side"], fields["price"])
        elif letter in _SHARES_REMOVED:
            self._reduce(fields["order_reference_number"], fields[_SHARES_REMOVED[letter]])
        elif letter == "D":
            self._remove(fields["order_reference_number"])
        elif letter == "U":
            side, old = self._remove(fields["original_order_reference_number"])
            new = DisplayedOrder(fields["new_order_reference_number"], fields["shares"], old.firm)
            self._add(new, side, fields["price"])
        elif letter == "H":
            self.state = _STATES.get(fields["trading_state"], TradingState.HALTED)

    def _add(self, order: DisplayedOrder, side: str, price: int) -> None:
        if order.reference in self._places:
            raise BookError(f"order {order.reference} is already on the book of {self.symbol}")
        if side not in self._sides:
            raise BookError(f"order {order.reference} has side {side!a}, not B or S")
        self._places[order.reference] = side, price
        self._sides[side].setdefault(price, {})[order.reference] = order

    def _place(self, reference: int) -> tuple[str, int]:
        if reference not in self._places:
            raise BookError(f"order {reference} is not on the book of {self.symbol}")
        return self._places[reference]

    def _reduce(self, reference: int, shares: int) -> None:
        side, price = self._place(reference)
        queue = self._sides[side][price]
        order = queue[reference]
        if shares > order.shares:
            raise BookError(f"order {reference} has {order.shares} shares, not {shares}")
        if shares < order.shares:
            queue[reference] = order._replace(shares=order.shares - shares)
        else:
            self._remove(reference)

    def _remove(self, reference: int) -> tuple[str, DisplayedOrder]:
        side, price = self._place(reference)
        del self._places[reference]
        queues = self._sides[side]
        order = queues[price].pop(reference)
        if not queues[price]:
            del queues[price]
        return side, order


class Books:
    """Holds the book of every symbol in one session."""

    def __init__(self) -> None:
        self.by_symbol: dict[str, Book] = {}
        self._by_locate: dict[int, Book] = {}

    def apply(self, fields: Values) -> Book | None:
        """Take a decoded message, and give the book that it is about, if any."""
        locate = fields.get("stock_locate", 0)
        if fields["type"] == "R" and locate not in self._by_locate:
            self._by_locate[locate] = self.by_symbol[fields["stock"]] = Book(fields["stock"])
        if not locate:
            return None
        if (book := self._by_locate.get(locate)) is None:
            raise BookError(f"no Stock Directory message has given the locate {locate}")
        book._apply(fields)
        return book
