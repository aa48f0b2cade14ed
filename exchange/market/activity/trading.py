"""Enters and cancels the background traders' orders in one symbol."""

from random import Random
from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.prices import crosses, locks
from exchange.core.terms import ROUND_LOT, Cross, OrderType, Peg, Terms, TimeInForce
from exchange.market.activity.prices import Ladders
from exchange.market.desk import Desk

MAX_AT_LEVEL: Final = 4
_MAX_SWEEP: Final = 5_000  # shares
_SIZES: Final = (100, 100, 100, 100, 200, 200, 300, 500)
_TAKEN: Final = (10, 37, 50, *_SIZES)
_DISPLAYED: Final = Terms()
_IOC: Final = Terms(time_in_force=TimeInForce.IOC)
_MIDPOINT: Final = Terms(OrderType.NON_DISPLAYED, TimeInForce.DAY, peg=Peg.MIDPOINT)


class Traders:
    def __init__(self, desk: Desk, book: Book, random: Random, orders: list[Order]) -> None:
        self._desk, self._book, self._random, self._orders = desk, book, random, orders

    def cancel_all(self) -> None:
        for order in self._live():
            self._desk.cancel(order)

    def cancel_stale(self, ladders: Ladders) -> None:
        for order in self._displayed():
            if order.limit not in ladders[order.sign]:
                self._desk.cancel(order)

    def sweep(self, ladders: Ladders) -> None:
        """Take the displayed orders that the price has moved through, picking off stale quotes."""
        for sign, ladder in ladders.items():
            if ladder and locks(sign, ladder[0], self._book.sides[-sign].best_displayed()):
                levels = self._book.sides[-sign].levels_through(ladder[0])
                shares = sum(level.displayed_shares for level in levels)
                self._take(sign, min(shares, _MAX_SWEEP), ladder[0])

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
            self._desk.cancel(order, self._random.choice((0, 0, 0, ROUND_LOT)))

    def take(self, sign: int, contra: list[int]) -> None:
        self._take(sign, self._random.choice(_TAKEN), contra[0])

    def hide(self, sign: int, contra: list[int]) -> None:
        """Enter a midpoint peg on this side, or cancel the one that is there."""
        if resting := [order for order in self._live() if order.terms.peg and order.sign == sign]:
            self._desk.cancel(resting[0])
        elif self._book.in_continuous_trading:
            self._enter(sign, self._random.choice(_SIZES), contra[0], _MIDPOINT)

    def join_cross(self, cross: Cross, ladders: Ladders) -> None:
        """Enter a buy and a sell that will match, so that the cross prints."""
        if any(order.terms.cross is cross for order in self._live()):
            return
        paired, terms = self._random.randint(10, 50), _IOC._replace(cross=cross)
        for sign in (1, -1) if all(ladders.values()) else ():
            lots = paired + self._random.randint(0, 1)
            self._enter(sign, lots * ROUND_LOT, ladders[-sign][-1], terms)

    def _post(self, sign: int, price: int) -> None:
        book = self._book
        contras = book.national_best(-sign), book.sides[-sign].best_displayed()
        if not any(locks(sign, price, contra) for contra in contras):
            self._enter(sign, self._random.choice(_SIZES), price, _DISPLAYED)

    def _take(self, sign: int, shares: int, limit: int) -> None:
        """Send an IOC, unless its price could set off the short sale test.

        One sale can do that where a nickel is a tenth of the price.
        """
        if not crosses(1, self._book.short_sale.trigger + 1, limit):
            self._enter(sign, shares, limit, _IOC)

    def _enter(self, sign: int, shares: int, limit: int, terms: Terms) -> None:
        self._orders.append(self._desk.enter(self._book, sign, shares, limit, terms))

    def _live(self) -> list[Order]:
        self._orders = [order for order in self._orders if order.leaves]
        return self._orders

    def _displayed(self) -> list[Order]:
        return [order for order in self._live() if not (order.terms.peg or order.terms.cross)]
