"""What must hold after every command, judged from the events and the book alone."""

from collections import Counter, defaultdict

from exchange.core import events
from exchange.core.hours import Phase
from exchange.core.market_events import ImbalancePublished
from exchange.core.policy import MANAGED, MinimumQuantityMode
from exchange.core.terms import OrderType, Peg
from tests.support.day_invariants import DayAuditor

_POST_ONLY = (OrderType.POST_ONLY, OrderType.MIDPOINT_PEG_POST_ONLY)


def _beyond(sign, price, bound):
    return bool(bound) and sign * price > sign * bound


class Auditor:
    def __init__(self, market):
        self.market = market
        self.book = market.book
        self.open = Counter()  # by order, as a client would count
        self.routed = Counter()  # shares that are away
        self.shown = {}  # by reference, as a market data reader would
        self.references = set()
        self.swept = set()  # orders that came as an ISO, and have not been moved since
        self.seen = Counter()
        self.day = DayAuditor(market)

    def run(self, name, arguments, keywords):
        """The clock is stopped at each alarm on its way, so that the state there is judged too."""
        market, said, happened = self.market, [], []
        if name not in ("advance", "clock", "tick"):
            return self._audit(name, arguments, keywords)
        end = arguments[0] if name == "tick" else market.destination(*arguments)
        while market.time < end or not said:
            said.append(self._audit("tick", (min(market.engine.next_due or end, end),), {}))
            happened += market.events
        market.events = happened
        return [line for lines in said for line in lines]

    def _audit(self, name, arguments, keywords):
        was_crossed = self.was_crossed = self.book.is_crossed()
        self.limits = {order: order.limit for order in self.market.engine.orders.values()}
        self.day.before()
        said = getattr(self.market, name)(*arguments, **keywords)
        if name == "tick" and all(type(e) is ImbalancePublished for e in self.market.events):
            return said
        happened = [event for event in self.market.events if event.order is not None]
        self.seen.update(event.reason for event in happened)
        self.day.check(self.market.events)
        self._check_fills(happened, was_crossed)
        self._check_postings(happened)
        self._check_shares(happened)
        self._check_displayed_book(happened)
        if self.book.trading:
            self._check_locks()
            self._check_fixed_point()
        return said

    def entries(self):
        return [entry for side in self.book.sides.values() for entry in side.entries()]

    def _check_shares(self, happened):
        for event in happened:
            if isinstance(event, events.Accepted | events.Modified | events.Adjusted):
                self.open[event.order] = event.shares
            elif isinstance(event, events.Executed | events.Canceled):
                assert event.shares > 0
                self.open[event.order] -= event.shares
                assert self.open[event.order] == event.leaves >= 0
            if isinstance(event, events.Routed):
                self.routed[event.order] += event.shares
            elif isinstance(event, events.ExecutedAway | events.Returned):
                self.routed[event.order] -= event.shares
        assert not -self.routed
        book = self.book
        waiting = {
            *book.held,
            *book.supplemental,
            *book.waiting,
            *book.extended_life,
            *+self.routed,
        }
        standing = Counter({order: order.loose for order in waiting}) + self.routed
        for entry in self.entries():
            assert entry.shares > 0
            standing[entry.order] += entry.shares
        assert +self.open == standing
        assert set(self.market.engine.orders.values()) == set(standing)

    def _check_displayed_book(self, happened):
        for event in happened:
            if isinstance(event, events.Posted):
                assert event.reference not in self.references
                self.references.add(event.reference)
                if event.displayed:
                    self.shown[event.reference] = event.shares, event.displayed
            elif isinstance(event, events.Withdrawn) or (
                isinstance(event, events.Executed) and event.displayed
            ):
                shares, price = self.shown.pop(event.reference)
                if shares != event.shares:
                    self.shown[event.reference] = shares - event.shares, price
        displayed = [entry for entry in self.entries() if entry.displayed]
        assert self.shown == {e.reference: (e.shares, e.displayed) for e in displayed}
        for sign in (1, -1):
            sizes = Counter()
            for entry in displayed:
                sizes[sign * entry.displayed] += entry.shares * (entry.order.sign == sign)
            keys = [key for key, shares in sizes.items() if shares >= 100]
            if self.book.away.best[sign]:
                keys.append(sign * self.book.away.best[sign])
            assert self.book.national_best(sign) == sign * max(keys, default=0)

    def _check_fills(self, happened, was_crossed):
        self.swept |= {
            e.order for e in happened if isinstance(e, events.Accepted) and e.order.terms.sweep
        }
        for index, fill in enumerate(happened):
            if isinstance(fill, events.ExecutedAway):
                # A replace that was waiting for this fill has since changed the order's limit.
                outdated = any(isinstance(event, events.Replaced) for event in happened[index:])
                self._check_limit(fill, self.limits[fill.order] if outdated else fill.order.limit)
        fills = [event for event in happened if type(event) is events.Executed]
        taken = defaultdict(list)
        for maker, taker in zip(fills[::2], fills[1::2], strict=True):
            assert (maker.shares, maker.price) == (taker.shares, taker.price)
            assert maker.order.sign == -taker.order.sign
            assert maker.shares >= min(
                maker.order.terms.minimum_quantity, maker.shares + maker.leaves
            )
            taken[taker.order].append(taker)
            self._check_pilot(maker, taker)
            for fill in maker, taker:
                self._check_limit(fill, fill.order.limit)
                self._check_trade_through(fill, (maker.order, taker.order), was_crossed)
        for order, pieces in taken.items():
            self._check_minimum(order, pieces)

    def _check_limit(self, fill, limit):
        order, terms = fill.order, fill.order.terms
        if _beyond(order.sign, fill.price, limit):
            assert not fill.reference, "only a taker uses discretion"
            assert terms.discretion_price or terms.discretion_peg
            assert not _beyond(order.sign, fill.price, terms.discretion_price)
        if terms.order_type is OrderType.POST_ONLY and fill.reason.rule == "4757(a)":
            assert fill.reference or order.sign * (order.limit - fill.price) >= 100

    def _check_trade_through(self, fill, parties, was_crossed):
        sign, away = fill.order.sign, self.book.away
        if not _beyond(sign, fill.price, away.protected[-sign]) or fill.order in self.swept:
            return
        sent_to = {e.venue for e in self.market.events if isinstance(e, events.Routed)}
        better = {
            venue.mic
            for venue in away.venues
            if venue.protected and _beyond(sign, fill.price, away.quotes[venue.mic].price(-sign))
        }
        if fill.order.terms.route in ("MOPP", "MOPB") and better <= sent_to:
            return  # it swept them itself
        # What is left is the exception for a crossed market, which this command may have made.
        away_crossed = _beyond(1, away.best[1], away.best[-1])
        midpoint_2015 = self.book.rulebook.edition.midpoint_priced_when_crossed and any(
            order.terms.peg is Peg.MIDPOINT for order in parties
        )
        own_crossed = any(
            _beyond(sign, price, away.best[-sign]) and shares >= 100
            for price, shares in self._shown_sizes().items()
        )
        assert was_crossed or away_crossed or own_crossed
        assert fill.displayed or midpoint_2015

    def _check_pilot(self, maker, taker):
        group, away = self.book.security.tick_pilot_group, self.book.away
        assert maker.price % (250 if group else 50) == 0
        if (
            group < 3
            or self.day.phase is not Phase.MARKET_HOURS
            or maker.price == maker.displayed
            or self.was_crossed
            or self.book.is_crossed()
        ):
            return
        for mic, sign in away.quoting_at(maker.price):
            sent = [e for e in self.market.events if isinstance(e, events.Routed)]
            if taker.order.terms.route in ("MOPP", "MOPB") and any(
                (e.order, e.venue, e.price) == (taker.order, mic, maker.price) for e in sent
            ):
                continue  # it swept that quote itself
            assert away.is_flickering(mic, sign, maker.time) or any(
                isinstance(event, events.Withdrawn) for event in self.market.events
            ), "Trade-at"

    def _shown_sizes(self):
        sizes = Counter()
        for shares, price in self.shown.values():
            sizes[price] += shares
        return sizes

    def _check_minimum(self, order, pieces):
        minimum = order.terms.minimum_quantity
        if order.account.policy.minimum_quantity_mode is MinimumQuantityMode.EACH:
            assert all(f.shares >= min(minimum, f.shares + f.leaves) for f in pieces)
        else:
            assert sum(f.shares for f in pieces) >= min(
                minimum, pieces[0].shares + pieces[0].leaves
            )

    def _check_postings(self, happened):
        for event in happened:
            if not isinstance(event, events.Posted):
                continue
            sign, terms = event.order.sign, event.order.terms
            assert not _beyond(sign, event.ranked, event.order.limit)
            if event.displayed:
                away = self.book.away.protected[-sign]
                assert not away or _beyond(sign, away, event.displayed)
                assert event.displayed % self.book.increments.at(event.displayed) == 0
                assert not terms.minimum_quantity
                assert terms.peg is not Peg.MIDPOINT

    def _check_locks(self):
        """Each pair that locks or crosses has a rule that keeps it from trading."""
        away, group = self.book.away.protected, self.book.security.tick_pilot_group
        for bid in self.book.sides[1].entries():
            for ask in self.book.sides[-1].entries():
                if bid.ranked < ask.ranked:
                    break
                assert not (bid.displayed and ask.displayed and bid.displayed >= ask.displayed)
                older, newer = sorted((bid, ask), key=lambda entry: entry.timestamp)
                assert (
                    newer.order.terms.order_type in _POST_ONLY
                    or older.order.terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
                    or bid.order.terms.minimum_quantity
                    or ask.order.terms.minimum_quantity
                    or _beyond(older.order.sign, older.ranked, away[-older.order.sign])
                    or _beyond(newer.order.sign, newer.ranked, away[-newer.order.sign])
                    or (group == 3 and any(self.book.away.quoting_at(older.ranked)))
                    or (group >= 2 and older.ranked % 500)
                ), (self.market.bids, self.market.asks, away)

    def _check_fixed_point(self):
        """Nothing is left where the market as it now stands would move it."""
        book = self.book
        assert not book.held or book.is_crossed()
        for entry in self.entries():
            order, sign, terms = entry.order, entry.order.sign, entry.order.terms
            away, managed = book.away.protected[-sign], order.account.policy.protocol in MANAGED
            if terms.peg is Peg.MIDPOINT:
                midpoint = book.midpoint(sign)
                assert not _beyond(sign, entry.ranked, midpoint)
                if managed and not terms.minimum_quantity:
                    bound = order.limit if _beyond(sign, midpoint, order.limit) else midpoint
                    assert entry.ranked == self.day.furthest(order, bound)
            elif not entry.displayed:
                assert not _beyond(sign, entry.ranked, away) or order in self.swept
                assert (
                    not terms.max_floor
                    or order.trip  # it is replenished once its routed shares are back
                    or sum(e.shares for e in order.entries if e.displayed) >= 100
                )
            elif managed and terms.order_type is OrderType.PRICE_TO_COMPLY and not terms.peg:
                assert (
                    not _beyond(sign, self.day.furthest(order, order.limit), entry.displayed)
                    or book.ledger.phase is Phase.POST_MARKET
                    or (
                        away
                        and not _beyond(sign, book.increments.behind(sign, away), entry.displayed)
                    )
                )
