"""ITCH bytes from the specification and none of our codecs, and books to compare."""

import asyncio
from collections import Counter
from itertools import islice

import pytest

from exchange.clients.itch_book import Books
from exchange.core import commands
from exchange.core.terms import SECOND_NS
from exchange.feeds.itch import Feed
from exchange.server import Exchange
from protocols import itch
from protocols.prices import parse_price
from tests.combinations.setups import ROUTING_TABLE
from tests.support.market import SYMBOL, Market
from tests.support.soup import join, pad

STOCK = pad(SYMBOL, 8)
PORTS = [{"protocol": "itch"}, {"protocol": "glimpse"}]
VENUES = [
    {"mic": each.mic, "protected": each.protected, "latency_ms": each.latency_ns / 1e6}
    for each in ROUTING_TABLE
]


def u64(number):
    return number.to_bytes(8)


def message(letter, *fields, at="10:00:00", locate=1):
    """An integer field is 4 bytes."""
    hours, minutes, seconds = map(int, at.split(":"))
    timestamp = (hours * 3600 + minutes * 60 + seconds) * SECOND_NS
    return join(letter, locate.to_bytes(2), b"\0\0", timestamp.to_bytes(6), *fields)


def add(reference, side, shares, price, at="10:00:00"):
    return message("A", u64(reference), side, shares, STOCK, price, at=at)


def system_event(code, at="10:00:00"):
    return message("S", code, at=at, locate=0)


def displayed(book):
    """The exchange's (price, reference, shares, firm) for each side, best and oldest first."""
    sides = []
    for sign in (1, -1):
        entries = [each for each in book.sides[sign].entries() if each.displayed]
        entries.sort(key=lambda each: (-sign * each.displayed, each.timestamp))
        sides.append(
            [
                (e.displayed, e.reference, e.shares, e.order.firm * e.order.terms.attributable)
                for e in entries
            ]
        )
    return sides


def rebuilt(book):
    """The same, of a client's book."""
    return [
        [(parse_price(str(level.price)), *order) for level in levels for order in level.orders]
        for levels in (book.bids(), book.offers())
    ]


class Watcher:
    """Builds books from a feed, and notes each batch after which they are not the exchange's."""

    def __init__(self, feed):
        self.feed, self.books, self.read = feed, Books(), 0
        self.letters, self.faults, self.sessions = Counter(), [], []
        feed.attach(self)
        feed.sequencer.after_batch(self.compare)

    def catch_up(self):
        for data in self.feed.stream.messages[self.read :]:
            self.read += 1
            self.letters[chr(data[0])] += 1
            try:
                self.books.apply(itch.MESSAGES.decode(data)[1])
            except ValueError as error:
                self.faults.append(str(error))

    def end_session(self):
        self.catch_up()
        self.sessions.append(list(self.feed.stream.messages))
        self.books, self.read = Books(), 0

    def compare(self, batch):
        self.catch_up()
        if self.feed.services.settings.night_session.enabled and not self.feed.snapshot():
            return  # the book is the other session's
        for symbol, book in self.feed.sequencer.engine.books.items():
            ours = self.books.by_symbol.get(symbol)
            got = (rebuilt(ours), ours.state) if ours else ([[], []], book.halt.state)
            if got != (wanted := (displayed(book), book.halt.state)):
                self.faults.append(f"ITCH gives {symbol} as {got}, but it is {wanted}")


@pytest.fixture(name="watched_by_itch")
def watched_by_itch_fixture(monkeypatch):
    """Gives each scenario's exchange a feed, and fails if its book is ever wrong."""
    watchers = []

    def start(settings, **options):
        exchange = Exchange(settings, **options)
        exchange.feed = Feed(exchange.services, exchange._calendar)
        watchers.extend(Watcher(it) for it in (exchange.feed, exchange.feed.night_feed) if it)
        return exchange

    monkeypatch.setattr("exchange.scenarios.runner.Exchange", start)
    yield
    assert watchers
    assert not [fault for watcher in watchers for fault in watcher.faults]


class _Door:
    """Takes the place of a Market's engine, and sends its commands through an exchange."""

    def __init__(self, exchange):
        self.exchange, self.events = exchange, []
        self.orders = exchange.sequencer.engine.orders
        exchange.sequencer.after_batch(lambda batch: self.events.extend(batch))

    def apply(self, command):
        self.events, sequencer = [], self.exchange.sequencer
        if isinstance(command, commands.Enter):
            sequencer.route_to_account(command.account, {})
        sequencer.clock.set(command.time)
        self.exchange.operate(lambda now: command)
        return self.events


class LiveMarket(Market):
    """A Market whose book is that of a running exchange."""

    def __init__(self, exchange):
        super().__init__()
        self.exchange, self.engine = exchange, _Door(exchange)
        self.book, self.time = exchange.sequencer.engine.books[SYMBOL], exchange.sequencer.now
        self.watcher = Watcher(exchange.feed)
        self._told = 0

    def news(self):
        """The feed's messages since the last call."""
        sessions = [*self.watcher.sessions, self.exchange.feed.stream.messages]
        messages = [each for session in sessions for each in session]
        told, self._told = self._told, len(messages)
        return messages[told:]

    def run(self, generator, steps):
        generator.time = self.time
        for command in islice(generator, steps):
            self.play(command)
            assert not self.watcher.faults, command

    async def assert_client_agrees(self, client):
        async with asyncio.timeout(20):
            while client.next_sequence <= len(self.exchange.feed.stream.messages):
                await client.receive()
        assert rebuilt(client.books[SYMBOL]) == displayed(self.book)


@pytest.fixture(name="start_market")
def start_market_fixture(start_exchange):
    """`await start_market()` gives a LiveMarket. With `at`, it keeps Nasdaq's hours."""

    async def start(at=None, ports=PORTS, **settings):
        clock = (
            {"start": at if "-" in at else f"2019-09-03 {at}", "schedule": "nasdaq"} if at else {}
        )
        settings.setdefault("symbols", [{"symbol": SYMBOL, "previous_close": "11.00"}])
        markets.append(LiveMarket(await start_exchange(ports, clock=clock, **settings)))
        return markets[-1]

    markets = []
    yield start
    assert not [fault for market in markets for fault in market.watcher.faults]
