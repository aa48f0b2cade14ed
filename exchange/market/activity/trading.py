"""Enters and cancels the background traders' orders in one symbol."""

from collections.abc import Iterable
from random import Random
from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.prices import locks
from exchange.core.terms import Cross, OrderType, Peg, Terms, TimeInForce
from exchange.market.activity.prices import Ladders
from exchange.market.activity.profile import LEVELS, MAX_AT_LEVEL, Profile
from exchange.market.desk import Desk

_TAKEN: Final = (5, 15, 30, 50, 100, 100, 100, 100, 100, 200)  # in hundredths of a round lot
_DISPLAYED: Final = Terms()
_IOC: Final = Terms(time_in_force=TimeInForce.IOC)
_MIDPOINT: Final = Terms(OrderType.NON_DISPLAYED, TimeInForce.DAY, peg=Peg.MIDPOINT)


class Traders:
    def __init__(self, desk: Desk, book: Book, random: Random, orders: list[Order]) -> None:
        self._desk, self._book, self._random, self._orders = desk, book, random, orders

    def enter(self, sign: int, shares: int, limit: int, terms: Terms) -> None:
        self._orders.append(self._desk.enter(self._book, sign, shares, limit, terms))

    def cancel(self, orders: Iterable[Order]) -> None:
        for order in orders:
            self._desk.cancel(order)

    def cancel_all(self) -> None:
        self.cancel(self._live())

    def for_cross(self, cross: Cross | None) -> list[Order]:
        return [order for order in self._live() if order.terms.cross is cross]

    def imbalance_only(self) -> list[Order]:
        return [it for it in self._live() if it.terms.order_type is OrderType.IMBALANCE_ONLY]

    def cancel_stale(self, ladders: Ladders, hidden_sign: int = 0) -> None:
        """Cancel the orders that are off the levels, and any midpoint peg but on `hidden_sign`."""
        for order in self.for_cross(None):
            if order.terms.peg:
                stale = order.sign != hidden_sign or order.limit != self._cap(order.sign, ladders)
            else:
                stale = order.limit not in ladders[order.sign]
            if stale:
                self._desk.cancel(order)

    def sweep(self, ladders: Ladders) -> None:
        """Take the displayed orders that the price has moved through, picking off stale quotes."""
        for sign, ladder in ladders.items():
            side = self._book.sides[-sign]
            for _ in range(LEVELS):
                if not (ladder and locks(sign, ladder[0], price := side.best_displayed())):
                    break
                shares = sum(level.displayed_shares for level in side.levels_through(price))
                most = Profile.of(self._book).depth
                self.enter(sign, min(shares, most), price, _IOC)
                if side.best_displayed() == price:
                    break

    def fill_gaps(self, ladders: Ladders) -> None:
        quoted = {(order.sign, order.limit) for order in self._displayed()}
        for sign, ladder in ladders.items():
            for price in ladder:
                if (sign, price) not in quoted:
                    self._post(sign, price)

    def add(self, sign: int, ladder: list[int]) -> None:
        """Post an order at a random level, more often near the best price."""
        price = ladder[min(self._random.randrange(len(ladder)) for _ in range(2))]
        if sum(order.limit == price for order in self._displayed()) < MAX_AT_LEVEL:
            self._post(sign, price)

    def cancel_one(self, sign: int) -> None:
        """Cancel or reduce a random order, but not the last at its price, which would be
        re-entered.
        """
        orders = [order for order in self._displayed() if order.sign == sign]
        limits = [order.limit for order in orders]
        if spare := [order for order in orders if limits.count(order.limit) > 1]:
            order = self._random.choice(spare)
            self._desk.cancel(order, self._random.choice((0, 0, 0, self._book.round_lot)))

    def take(self, sign: int, limit: int) -> None:
        profile = Profile.of(self._book)
        shares = self._random.choice(_TAKEN) * profile.trade_lots * profile.lot // 100
        self.enter(sign, max(shares, 1), limit, _IOC)

    def hide(self, sign: int, ladders: Ladders) -> None:
        """Perhaps enter a midpoint peg, if there is none."""
        profile, cap = Profile.of(self._book), self._cap(sign, ladders)
        resting = any(order.terms.peg for order in self.for_cross(None))
        if cap and not resting and self._random.random() < profile.hidden_chance:
            self.enter(sign, profile.trade_lots * profile.lot, cap, _MIDPOINT)

    def _cap(self, sign: int, ladders: Ladders) -> int:
        """Return a peg's limit, which keeps a client from luring it away with a quote."""
        if not all(ladders.values()):
            return 0
        return self._book.increments.round(-sign, (ladders[1][0] + ladders[-1][0]) // 2)

    def _post(self, sign: int, price: int) -> None:
        book = self._book
        contras = book.national_best(-sign), book.sides[-sign].best_displayed()
        if not any(locks(sign, price, contra) for contra in contras):
            mean = Profile.of(book).order_lots
            lots = self._random.randint((mean + 1) // 2, mean * 3 // 2)
            self.enter(sign, lots * book.round_lot, price, _DISPLAYED)

    def _live(self) -> list[Order]:
        self._orders = [order for order in self._orders if order.leaves]
        return self._orders[:]

    def _displayed(self) -> list[Order]:
        return [order for order in self.for_cross(None) if not order.terms.peg]
