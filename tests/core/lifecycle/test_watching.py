"""A resting order is looked at again whenever something that it depends on changes."""

from exchange.core.rulebook import Protections
from tests.support.market import RASH, port


def test_a_slid_order_moves_as_far_as_a_band_that_has_fallen_allows(plain):
    plain.start(previous_close="0.60", protections=Protections(True, False, False, False))
    plain.sell("S", 100, "0.5998")
    plain.buy("P", 100, "0.6001", "post_only", port("RASH", post_only_cancel_on_away=True))
    plain.away(None, "0.60")
    plain.reference_price("0.4499")  # the upper band is $0.15 higher
    assert plain.cancel("S")[1:] == ["P repriced 100 0.5999"]


def test_a_price_that_an_iso_opened_shuts_at_midnight_on_hidden_orders(m):
    m.start(at="23:59:59", schedule="always_open").away("10.90", "11.00")
    m.buy("iso", 40, "11.02", sweep="iso")
    m.buy("H", 100, "11.02", "non_displayed", RASH)
    assert m.advance(1) == ["H repriced 100 11.00 hidden"]


def test_a_pegged_range_routes_once_another_order_raises_the_bid(m):
    m.away("10.90", "11.03")
    m.buy(
        "A",
        100,
        "11.02",
        via=RASH,
        route="STGY",
        discretion_peg="primary",
        discretion_offset="0.02",
    )
    assert m.buy("B", 100, "11.01")[0] == "A routed 100 at 11.03 to ARCX"


def test_a_post_only_order_in_group_three_follows_though_the_book_would_cancel_it(m):
    m.start(security={"tick_pilot_group": 3}).away("11.00", "11.05")
    m.sell("S", 100, "11.10")
    m.buy("P", 100, "11.15", "post_only", port("RASH", post_only_cancel_on_book=True))
    assert m.away("11.00", "11.15") == ["S gives 100 at 11.10", "P takes 100 at 11.10"]
