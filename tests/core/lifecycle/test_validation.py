import pytest

from exchange.core import commands
from exchange.core.terms import Side, Terms
from tests.support.market import OUCH


@pytest.mark.parametrize(
    ("shares", "price", "cause"),
    [
        (0, "11.00", "shares"),
        (1_000_000, "11.00", "too_many_shares"),
        (100, None, "price"),
        (100, "-1", "price"),
        (100, "200000.00", "price"),
        (100, "1.001", "price"),
    ],
)
@pytest.mark.parametrize("side", ["buy", "sell"])
def test_sizes_and_prices_out_of_range(plain, side, shares, price, cause):
    assert getattr(plain, side)("o", shares, price) == [f"o rejected {cause}"]
    assert plain.engine.orders == {}


@pytest.mark.parametrize(
    ("shares", "price"), [(1, "0.0001"), (999_999, "199999.99"), (100, "0.9999"), (100, "1.00")]
)
def test_the_ends_of_the_ranges(plain, shares, price):
    plain.buy("o", shares, price)
    assert plain.bids == [f"o {shares} {price}"]


def test_unknown_symbol(plain):
    enter = commands.Enter(0, OUCH, b"o", "NOPE", Side.BUY, 100, 100, Terms(), "FIRM")
    assert plain.apply(enter) == ["o rejected symbol"]


def test_an_away_quote_off_the_increment_changes_nothing(plain):
    with pytest.raises(ValueError, match="whole cents"):
        plain.away("11.005", "11.02")
    assert plain.nbbo == (None, None)


@pytest.mark.parametrize(
    ("away", "side", "limit", "rests"),
    [
        ((None, "1.00"), "buy", "1.01", "1.00/0.9999"),
        (("0.9999", None), "sell", "0.99", "0.9999/1.00"),
        (("1.00", None), "sell", "0.99", "1.00/1.01"),
    ],
)
def test_a_slide_across_one_dollar_uses_the_increment_there(plain, away, side, limit, rests):
    plain.away(*away)
    getattr(plain, side)("o", 100, limit)
    assert plain.bids + plain.asks == [f"o 100 {rests}"]


def test_a_slide_out_of_the_range_of_prices_cancels(plain):
    plain.away(None, "0.0001")
    assert plain.buy("b", 100, "0.0001") == ["b canceled 100 regulatory"]
    plain.away("199999.99", None)
    assert plain.sell("s", 100, "11.00") == ["s canceled 100 regulatory"]
