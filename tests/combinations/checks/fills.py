"""What every execution outside a cross must satisfy."""

from exchange.core import events
from exchange.core.policy import MinimumQuantityMode
from exchange.core.terms import SECOND_NS, OrderType, Peg, Sweep, TimeInForce
from exchange.core.trading_day.schedule import Phase
from tests.combinations.checks import extended_close
from tests.combinations.checks.orders import (
    has_discretion,
    has_trade_now,
    is_managed,
    minimum,
    sets_off_trade_now,
    would_self_match,
)
from tests.combinations.checks.prices import at_or_beyond, beyond, midpoint, worst
from tests.combinations.checks.violation import require

_UNRANKED = (OrderType.SUPPLEMENTAL, OrderType.MIDPOINT_EXTENDED_LIFE)
_TRADE_NOW = ("4703(m)", "4703(n)")
_BLOCK_SHARES = 5000


class Fills:
    """An order's pass over the book is one step, so any NBBO since its start may price it."""

    def __init__(self, market, orders):
        self.market, self.orders = market, orders

    def begin(self):
        self._pass, self._needs_block = [], False
        self._nbbos, self._last_fill = [self.market.nbbo()], 0
        self._posted = None
        self._sent = {}  # by order: the venues and prices that it has routed to

    def end(self):
        self._end_pass()

    def follow(self, event):
        """Take any event but a fill on the book, before the market has followed it."""
        kind = type(event)
        if kind is events.ExecutedAway:
            self._check_away(event)
        elif kind is events.Routed:
            self._sent.setdefault(event.order, set()).add((event.venue, event.price))
        if kind in (events.ExecutedAway, events.Accepted) or isinstance(event, events.Posted):
            self._end_pass()
            # Trade Now answers a posting as part of the same step.
            posted = event.order if isinstance(event, events.Posted) else None
            if posted is not self._posted or not posted or event.displayed:  # else its reserve
                self._nbbos = [self.market.nbbo()] if posted else []
            self._posted, self._last_fill = posted, 0
        elif kind is events.Withdrawn:
            self._nbbos.append(self.market.nbbo())

    def check(self, maker, taker):
        market, orders = self.market, self.orders
        same = (maker.shares, maker.price, maker.match_number)
        require(same == (taker.shares, taker.price, taker.match_number), "sides differ", maker)
        require(maker.order.sign == -taker.order.sign, "sides differ", maker)
        if self._pass and self._pass[-1][1].order is not taker.order:
            self._end_pass()
            if taker.reason.rule not in _TRADE_NOW:
                del self._nbbos[: self._last_fill]
        self._pass.append((maker, taker))
        self._nbbos.append(market.nbbo())
        self._last_fill = len(self._nbbos)
        if not orders.asked(maker.order) or not orders.asked(taker.order):
            return
        for fill in maker, taker:
            self._check_order(fill)
            self._check_trade_through(fill, taker)
        if extended_close.takes_part(maker.order) or extended_close.takes_part(taker.order):
            extended_close.check_fill(maker, taker, market)
            return
        prevented = would_self_match(taker.order, maker.order, market.year)
        require(not prevented, "self-match", maker, taker)
        self._check_maker(maker, taker)
        self._check_taker(maker, taker)
        self._check_pilot(maker, taker)

    def _check_order(self, fill):
        """What holds for either side, here or at another market."""
        market, order, sign = self.market, fill.order, fill.order.sign
        limit, terms, side = self.orders.asked(order)
        require(market.trading, "fill while not trading", fill)
        pegged = terms.peg or terms.discretion_peg or terms.order_type in _UNRANKED
        if pegged or terms.time_in_force is TimeInForce.GTC:
            require(market.market_hours, "fill outside its hours", fill)
        after_close = market.phase is Phase.POST_MARKET and terms.time_in_force is TimeInForce.DAY
        require(not after_close, "fill outside its hours", fill)
        if terms.time_in_force is TimeInForce.TIMED and order.expires:
            require(fill.time <= order.expires, "fill outside its hours", fill)
        if beyond(sign, fill.price, limit):
            require(has_discretion(terms) and not fill.reference, "fill beyond the limit", fill)
            require(not beyond(sign, fill.price, terms.discretion_price), "beyond the range", fill)
        require(not beyond(sign, fill.price, self.orders.collars.get(order, 0)), "collar", fill)
        require(market.within_bands(sign, fill.price), "fill beyond a price band", fill)
        if market.is_restricted(side) and fill.price != fill.displayed:
            require(fill.price > market.national_best(1), "short sale at the bid", fill)

    def _was_crossed(self):
        return any(beyond(1, bid, offer) for bid, offer in self._nbbos)

    def _check_trade_through(self, fill, taker):
        market, order, sign = self.market, fill.order, fill.order.sign
        through_own = beyond(sign, fill.price, market.own(-sign))
        require(not through_own, "trade-through of Nasdaq's quote", fill)
        if not beyond(sign, fill.price, market.protected(-sign)):
            return
        if fill is taker and order in market.sweeping:
            return
        quotes = market.protected_quotes(-sign)
        better = {(v, price) for v, price in quotes.items() if beyond(sign, fill.price, price)}
        if fill is taker and order.terms.route in ("MOPP", "MOPB"):
            better -= self._sent.get(order, set())
            better = {
                it for it in better if not order.routing or it[0] not in order.routing.visited
            }
        elif fill is not taker:
            better = {it for it in better if it[0] not in market.swept.get(order, ())}
        firm = fill.price == fill.displayed or order.terms.peg is Peg.MIDPOINT
        require(not better or (firm and self._was_crossed()), "trade-through", fill)

    def _check_maker(self, maker, taker):
        order, terms = maker.order, self.orders.asked(maker.order).terms
        taken_by = self.orders.asked(taker.order).terms
        met = maker.shares >= minimum(terms, maker.shares + maker.leaves)
        require(met, "fill under a posted minimum", maker)
        if terms.order_type is OrderType.SUPPLEMENTAL:
            bid, offer = self.market.nbbo()
            at_quote = maker.price == (bid if order.sign > 0 else offer)
            sound = at_quote and not at_or_beyond(1, bid, offer)
            require(sound and taker.order.terms.route, "Supplemental fill", maker)
        elif OrderType.MIDPOINT_EXTENDED_LIFE in (terms.order_type, taken_by.order_type):
            self._check_extended_life(maker, taker)
        else:
            self._check_priority(maker, taker)
            if terms.peg is Peg.MIDPOINT:
                self._check_midpoint(maker)
            if terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
                self._check_lock(maker, taker)

    def _check_extended_life(self, maker, taker):
        market = self.market
        at_midpoint = maker.price in (market.midpoint(1), market.midpoint(-1))
        require(at_midpoint and not market.is_crossed(), "M-ELO away from the midpoint", maker)
        for fill in (maker, taker) if market.year < 2026 else ():  # or else Waits judges it
            alike = fill.order.terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE
            held = fill.time - self.orders.accepted[fill.order] >= SECOND_NS // 2
            require(alike and held, "M-ELO's holding period", fill)

    def _check_priority(self, maker, taker):
        """4757(a). A posted order that takes may pass over orders at the price of its fill."""
        sign = maker.order.sign
        chooses = taker.reason.rule in _TRADE_NOW or taker.order.terms.minimum_quantity
        chooses = chooses or taker.reason.why.startswith("It locked")
        ahead = True
        for reference, each in self.market.displayed[sign].items():
            ahead = ahead and (reference != maker.reference or maker.price != maker.displayed)
            first = each.price == maker.price and ahead and not chooses
            if beyond(sign, each.price, maker.price) or first:
                excused = not self.market.within_bands(sign, each.price)
                require(excused, "displayed order passed over", each, maker)

    def _check_midpoint(self, fill):
        """No order with Midpoint Pegging gets a worse price than a current midpoint."""
        market, order, sign = self.market, fill.order, fill.order.sign
        sound = [it for it in self._nbbos if all(it) and (market.year < 2019 or it[0] <= it[1])]
        midpoints = [midpoint(sign, *nbbo) for nbbo in sound]
        not_worse = any(not beyond(sign, fill.price, each) for each in midpoints)
        require(not_worse, "fill at a stale midpoint", fill)
        adjusted = order.terms.minimum_quantity or market.short_sale_test or market.group >= 2
        if fill.reference and is_managed(order) and not adjusted:
            bounds = order.limit, market.own(-sign)
            prices = {worst(sign, m, *bounds, b[sign]) for m in midpoints for b in market.bands}
            routed = self._pass[-1][1].order in self._sent or self._pass[-1][1].order.terms.route
            require(fill.price in prices or routed, "fill at a stale midpoint", fill)

    def _check_lock(self, maker, taker):
        """4702(b)(5)(A): while it locks an older displayed order, it must be outbid."""
        order, sign = taker.order, taker.order.sign
        if taker.reason.rule in _TRADE_NOW or order.terms.discretion_peg:
            return
        locks = any(
            each.ranked == each.price == maker.price
            and self.market.references[reference] < self.market.references[maker.reference]
            for reference, each in self.market.displayed[sign].items()
        )
        prices = order.limit, order.terms.discretion_price
        outbids = not order.limit or any(beyond(sign, price, maker.price) for price in prices)
        require(outbids or not locks, "Midpoint Peg Post-Only traded while locking", maker, taker)

    def _check_taker(self, maker, taker):
        order, rule = taker.order, taker.reason.rule
        limit, terms, _ = self.orders.asked(order)
        if rule == "4703(g)" and self.market.year >= 2026:
            at_once = terms.route or terms.time_in_force is TimeInForce.IOC
            require(at_once or order in self.orders.posted, "discretion before posting", taker)
        if rule in _TRADE_NOW and self.market.year >= 2026:
            fits = has_trade_now(order) and sets_off_trade_now(order, maker.order, maker.displayed)
            require(fits, "Trade Now took the wrong order", taker)
        elif rule in _TRADE_NOW:
            met = taker.shares >= minimum(terms, taker.shares + taker.leaves)
            require(met, "fill under a posted minimum", taker)
            kind = maker.order.terms.order_type
            fits = (
                maker.displayed if rule == "4703(m)" else kind is OrderType.MIDPOINT_PEG_POST_ONLY
            )
            require(fits and self.market.year >= 2019, "Trade Now took the wrong order", taker)
        elif terms.order_type is OrderType.POST_ONLY:
            gain = order.sign * (limit - taker.price)
            fee = self.market.book.rulebook.fees.take * taker.price
            require(gain >= (100 if limit >= 10_000 else fee), "Post-Only took", taker)
        ranked = terms.order_type not in _UNRANKED
        if terms.peg is Peg.MIDPOINT and ranked and not has_discretion(terms):
            self._check_midpoint(taker)

    def _check_pilot(self, maker, taker):
        market, price = self.market, maker.price
        if market.group >= 2 and price % 500:
            at_midpoint = any(midpoint(1, *nbbo) == price for nbbo in self._nbbos)
            require(at_midpoint, "fill off the pilot's increment", maker)
        if price == maker.displayed or self._was_crossed():
            return
        order = taker.order
        quoting = market.trade_at_quotes(price)
        if order.terms.route in ("MOPP", "MOPB"):
            quoting -= {venue for venue, at in self._sent.get(order, ()) if at == price}
        if quoting and not (order in market.sweeping and order.terms.sweep is Sweep.TRADE_AT_ISO):
            self._needs_block = True

    def _end_pass(self):
        if not self._pass:
            return
        pieces, self._pass = [taker for _, taker in self._pass], []
        needs_block, self._needs_block = self._needs_block, False
        order, shares = pieces[0].order, sum(fill.shares for fill in pieces)
        require(not needs_block or shares >= _BLOCK_SHARES, "Trade-at", order)
        if not (asked := self.orders.asked(order)):
            return
        if order.account.policy.minimum_quantity_mode is MinimumQuantityMode.EACH:
            met = all(f.shares >= minimum(asked.terms, f.shares + f.leaves) for f in pieces)
        else:
            met = shares >= minimum(asked.terms, shares + pieces[-1].leaves)
        require(met, "fill under a minimum", order)

    def _check_away(self, fill):
        market, sign = self.market, fill.order.sign
        if not (asked := self.orders.asked(fill.order)):
            return
        self._check_order(fill)
        if "midpoint" in fill.liquidity:
            sound = fill.price == market.midpoint(sign) and not market.is_crossed()
            require(sound and not market.trade_at_quotes(fill.price), "routed midpoint", fill)
            met = fill.shares >= minimum(asked.terms, fill.shares + fill.leaves)
            require(met, "fill under a minimum", fill)
        elif not asked.terms.sweep and asked.terms.route not in ("MOPP", "MOPB"):
            quotes = market.protected(-sign), market.own(-sign)
            through = any(beyond(sign, fill.price, quote) for quote in quotes)
            require(not through, "routed trade-through", fill)
