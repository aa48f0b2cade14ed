"""From 2019, an order entered in a halt goes on the book at once: Equity Trader Alert 2016-1."""

import pytest

from exchange.core.rulebook import Protections
from tests.support.market import RASH


@pytest.fixture(autouse=True)
def _halted(m):
    m.away("10.90", "11.10")
    m.halt()


def test_it_ranks_at_its_limit_and_neither_trades_nor_slides(m):
    assert m.sell("S", 100, "11.00") == []
    assert m.buy("B", 300, "11.20", via=RASH, max_floor=100, route="SCAN") == []
    assert m.buy("P", 100, "11.00", "post_only") == []
    assert m.bids == ["B 100 11.20", "B 200 11.20 hidden", "P 100 11.00"]
    assert m.nbbo == ("10.90", "11.10")


@pytest.mark.parametrize("terms", [{"time_in_force": "ioc"}, {"peg": "primary"}, {"route": "MOPB"}])
def test_one_that_never_rests_or_has_no_price_yet_waits_off_the_book(m, terms):
    assert m.buy("B", 100, "11.00", via=RASH, **terms) == ["B held"]


def test_it_keeps_its_place_when_trading_resumes(m):
    m.buy("A", 100, "11.00")
    m.buy("B", 100, "11.00")
    assert m.resume() == []
    assert (m.bids, m.nbbo) == (["A 100 11.00", "B 100 11.00"], ("11.00", "11.10"))


def test_it_slides_or_routes_then_if_it_locks_another_market(m):
    m.buy("A", 100, "11.10")
    m.buy("B", 100, "11.10", via=RASH, route="SCAN")
    assert m.resume()[:3] == [
        "A repriced 100 11.10/11.09",
        "B routed 100 at 11.10 to ARCX",
        "B fills 100 at 11.10 on ARCX",
    ]


def test_it_counts_in_the_imbalance(m):
    m.buy("A", 300, "11.00")
    m.sell("S", 100, "11.00")
    m.resume(5)
    m.advance(1)
    [message] = m.imbalances
    assert (message.paired_shares, message.imbalance_shares) == (100, m.sign * 200)


def test_a_bid_entered_in_the_halt_does_not_raise_the_permitted_price(plain):
    plain.start(protections=Protections(False, True, False, False)).away("10.90", "11.10")
    plain.short_sale_test()
    plain.halt()
    plain.buy("B", 100, "11.00")
    plain.short("S", 100, "10.80")
    assert plain.asks == ["S 100 10.91"]
    assert plain.resume() == ["B gives 100 at 11.00", "S gives 100 at 11.00"]
