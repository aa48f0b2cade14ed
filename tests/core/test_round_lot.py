"""Each symbol's rules use its own round lot."""

from exchange.core.commands import Enter
from exchange.core.engine import Engine
from exchange.core.events import Accepted
from exchange.core.lifecycle.normalization import ODD_LOT_MINIMUM
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.rulebook import Rulebook, Security
from exchange.core.terms import OrderType, Side, Terms

ACCOUNT = Account("A", "port", Policy(Protocol.RASH))
PRICE = 100_000


def two_symbols():
    return Engine(Rulebook(), [Security("USUAL"), Security("FORTY", round_lot=40)], seed=1)


def buy(engine, symbol, shares, terms):
    return engine.apply(Enter(0, ACCOUNT, b"", symbol, Side.BUY, shares, PRICE, terms, "FIRM"))[0]


def test_forty_shares_set_the_quote_only_where_they_are_a_round_lot():
    engine = two_symbols()
    for symbol in engine.books:
        buy(engine, symbol, 40, Terms())
    assert [book.own_quote(1) for book in engine.books.values()] == [0, PRICE]


def test_the_same_terms_are_normalized_for_each_symbols_lot():
    engine, terms = two_symbols(), Terms(OrderType.NON_DISPLAYED, minimum_quantity=90)
    accepted = buy(engine, "FORTY", 200, terms)
    assert isinstance(accepted, Accepted)
    assert accepted.order.terms.minimum_quantity == 80  # 4703(e): rounded down to whole lots
    assert buy(engine, "USUAL", 200, terms).reason is ODD_LOT_MINIMUM
