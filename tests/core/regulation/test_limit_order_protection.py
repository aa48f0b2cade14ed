"""Limit Order Protection, 4757(c)."""

import pytest

from exchange.core.rulebook import Protections
from tests.support.market import RASH

LOP = Protections(False, False, True, False)


@pytest.fixture
def m(plain):
    plain.start(at="12:00", protections=LOP).away("19.90", "20.00")
    return plain


@pytest.mark.parametrize("at", ["08:00", "12:00", "17:00"])
@pytest.mark.parametrize(
    ("side", "quote", "last", "refused"),
    [
        ("buy", "20.00", "22.00", "22.01"),
        ("sell", "20.00", "18.00", "17.99"),
        ("buy", "3.00", "3.50", "3.51"),
        ("sell", "3.00", "2.50", "2.49"),
    ],
)
def test_the_limit_is_ten_percent_and_at_least_50_cents(m, at, side, quote, last, refused):
    m.start(at=at, protections=LOP).away(quote, quote)
    assert getattr(m, side)("A", 100, last) == []
    assert getattr(m, side)("B", 100, refused) == ["B rejected price"]
    assert m.rule == "4757(c)"


@pytest.mark.parametrize(
    ("terms", "exempt"),
    [
        ({"sweep": "iso"}, True),
        ({"peg": "primary"}, True),
        ({"peg": "market"}, True),
        ({"cross": "closing"}, True),
        ({"peg": "midpoint", "discretion_price": "31.00"}, True),
        ({"peg": "midpoint", "sweep": "iso"}, True),
        ({"peg": "midpoint"}, False),
        ({"cross": "opening"}, False),  # that cross is over, so it is live at once
    ],
)
def test_exemptions(m, terms, exempt):
    said = m.buy("A", 100, "30.00", "non_displayed", RASH, **terms)
    assert ("A rejected price" not in said) == exempt


def test_a_replacement_is_tested(m):
    m.buy("A", 100, "19.00")
    assert m.replace("A", "B", 100, "30.00") == ["A replace rejected price"]


def test_there_is_no_test_in_a_halt_without_a_quote_or_when_it_is_off(m):
    m.halt()
    assert m.buy("A", 100, "30.00") == []
    assert m.start(protections=LOP).buy("A", 100, "30.00") == []
    m.start().away("19.90", "20.00")
    assert m.buy("A", 100, "30.00") == []
