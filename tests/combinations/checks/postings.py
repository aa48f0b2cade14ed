"""What must hold when an order is refused, posts, routes or ends unfilled."""

from collections import Counter

from exchange.core import commands, events
from exchange.core.reasons import CancelCause, RejectCause
from exchange.core.terms import Cross, OrderType, Peg, TimeInForce
from exchange.core.trading_day.schedule import Phase
from tests.combinations.checks.orders import is_fixed_midpoint
from tests.combinations.checks.prices import at_or_beyond, beyond, worst
from tests.combinations.checks.violation import require

_POST_ONLY = (OrderType.POST_ONLY, OrderType.MIDPOINT_PEG_POST_ONLY)
_MOST_REPEATS = 50  # in one command
_IOC_ENDS = (CancelCause.IOC_REMAINDER, CancelCause.IOC_UNFILLED)


class Postings:
    def __init__(self, market, orders):
        self.market, self.orders = market, orders

    def begin(self):
        self._reentries = Counter()  # by order, open shares and place
        self._left = {}  # by order: the displayed entry that last left the book, and its reference
        self._unlocked = {}  # by former place: the reference of the last to display at its limit
        self._must_end = []
        self._canceled = False

    def end(self):
        for order in self._must_end:
            require(order not in self.orders.open, "locked Fixed Midpoint Order left", order)

    def check(self, event):
        kind, market = type(event), self.market
        self._canceled |= isinstance(event, events.Canceled)
        if kind is events.Accepted and market.year >= 2026 and market.trading:
            self._note_locked_midpoints(event.order)
        if isinstance(event, events.Posted) and self.orders.asked(event.order):
            self._check_posting(event)
        elif kind is events.Withdrawn:
            entry = market.displayed[event.order.sign][event.reference]
            if market.year >= 2026 and event.reason.rule == "4702(b)(7)(A)" and not self._left:
                self._check_reset(entry)
            self._left[event.order] = entry, event.reference
        elif kind is events.Routed:
            self._check_progress(event, event.venue, event.price)
            require(market.trading, "routed while not trading", event)
            require(market.within_bands(event.order.sign, event.price), "routed past a band", event)
        elif kind is events.Canceled and event.cause in _IOC_ENDS and market.trading:
            self._check_unfilled(event)
        elif kind is events.Rejected:
            self._check_rejection(event)
        elif kind is events.Accepted and market.halted and market.year >= 2019:
            self._check_entry_in_halt(event.order)

    def _note_locked_midpoints(self, order):
        """4703(d): in a crossed NBBO, a new order ends the Fixed Midpoint Orders that it locks."""
        terms = order.terms
        plain = terms.order_type in (OrderType.PRICE_TO_COMPLY, OrderType.NON_DISPLAYED)
        if plain and not terms.peg and not terms.cross and self.market.is_crossed():
            price = self.market.held_back(order, order.limit)
            for entry in self.orders.entries[-order.sign]:
                if is_fixed_midpoint(entry.order) and at_or_beyond(order.sign, price, entry.ranked):
                    self._must_end.append(entry.order)

    def _check_reset(self, entry):
        """4702(b)(7)(A): a round lot that a quote has left as the best bid is not repriced."""
        market, sign = self.market, entry.order.sign
        if type(market.command) is commands.SetAwayQuote and entry.shares >= market.lot:
            others = [it.price for it in market.displayed[sign].values()]
            bettered = any(beyond(sign, price, entry.price) for price in others)
            quoted = at_or_beyond(sign, market.away(sign), entry.price)
            slid = self.orders.posted[entry.order] != "4702(b)(7)(A)"
            require(bettered or quoted or slid, "Market Maker Peg left the inside", entry)

    def _check_entry_in_halt(self, order):
        terms = order.terms
        if terms.order_type is not OrderType.MIDPOINT_EXTENDED_LIFE:
            require(terms.peg is not Peg.MIDPOINT, "midpoint peg in a halt", order)
        plain = not (terms.peg or terms.discretion_peg or terms.cross or terms.route)
        if plain and terms.time_in_force is TimeInForce.SYSTEM_HOURS:
            ranked = terms.order_type in (OrderType.PRICE_TO_COMPLY, OrderType.NON_DISPLAYED)
            require(order.entries or not ranked, "not on the book in a halt", order)

    def _check_posting(self, event):
        market, order, sign = self.market, event.order, event.order.sign
        limit, terms, side = self.orders.asked(order)
        may_post = market.trading or (market.year >= 2019 and market.phase is not Phase.CLOSED)
        require(may_post, "posted while not trading", event)
        require(not beyond(sign, event.ranked, limit), "posted beyond the limit", event)
        require(terms.time_in_force is not TimeInForce.IOC, "an IOC order posted", event)
        require(terms.route != "MOPB", "what is left of MOPB posted", event)
        if event.displayed:
            hidden = terms.minimum_quantity or terms.peg is Peg.MIDPOINT
            require(not hidden and terms.order_type is not OrderType.NON_DISPLAYED, "shown", event)
            require(event.displayed % market.increment(event.displayed) == 0, "increment", event)
            if market.is_restricted(side):
                require(event.displayed > market.national_best(1), "short shown at the bid", event)
        if not market.trading:
            return
        require(market.within_bands(sign, event.ranked), "posted beyond a price band", event)
        if order not in market.sweeping:
            locks = at_or_beyond(sign, event.displayed, market.protected(-sign))
            require(not locks, "displayed at another market's quote", event)
        if terms.order_type not in _POST_ONLY and not terms.minimum_quantity:
            self._check_nothing_missed(order, event.ranked)
        if event.reason.rule == "4703(g)" and market.year >= 2026 and not terms.route:
            # Only a cancel can keep a Discretionary IOC from the shares that it saw.
            require(self._canceled, "discretion lost its place", event)
        if type(event) is events.Repriced:
            self._check_progress(event, event.ranked, event.displayed)
        if type(event) is events.Repriced and event.displayed == limit:
            self._check_time_priority(event)

    def _check_progress(self, event, *place):
        """The daily limit on changes would end a circle, but by canceling a sound order."""
        step = event.order, self.orders.open[event.order], *place
        self._reentries[step] += 1
        require(self._reentries[step] < _MOST_REPEATS, "goes round in a circle", event)

    def _check_time_priority(self, event):
        """4702(a): orders that only locked another market display at their limit in time order."""
        was, reference = self._left.pop(event.order, (None, 0))
        terms = event.order.terms
        listed = terms.order_type in (OrderType.PRICE_TO_COMPLY, OrderType.POST_ONLY)
        if not was or not was.only_locked or not listed or terms.max_floor or terms.route:
            return
        a_tick_short = was.price == self.market.behind(event.order.sign, event.displayed)
        if a_tick_short and was.ranked != was.price and event.reason.rule[:4] in ("4702", "4770"):
            place = event.order.sign, was.ranked, event.displayed
            time = self.market.references[reference]
            require(time > self._unlocked.get(place, -1), "time priority shuffled", event)
            self._unlocked[place] = time

    def _check_unfilled(self, event):
        order, asked = event.order, self.orders.asked(event.order)
        if not asked or asked.terms.peg or asked.terms.route or asked.terms.minimum_quantity:
            return
        # A short sale is not repriced when its own fills lower the bid: 4763(e)(1).
        lowered = self.market.is_restricted(asked.side) and event.cause is CancelCause.IOC_REMAINDER
        if asked.terms.order_type not in _POST_ONLY and not lowered:
            self._check_nothing_missed(order, self.market.held_back(order, asked.limit))

    def _check_nothing_missed(self, order, price):
        """An order takes every displayed price that it may before it posts or is canceled."""
        market, sign = self.market, order.sign
        if order not in market.sweeping:
            price = worst(sign, price, market.protected(-sign))
        for each in market.displayed[-sign].values():
            missed = at_or_beyond(sign, price, each.price) and market.within_bands(
                -sign, each.price
            )
            require(not missed, "displayed order not taken", order, each)

    def _check_rejection(self, event):
        """4702(b)(7)(B) offers a Market Maker Peg Order the Closing Cross, offset or not."""
        terms, market = event.order.terms, self.market
        to_come = market.book.exchange_state.day and market.phase in (
            Phase.PRE_MARKET,
            Phase.MARKET_HOURS,
        )
        flagged = terms.cross is Cross.CLOSING and terms.time_in_force is not TimeInForce.IOC
        if (
            market.year < 2026
            and to_come
            and flagged
            and terms.order_type is OrderType.MARKET_MAKER_PEG
        ):
            require(event.cause is not RejectCause.CROSS, "refused for the close", event)
