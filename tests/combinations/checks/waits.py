"""The times that the 2026 rules make an order wait: for a price, or for its holding period."""

from exchange.core import events
from exchange.core.reasons import CancelCause
from exchange.core.terms import SECOND_NS, OrderType, Peg, TimeInForce
from tests.combinations.checks.orders import has_trade_now, is_managed
from tests.combinations.checks.prices import beyond
from tests.combinations.checks.violation import require

AFTER_HALT_NS = 12_000_000
_CHANGE_EVENT_NS = 30 * SECOND_NS
_EXTENDED_LIFE = OrderType.MIDPOINT_EXTENDED_LIFE


def may_wait(order, terms):
    """4703(d): only a Peg Managed Order that is neither routable nor IOC waits for a price."""
    at_once = terms.route or terms.time_in_force is TimeInForce.IOC
    return terms.peg and is_managed(order, terms) and not at_once


class Waits:
    def __init__(self, market, orders):
        self.market, self.orders = market, orders
        self._off_book = {}  # since when each peg has had no price
        self._not_begun = set()
        self._served = {}  # the earliest that each holding period can end

    def follow(self, event):
        """Take each event once the market has followed it."""
        order, kind = event.order, type(event)
        if order is None:
            if self.market.halted:
                self._not_begun |= {it for it, end in self._served.items() if end > event.time}
        elif kind is events.Held and event.reason.rule == "4703(d)":
            asked = self.orders.asked(order)
            require(not asked or may_wait(order, asked.terms), "a peg waits that may not", order)
            if order.terms.order_type is not OrderType.MIDPOINT_PEG_POST_ONLY:  # 4702(b)(5)(B)
                self._off_book[order] = event.time  # anew, if a price came and went
        elif kind is events.Canceled:
            self._check_cancel(event)
        elif isinstance(event, events.Posted | events.Executed | events.Held):
            self._off_book.pop(order, None)
        elif isinstance(event, events.Accepted | events.Modified):
            self._renew(event)
        self.begin_holds()

    def _renew(self, event):
        order = event.order
        if self.orders.accepted[order] != event.time or getattr(event, "kept_priority", False):
            return
        if type(event) is events.Modified:
            return  # which may only have lowered its size
        self._off_book.pop(order, None)
        if order.terms.peg is Peg.MIDPOINT:
            self._not_begun.add(order)

    def begin_holds(self):
        """4702(b)(14)(A): a holding period begins once the midpoint is within the limit."""
        market = self.market
        if not self._not_begun or not market.trading or not market.market_hours:
            return
        for order in list(self._not_begun):
            midpoint = market.midpoint(order.sign)
            if not self.orders.open.get(order):
                self._not_begun.remove(order)
            elif midpoint and not beyond(order.sign, midpoint, order.limit):
                self._not_begun.remove(order)
                self._served[order] = market.time + self._holding_period_ns()

    def _holding_period_ns(self):
        market = self.market
        after_halt = market.resumed // _CHANGE_EVENT_NS == market.time // _CHANGE_EVENT_NS
        return AFTER_HALT_NS if after_halt else market.book.rulebook.holding_period_ns

    def check_fill(self, maker, taker):
        """4702(b)(14) and (15)."""
        asked = [self.orders.asked(it.order) for it in (maker, taker)]
        if not all(asked) or all(it.terms.order_type is not _EXTENDED_LIFE for it in asked):
            return
        for order, contra in (maker.order, taker.order), (taker.order, maker.order):
            served = order not in self._not_begun and self._served[order] <= maker.time
            require(served, "M-ELO's holding period", order)
            if order.terms.order_type is not _EXTENDED_LIFE:
                fits = contra.terms.continuous_book and has_trade_now(order)
                require(fits, "M-ELO met the continuous book", order, contra)
                for sign, side in self.market.displayed.items():
                    better = any(beyond(sign, each.ranked, maker.price) for each in side.values())
                    require(not better, "M-ELO+CB passed a better order", contra)

    def _check_cancel(self, event):
        order = event.order
        for_no_price = event.reason.rule == "4703(d)" and event.cause is CancelCause.SYSTEM
        asked = for_no_price and self.orders.asked(order)
        if asked and may_wait(order, asked.terms) and not self.market.halted:
            waited = event.time - self._off_book.get(order, event.time)
            require(waited == SECOND_NS, "a peg did not wait one second", order)

    def end(self):
        """What the clock must have ended."""
        now, is_open = self.market.time, self.orders.open
        self._off_book = {it: since for it, since in self._off_book.items() if it in is_open}
        self._served = {it: end for it, end in self._served.items() if it in is_open}
        for order, since in self._off_book.items():
            require(now < since + SECOND_NS, "a peg waited over one second", order)
        for order in self.market.book.extended_life:
            if order.terms.time_in_force is TimeInForce.IOC:
                running = now < self.orders.accepted[order] + AFTER_HALT_NS
                require(running and order not in self._not_begun, "IOC M-ELO left", order)
