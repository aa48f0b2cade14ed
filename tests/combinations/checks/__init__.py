"""What must hold during and after every command, written from the rules a second time.

These checks call nothing in the core. They read its commands and events, and its book as data.
"""

from exchange.core import commands, events
from exchange.core.events import market as market_events
from tests.combinations.checks import crosses, liveness, resting
from tests.combinations.checks.fills import Fills
from tests.combinations.checks.market import Market
from tests.combinations.checks.orders import Orders
from tests.combinations.checks.postings import Postings
from tests.combinations.checks.violation import ViolationError
from tests.combinations.checks.waits import Waits

__all__ = ["Checker", "ViolationError"]


class Checker:
    """Judges one engine that has one symbol. Call `before` and `after` around each command."""

    def __init__(self, engine):
        [self.book] = engine.books.values()
        self.market = Market(self.book)
        self.orders = Orders(self.book, self.market)
        self.fills = Fills(self.market, self.orders)
        self.postings = Postings(self.market, self.orders)
        self.waits = Waits(self.market, self.orders) if self.market.year >= 2026 else None

    def before(self, command):
        self.market.before()

    def after(self, command, happened):
        market = self.market
        market.begin(command)
        quiet = all(type(event) is market_events.ImbalancePublished for event in happened)
        if quiet and type(command) is commands.Tick and len(market.bands) == 1:
            liveness.check_timers(self.book, market, self.orders)
            if self.waits:
                self.waits.end()
            return
        self.orders.begin(happened)
        self.fills.begin()
        self.postings.begin()
        if self.waits:
            self.waits.begin_holds()
        self._follow(happened)
        self.fills.end()
        self.orders.end()
        self.postings.end()
        if self.waits:
            self.waits.end()
        market.end()
        resting.check(self.book, market, self.orders)
        liveness.check(self.book, market, self.orders, happened)

    def _follow(self, happened):
        """Judge each event in the market as it stood just then."""
        maker, in_cross = None, []
        for event in happened:
            kind = type(event)
            if kind is events.Executed and maker is None:
                maker = event
                continue
            if kind is events.Executed:
                self.fills.check(maker, event)
                if self.waits:
                    self.waits.check_fill(maker, event)
                self.market.follow(maker)
                self.orders.follow(maker)
                maker = None
            elif kind is events.ExecutedInCross:
                in_cross.append((event, self.market.national_best(1)))
            elif kind is market_events.Crossed:
                crosses.check(event, in_cross, self.market, self.orders)
                in_cross = []
            elif kind is market_events.AuctionCollarsSet:
                crosses.check_collars(event, self.market)
            else:
                self.postings.check(event)
                self.fills.follow(event)
            self.market.follow(event)
            self.orders.follow(event)
            if self.waits:
                self.waits.follow(event)
