import pytest

from exchange.core.commands import Cancel, Enter, Replace, SetAwayQuote
from exchange.core.engine import Engine
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.quotes import AwayQuote
from exchange.core.rulebook import Rulebook, Security
from exchange.core.terms import Side, Terms
from exchange.monitoring import history as history_module
from exchange.monitoring.history import History
from exchange.spill.file import Spill


class Market:
    def __init__(self, max_events=1000):
        self.engine = Engine(Rulebook(), [Security("ZVZZT")], 1)
        self.history = History(max_events)
        self.history.start(self.engine.orders, Spill(10**8))

    def apply(self, command):
        self.history.record(events := self.engine.apply(command))
        return events

    def buy(self, token=b"A", account="BOT", symbol="ZVZZT"):
        owner = Account(account, "fix", Policy(Protocol.FIX))
        enter = Enter(0, owner, token, symbol, Side.BUY, 100, 110_200, Terms(), "AAAA")
        return self.apply(enter)[0].order.id

    def replace(self, order_id, token=b"B"):
        return self.apply(Replace(0, order_id, token, Side.BUY, 200, 110_200, Terms()))

    def offer(self, price):
        return self.apply(SetAwayQuote(0, "ZVZZT", "ARCX", AwayQuote(ask=price)))

    def event_names(self, reference):
        return [type(event).__name__ for event in self.history.find(reference).events]

    def search(self, **filters):
        return [order_history.order.id for order_history in self.history.search(**filters)]


@pytest.fixture
def market():
    return Market()


def test_any_reference_of_a_chain_finds_all_its_events_and_no_market_data(market):
    market.offer(110_000)
    order_id = market.buy()
    events = market.offer(110_100) + market.replace(order_id)
    market.apply(Cancel(0, order_id))
    references = {event.reference for event in events}
    assert len(references) == 3
    for reference in references:
        names = ["Accepted", "Posted", "Repriced", "Replaced", "Posted", "Canceled"]
        assert market.event_names(reference) == names
    assert market.history.find(max(references) + 1) is None


def test_a_search_gives_the_newest_first_by_account_and_any_token(market):
    first = market.buy(b"A   ")
    rejected = market.buy(b"A   ", "OTHER", "NOPE")
    market.replace(first, b"B   ")
    assert market.search() == market.search(token=b"A") == [rejected, first]
    assert market.search(token=b"B") == market.search(account="bot") == [first]
    assert market.search(account="other", token=b"B") == []
    assert market.event_names(rejected) == ["Rejected"]


def test_the_oldest_finished_orders_are_forgotten_and_live_ones_are_not():
    market = Market(max_events=80)
    live, old = market.buy(), market.buy()
    later_reference = market.replace(old)[-1].reference
    market.apply(Cancel(0, old))
    for _ in range(100):
        market.apply(Cancel(0, latest := market.buy()))
    assert market.history.find(old) is market.history.find(later_reference) is None
    assert market.event_names(live) == ["Accepted", "Posted"]
    assert market.event_names(latest) == ["Accepted", "Posted", "Canceled"]
    assert sum(len(order_history.events) for order_history in market.history.search()) <= 80


def test_an_endless_chain_keeps_its_first_and_latest_events_and_says_so(monkeypatch):
    monkeypatch.setattr(history_module, "MAX_ARCHIVED_EVENTS", 10)
    market = Market(max_events=40)
    order_id = market.buy()
    for _ in range(100):
        latest = market.replace(order_id)[-1]
    order_history = market.history.find(latest.reference)
    assert not order_history.complete
    assert len(order_history.events) < 100
    assert (market.event_names(order_id)[0], order_history.events[-1]) == ("Accepted", latest)
