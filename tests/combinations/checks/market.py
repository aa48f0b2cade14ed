"""The market as a reader of the commands and events would know it, moment by moment."""

from dataclasses import dataclass

from exchange.core import commands, events
from exchange.core.events import market
from exchange.core.events.market import TradingState
from exchange.core.rulebook import EDITIONS
from exchange.core.terms import SECOND_NS, Cross, Side
from exchange.core.trading_day.schedule import Phase
from exchange.timekeeping.calendar import calendar_for
from tests.combinations.checks.prices import at_or_beyond, best, beyond, midpoint, worst
from tests.combinations.checks.violation import require

_next_midnight = calendar_for("always_open").next_midnight


@dataclass(slots=True)
class Displayed:
    order: object
    price: int
    shares: int
    ranked: int
    in_halt: bool
    only_locked: bool  # its limit was another market's quote


class Market:
    def __init__(self, book):
        self.book = book
        [self.year] = [int(y) for y, each in EDITIONS.items() if each is book.rulebook.edition]
        self.lot, self.group = book.security.round_lot, book.security.tick_pilot_group
        self.unprotected = {v.mic for v in book.rulebook.routing_table if not v.protected}
        self.phase, self.halted, self.short_sale_test = book.exchange_state.phase, False, False
        self.quotes = {1: {}, -1: {}}  # by venue: the price and the size
        self.opened = {1: {}, -1: {}}  # by venue: the price that a displayed ISO left it, 4703(j)
        self.left = {1: [], -1: []}  # the venue, a price that it has left, and when
        self.displayed = {1: {}, -1: {}}  # by reference, in time order
        self.references = {}  # each with its place in time
        self.sweeping = set()  # the ISOs that have yet to finish their entry
        self.swept = {}  # for a hidden ISO, the venues that have not quoted since its entry
        self.resumed = 0  # when the last halt ended
        self.halt_code = ""
        self.collars = None  # the last that were published in this halt
        self.closing_cross = None  # today's, if it traded
        self._away, self._own = {}, {}
        self._midnight = _next_midnight(book.exchange_state.time)

    def before(self):
        self.bands = [self.book.bands.limits]
        self._action_due = bool(self.book.corporate_actions)

    def begin(self, command):
        """No event tells of price bands, so either those before or those after will do."""
        self.time, self.command = command.time, command
        self.sweeping.clear()
        if self.book.bands.limits != self.bands[0]:
            self.bands.append(self.book.bands.limits)
        if self.book.exchange_state.day is None and command.time >= self._midnight:
            self._midnight, self.collars = _next_midnight(command.time), None
            self._forget_sweeps()
        if type(command) is commands.SetAwayQuote:
            quote = command.quote
            self._quote(command.venue, (quote.bid, quote.bid_size), (quote.ask, quote.ask_size))
        elif (self._action_due and not self.book.corporate_actions) or (
            type(command) is commands.CorporateAction and self.book.exchange_state.day is None
        ):
            for venue in {*self.quotes[1], *self.quotes[-1]}:
                self._quote(venue, (0, 0), (0, 0))

    def end(self):
        self.bands = self.bands[-1:]
        for sign in (1, -1):
            require(self.book.national_best(sign) == self.national_best(sign), "wrong NBBO")

    @property
    def trading(self):
        return not self.halted and self.phase is not Phase.CLOSED

    @property
    def market_hours(self):
        return self.phase is Phase.MARKET_HOURS

    def increment(self, price):
        return 500 if self.group else 100 if price >= 10_000 else 1

    def rounded(self, sign, price):
        increment = self.increment(price)
        return sign * (sign * price // increment) * increment

    def behind(self, sign, price):
        return price and self.rounded(sign, price - sign)

    def protected_quotes(self, sign):
        """By venue. They bind only in Market Hours, and not where a displayed ISO has swept."""
        if not self.market_hours:
            return {}
        quoted = {v: q[0] for v, q in self.quotes[sign].items() if v not in self.unprotected}
        return quoted | self.opened[sign]

    def away(self, sign):
        return self._away_prices(sign)[0]

    def protected(self, sign):
        return self._away_prices(sign)[1]

    def own(self, sign):
        if sign not in self._own:
            self._own[sign] = self.own_without(sign, None)
        return self._own[sign]

    def own_without(self, sign, order):
        """4756(c)(2). Since 2019, odd lots at better prices count toward the round lot."""
        sizes = {}
        for each in self.displayed[sign].values():
            if each.order is not order and not (each.in_halt and self.halted):
                sizes[sign * each.price] = sizes.get(sign * each.price, 0) + each.shares
        shares = 0
        for key in sorted(sizes, reverse=True):
            shares = sizes[key] + (shares if self.year >= 2019 else 0)
            if shares >= self.lot:
                return sign * key
        return 0

    def national_best(self, sign):
        own, away = self.own(sign), self.away(sign)
        return own if not away or beyond(sign, own, away) else away

    def nbbo(self):
        return self.national_best(1), self.national_best(-1)

    def midpoint(self, sign):
        return midpoint(sign, *self.nbbo())

    def is_crossed(self):
        return beyond(1, *self.nbbo())

    def within_bands(self, sign, price):
        return any(not beyond(sign, price, bands[sign]) for bands in self.bands)

    def is_restricted(self, side):
        return self.short_sale_test and side is Side.SELL_SHORT

    def held_back(self, order, price):
        """As near to `price` as the price band and the short sale test let the order be."""
        price = worst(order.sign, price, self.bands[-1][order.sign])
        if self.is_restricted(order.side) and price <= self.national_best(1):
            return self.behind(-1, self.national_best(1))
        return price

    def trade_at_quotes(self, price):
        """The venues whose Protected Quotations bar hidden size at this price: 4770(c)(3)(D)."""
        if self.group < 3 or not self.market_hours:
            return set()
        return {
            venue
            for sign in (1, -1)
            for venue, (quoted, _) in self.quotes[sign].items()
            if quoted == price
            and venue not in self.unprotected
            and not self._was_worse(venue, sign, price)
        }

    def follow(self, event):
        kind = type(event)
        if isinstance(event, events.Posted):
            self._post(event)
        elif kind is events.ExecutedAway:
            self._fill_away(event)
        elif kind is events.Withdrawn or (isinstance(event, events.Executed) and event.displayed):
            self._reduce(event)
        elif isinstance(event, events.Accepted):
            is_new = kind is events.Accepted or not event.kept_priority
            if is_new and event.order.terms.sweep and self.trading:
                self.sweeping.add(event.order)
        elif event.order is None:
            self._follow_state(event)

    def _follow_state(self, event):
        if type(event) is market.PhaseChanged:
            self.phase = event.phase
            if event.phase is Phase.PRE_MARKET:
                self.collars = self.closing_cross = None
            self._forget_sweeps()
        elif isinstance(event, market.TradingStateChanged):
            self.halted, self._own = event.state is not TradingState.TRADING, {}
            self.collars, self.halt_code = None, event.code
            self.resumed = self.resumed if self.halted else event.time
            for side in () if self.halted else self.displayed.values():
                for each in side.values():
                    each.in_halt = False
        elif type(event) is market.ShortSaleTestChanged:
            self.short_sale_test = event.days_left > 0
        elif type(event) is market.AuctionCollarsSet:
            self.collars = event
        elif type(event) is market.Crossed and event.cross is Cross.CLOSING and event.shares:
            self.closing_cross = event

    def _forget_sweeps(self):
        self.opened, self._away = {1: {}, -1: {}}, {}

    def _post(self, event):
        order, sign = event.order, event.order.sign
        require(event.reference not in self.references, "reference used twice", event)
        self.references[event.reference] = len(self.references)
        self.swept.pop(order, None)
        if event.displayed:
            only_locked = order.limit == self.protected(-sign) and not order.terms.peg
            self.displayed[sign][event.reference] = Displayed(
                order, event.displayed, event.shares, event.ranked, self.halted, only_locked
            )
            self._own.pop(sign, None)
        if order not in self.sweeping:
            return
        self.sweeping.remove(order)
        if not event.displayed:
            self.swept[order] = set(self.protected_quotes(-sign))
        for venue, price in self.protected_quotes(-sign).items():
            if at_or_beyond(sign, event.displayed, price):
                self.opened[-sign][venue] = max(self.behind(-sign, event.displayed), 0)
                self._away.clear()

    def _reduce(self, event):
        side = self.displayed[event.order.sign]
        side[event.reference].shares -= event.shares
        if not side[event.reference].shares:
            del side[event.reference]
        self._own.pop(event.order.sign, None)

    def _quote(self, venue, bid, offer):
        for sign, (price, size) in (1, bid), (-1, offer):
            self.left[sign] = [it for it in self.left[sign] if self.time - it[2] < SECOND_NS]
            if was := self.quotes[sign].pop(venue, None):
                self.left[sign].append((venue, was[0], self.time))
            if price and size:
                self.quotes[sign][venue] = price, size
            self.opened[sign].pop(venue, None)
        for venues in self.swept.values():
            venues.discard(venue)
        self._away.clear()

    def _fill_away(self, event):
        if "midpoint" in event.liquidity:
            return
        quotes, venue = self.quotes[-event.order.sign], event.venue.mic
        price, size = quotes.pop(venue, (0, 0))
        require(price == event.price and size >= event.shares, "fill beyond a quote", event)
        if size > event.shares:
            quotes[venue] = price, size - event.shares
        else:
            self.left[-event.order.sign].append((venue, price, self.time))
        self._away.clear()

    def _away_prices(self, sign):
        if sign not in self._away:
            quoted = [q[0] for v, q in self.quotes[sign].items() if v not in self.unprotected]
            self._away[sign] = (
                best(sign, *quoted),
                best(sign, *self.protected_quotes(sign).values()),
            )
        return self._away[sign]

    def _was_worse(self, venue, sign, price):
        return any(
            was_at == venue and beyond(sign, price, was) and self.time - when < SECOND_NS
            for was_at, was, when in self.left[sign]
        )
