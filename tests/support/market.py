"""Drives the core in few words. A test is written for one side; a mirror runs the other."""

from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from functools import cache

from exchange.core import commands, events
from exchange.core.engine import Engine
from exchange.core.events import market
from exchange.core.policy import Account, AfterSlide, MinimumQuantityMode, Policy, Protocol
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import BreakCause, RefusedError
from exchange.core.rulebook import EDITIONS, Protections, Rulebook, Security
from exchange.core.terms import (
    SECOND_NS,
    Cross,
    OrderType,
    Peg,
    SelfMatch,
    Side,
    Sweep,
    Terms,
    TimeInForce,
)
from exchange.timekeeping import eastern
from exchange.timekeeping.calendar import calendar_for
from protocols.prices import format_price, parse_price
from tests.support import disconnects

SYMBOL = "ZVZZT"
FIXED = ["OUCH", "FLITE"]
MANAGED = ["RASH", "QIX", "FIX"]
_PIVOT = parse_price("11.00")
_CHOICES = {
    "order_type": OrderType,
    "time_in_force": TimeInForce,
    "sweep": Sweep,
    "peg": Peg,
    "discretion_peg": Peg,
    "self_match": SelfMatch,
    "cross": Cross,
    "after_cross": AfterSlide,
    "after_lock": AfterSlide,
    "minimum_quantity_mode": MinimumQuantityMode,
}


_calendar = cache(calendar_for)


def instant(text):
    """US Eastern. An hour with no date is on Tuesday 2019-09-03."""
    return eastern.from_datetime(
        datetime.fromisoformat(text if "-" in text else f"2019-09-03 {text}")
    )


def _choices(values):
    return {k: _CHOICES[k](v) if k in _CHOICES and v else v for k, v in values.items()}


def port(protocol="OUCH", **policy):
    return Account("TEST", protocol, Policy(Protocol(protocol), **_choices(policy)))


OUCH, RASH = port("OUCH"), port("RASH")


class Market:
    """Each action gives its events as short sentences, with orders named by their tokens."""

    def __init__(self, mirrored=False):
        self.sign = -1 if mirrored else 1
        self.start()

    def start(
        self,
        edition="2019",
        seed=1,
        previous_close="11.00",
        security=None,
        *,
        at=None,
        schedule="nasdaq",
        **rulebook,
    ):
        """With `at`, the market starts at that `instant` and keeps the schedule's hours."""
        listing = Security(SYMBOL, self.price(previous_close), **(security or {}))
        rulebook.setdefault("protections", Protections(False, False, False, False))
        calendar, time = (_calendar(schedule), instant(at)) if at else (None, 0)
        rules = Rulebook(EDITIONS[edition], **rulebook)
        return self.adopt(Engine(rules, [listing], seed, calendar, time))

    def adopt(self, engine):
        self.engine, self.time = engine, engine.state.time
        self.book = self.engine.books[SYMBOL]
        self.orders = {}
        self.standing = {}  # the sides of each trade that is not broken, by match number
        self.events = []
        return self

    def price(self, text):
        return self._reflect(parse_price(text)) if text else 0

    def text(self, price):
        return format_price(self._reflect(price)) if price else None

    def terms(self, **terms):
        for name in {"peg_offset", "discretion_offset"} & set(terms):
            terms[name] = self.sign * parse_price(terms[name])
        if "discretion_price" in terms:
            terms["discretion_price"] = self.price(terms["discretion_price"])
        return Terms(**_choices(terms))

    def away(self, bid, ask, venue="ARCX", **sizes):
        quote = AwayQuote(self.price(bid), self.price(ask), **sizes)
        if self.sign < 0:
            quote = replace(
                quote,
                bid=quote.ask,
                ask=quote.bid,
                bid_size=quote.ask_size,
                ask_size=quote.bid_size,
                midpoint_buy_size=quote.midpoint_sell_size,
                midpoint_sell_size=quote.midpoint_buy_size,
            )
        return self.apply(commands.SetAwayQuote(self.time, SYMBOL, venue, quote))

    def buy(self, token, shares, price, order_type="price_to_comply", via=OUCH, **terms):
        side = Side.BUY if self.sign > 0 else Side.SELL
        return self.enter(side, token, shares, price, order_type, via, **terms)

    def sell(self, token, shares, price, order_type="price_to_comply", via=OUCH, **terms):
        side = Side.SELL if self.sign > 0 else Side.BUY
        return self.enter(side, token, shares, price, order_type, via, **terms)

    def enter(self, side, token, shares, price, order_type, via, firm="FIRM", **terms):
        limit, terms = self.price(price), self.terms(order_type=order_type, **terms)
        return self.apply(
            commands.Enter(self.time, via, token.encode(), SYMBOL, side, shares, limit, terms, firm)
        )

    def cancel(self, token, shares=0):
        return self.apply(commands.Cancel(self.time, self.orders[token].id, shares))

    def replace(self, token, new_token, shares, price, side=None, terms=None, **flags):
        order = self.orders[token]
        terms = order.terms if terms is None else self.terms(**terms)
        details = new_token.encode(), side or order.side, shares, self.price(price), terms
        return self.apply(commands.Replace(self.time, order.id, *details, **flags))

    def modify(self, token, shares, side=None):
        order = self.orders[token]
        return self.apply(commands.Modify(self.time, order.id, side or order.side, shares))

    def trade_now(self, token):
        return self.apply(commands.TradeNow(self.time, self.orders[token].id))

    def advance(self, seconds):
        return self.tick(self.destination(seconds))

    def clock(self, text):
        return self.tick(self.destination(text))

    def destination(self, when):
        """Of so many seconds, of a date and hour, or of the next time the clock reads an hour."""
        if not isinstance(when, str):
            return self.time + round(when * SECOND_NS)
        if "-" in when:
            return instant(when)
        day = eastern.to_datetime(self.time).date()
        if instant(f"{day} {when}") < self.time:
            day += day.resolution
        return instant(f"{day} {when}")

    def tick(self, time):
        self.time = time
        return self.apply(commands.Tick(time))

    def halt(self, code="T1"):
        return self.apply(commands.Halt(self.time, SYMBOL, code))

    def resume(self, quoting_s=0):
        return self.apply(commands.Resume(self.time, SYMBOL, quoting_s * SECOND_NS))

    def pause(self, limit):
        return self.apply(commands.Pause(self.time, SYMBOL, (limit == "up") == (self.sign > 0)))

    def reference_price(self, price):
        return self.apply(commands.SetReferencePrice(self.time, SYMBOL, self.price(price)))

    def short_sale_test(self, on=True):
        return self.apply(commands.SetShortSaleTest(self.time, SYMBOL, on))

    def corporate_action(self, dividend="0", split="1"):
        details = parse_price(dividend), Fraction(split)
        return self.apply(commands.CorporateAction(self.time, SYMBOL, *details))

    def circuit_breaker(self, level):
        return self.apply(commands.TripCircuitBreaker(self.time, level))

    def break_trade(self):
        """The latest that still stands."""
        if not self.standing:
            raise ValueError("There is no trade to break.")
        fills = tuple(self.standing.popitem()[1])
        return self.apply(commands.BreakTrade(self.time, SYMBOL, fills, BreakCause.ERRONEOUS))

    def short(self, token, shares, price, order_type="price_to_comply", via=OUCH, **terms):
        assert self.sign > 0, "a short sale has no mirror image"
        return self.enter(Side.SELL_SHORT, token, shares, price, order_type, via, **terms)

    def play(self, command):
        """Apply a generated command at its own time. The market may refuse an operator's."""
        self.time = command.time
        if isinstance(command, commands.BreakTrade):
            self.standing.pop(command.fills[0].match_number, None)
        try:
            return self.apply(command)
        except RefusedError:
            self.events = []
            return []

    def apply(self, command):
        self.events = disconnects.apply(self.engine, command)
        for event in self.events:
            if isinstance(event, events.Accepted | events.Rejected):
                self.orders[event.order.token.decode()] = event.order
            elif isinstance(event, events.Executed):
                self.standing.setdefault(event.match_number, []).append(event)
        return [line for event in self.events if (line := self._say(event))]

    @property
    def bids(self):
        """As "token shares ranked", with "/displayed" if that differs and "hidden" if none."""
        return self._side(self.sign)

    @property
    def asks(self):
        return self._side(-self.sign)

    @property
    def nbbo(self):
        return tuple(self.text(self.book.national_best(s)) for s in (self.sign, -self.sign))

    @property
    def rule(self):
        """The paragraph behind the last event."""
        return self.events[-1].reason.rule

    @property
    def flags(self):
        return [e.liquidity.value for e in self.events if isinstance(e, events.Executed)]

    @property
    def bands(self):
        return tuple(self.text(self.book.bands.limits[s]) for s in (-self.sign, self.sign))

    @property
    def announced(self):
        """The market's own events in the last action, but for imbalances."""
        return [line for event in self.events if (line := self._announce(event))]

    @property
    def imbalances(self):
        return [e for e in self.events if isinstance(e, market.ImbalancePublished)]

    def _announce(self, event):
        match event:
            case market.PhaseChanged():
                return event.phase.value
            case market.TradingStateChanged():
                return f"{event.state} {event.code}".strip()
            case market.Crossed(shares=0):
                return f"no {event.cross} cross"
            case market.Crossed():
                return f"{event.cross} cross {event.shares} at {self.text(event.price)}"
            case market.AuctionCollarsSet():
                lower, upper = (event.lower, event.upper)[:: self.sign]
                return f"collars {self.text(lower)} {self.text(upper)}"
            case market.ShortSaleTestChanged():
                return f"short sale test {event.days_left}"
            case market.CircuitBreakerTripped():
                return f"level {event.level}"
            case market.TradeBroken():
                return f"match {event.match_number} broken"
        return None

    def _reflect(self, price):
        return _PIVOT + self.sign * (price - _PIVOT)

    def _side(self, sign):
        entries = self.book.sides[sign].entries()
        return [f"{e.order.token.decode()} {e.shares} {self._where(e)}" for e in entries]

    def _where(self, entry):
        ranked = self.text(entry.ranked)
        if not entry.displayed:
            return f"{ranked} hidden"
        return (
            ranked if entry.displayed == entry.ranked else f"{ranked}/{self.text(entry.displayed)}"
        )

    def _say(self, event):
        """Accepts and first postings go without saying: the book shows them."""
        kind = type(event)
        if event.order is None:
            return None
        if kind in (events.Accepted, events.Posted, events.Withdrawn, events.TradeNowReceived):
            return None
        token = event.order.token.decode()
        if isinstance(event, events.ExecutedAway):
            return f"{token} fills {event.shares} at {self.text(event.price)} on {event.venue.mic}"
        if isinstance(event, events.Executed):
            verb = "takes" if event.liquidity.startswith("removed") else "gives"
            return f"{token} {verb} {event.shares} at {self.text(event.price)}"
        if isinstance(event, events.Canceled):
            return f"{token} canceled {event.shares} {event.reason.cause}"
        if isinstance(event, events.Rejected | events.ReplaceRejected):
            verb = "rejected" if kind is events.Rejected else "replace rejected"
            return f"{token} {verb} {event.reason.cause}"
        words = [token, kind.__name__.lower()]
        if isinstance(event, events.Posted):
            words += [str(event.shares), self._where(event)]
        elif isinstance(event, events.Routed):
            words += [str(event.shares), "at", self.text(event.price), "to", event.venue]
        elif isinstance(event, events.Replaced | events.Modified | events.Returned):
            words.append(str(event.shares))
        return " ".join(words)
