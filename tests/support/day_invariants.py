"""What must hold of hours, halts, crosses and price controls after every command."""

from collections import Counter

from exchange.core import events, market_events
from exchange.core.hours import Phase
from exchange.core.market_events import TradingState
from exchange.core.terms import GOOD_TILL_CANCELED, Cross, OrderType, Side, TimeInForce

_IN_NO_CROSS = (OrderType.SUPPLEMENTAL, OrderType.MIDPOINT_EXTENDED_LIFE)


class DayAuditor:
    def __init__(self, market):
        self.book = market.book
        self.orders = market.engine.orders
        # As a reader of the events would know them.
        self.phase, self.halted = self.book.ledger.phase, self.book.halted

    def before(self):
        self.bands = dict(self.book.bands.limits)
        self.restricted = self.book.short_sale.days_left > 0

    def check(self, happened):
        crossing = []
        for event in happened:
            if isinstance(event, market_events.PhaseChanged):
                self.phase = event.phase
            elif isinstance(event, market_events.TradingStateChanged):
                self.halted = event.state is not TradingState.TRADING
            elif isinstance(event, events.ExecutedInCross):
                crossing.append(event)
            elif isinstance(event, market_events.Crossed):
                self._check_cross(event, crossing)
                crossing = []
            elif isinstance(event, events.Posted | events.Routed) or type(event) is events.Executed:
                self._check_trading(event)
        assert not crossing, "each execution in a cross is followed by the cross's print"
        assert (self.phase, self.halted) == (self.book.ledger.phase, self.book.halted)
        for order in self.orders.values():
            self._check_lifetime(order)
        for side in self.book.sides.values() if self.book.trading else ():
            for entry in side.entries():
                self._check_entry(entry)

    def furthest(self, order, price):
        """As near to `price` as the price band and the short sale test let the order stand."""
        sign, band, bid = order.sign, self.book.bands.limits[order.sign], self.book.national_best(1)
        if band and sign * price > sign * band:
            price = band
        if self._is_restricted(order) and price <= bid:
            return self.book.increments.behind(-1, bid)
        return price

    def _is_restricted(self, order):
        return order.side is Side.SELL_SHORT and self.book.short_sale.days_left

    def _check_trading(self, event):
        assert not self.halted
        assert self.phase is not Phase.CLOSED
        terms, sign = event.order.terms, event.order.sign
        assert terms.cross is None or terms.time_in_force is not TimeInForce.IOC
        if terms.peg or terms.time_in_force is TimeInForce.GTC:
            assert self.phase is Phase.MARKET_HOURS
        price = event.ranked if isinstance(event, events.Posted) else event.price
        bands = self.bands[sign], self.book.bands.limits[sign]  # they may have moved meanwhile
        assert any(not band or sign * price <= sign * band for band in bands)
        if self.restricted and self._is_restricted(event.order):
            was_displayed = isinstance(event, events.Executed) and event.displayed == price
            assert was_displayed or price > self.book.away.best[1]

    def _check_cross(self, printed, fills):
        for sign in (1, -1):
            assert sum(f.shares for f in fills if f.order.sign == sign) == printed.shares
        assert all(count == 2 for count in Counter(f.match_number for f in fills).values())
        for fill in fills:
            order, terms = fill.order, fill.order.terms
            assert fill.price == printed.price
            assert not order.limit or order.sign * fill.price <= order.sign * order.limit
            assert terms.order_type not in _IN_NO_CROSS
            assert terms.time_in_force is not TimeInForce.IOC or terms.cross in (
                None,
                printed.cross,
                Cross.HALT,
            )
            if not self.book.rulebook.edition.minimum_quantity_in_crosses:
                assert not terms.minimum_quantity
                assert terms.order_type is not OrderType.MIDPOINT_PEG_POST_ONLY
            if self.restricted and self._is_restricted(order) and not fill.displayed:
                assert fill.price > self.book.away.best[1]

    def _check_lifetime(self, order):
        terms = order.terms
        if order.trip is not None:
            return  # it ends once its shares are back
        if self.phase is Phase.CLOSED:
            assert terms.time_in_force in GOOD_TILL_CANCELED
            assert not order.entries
        elif self.phase is Phase.POST_MARKET:
            assert terms.time_in_force is not TimeInForce.DAY
            assert terms.order_type not in (*_IN_NO_CROSS, OrderType.MIDPOINT_PEG_POST_ONLY)
        elif self.book.ordinary and order in self.book.waiting:
            assert terms.cross is Cross.CLOSING
        if terms.time_in_force is TimeInForce.IOC:
            assert terms.cross in (Cross.OPENING, Cross.CLOSING) or self.halted

    def _check_entry(self, entry):
        order = entry.order
        assert order not in self.book.waiting
        if order.terms.peg or order.terms.time_in_force is TimeInForce.GTC:
            assert self.phase is Phase.MARKET_HOURS
        band = self.book.bands.limits[order.sign]
        assert not band or order.sign * entry.ranked <= order.sign * band
        if self._is_restricted(order) and entry.displayed != entry.ranked:
            assert entry.ranked > self.book.national_best(1)
