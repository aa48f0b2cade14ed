"""Keeps a plain client's orders and positions, and turns instructions into requests."""

from abc import abstractmethod
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from plain.link import Link, Told


@dataclass
class Order:
    terms: Told
    token: str
    open: int = 0
    filled: int = 0
    prevented: int = 0  # by self-match prevention
    replacement: str = ""  # on FIX, the ClOrdID of a replace that is unanswered


def ticks(price: str | None) -> int:
    return int(Decimal(price or 0) * 10_000)


class Book(Link):
    def __init__(self) -> None:
        super().__init__()
        self.orders: dict[str, Order] = {}  # by every token that each has had
        self.positions: Counter[str] = Counter()
        self.fills: dict[object, int] = {}
        self.last_price = ""
        self.begin_day()

    @abstractmethod
    def enter(self, order: Order, told: Told) -> None: ...

    @abstractmethod
    def amend(self, order: Order, size: int, told: Told) -> None: ...

    def trade(self, told: Told) -> None:
        ref = told["ref"]
        if "order" not in told:
            order = self.orders[ref]
            self.amend(order, order.filled + told.get("open_shares", order.open), told)
            return
        terms = dict(told["order"])
        if told["action"] == "top_up":
            terms["shares"] = told["total_shares"] - self.orders[told["of"]].open
        if told["action"] == "sell_position":
            terms["shares"] = self.positions[terms["symbol"]]
            terms["price"] = terms["price"] or self.last_price
        self.orders[ref] = Order(terms, ref, terms["shares"])
        self.enter(self.orders[ref], told)

    def on_fill(self, order: Order, match: object, shares: int, price: Decimal) -> None:
        order.filled += shares
        self.fills[match] = shares if order.terms["side"] == "buy" else -shares
        self.positions[order.terms["symbol"]] += self.fills[match]
        self.last_price = str(price)

    def on_break(self, order: Order, match: object) -> None:
        self.positions[order.terms["symbol"]] -= self.fills[match]
