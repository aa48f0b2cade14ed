import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocols.prices import format_price, parse_price


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ("11", 110_000),
        ("11.", 110_000),
        ("11.1", 111_000),
        ("011.100000", 111_000),
        (".0001", 1),
        ("0", 0),
        ("-0.01", -100),
        ("+0.29", 2_900),  # 0.29 * 10,000 is not whole as a float
        ("199999.99", 1_999_999_900),
    ],
)
def test_dollars_are_read_exactly(text, price):
    assert parse_price(text) == price


@pytest.mark.parametrize(
    "text", ["", ".", "-", "1e2", "NaN", "11,02", " 11", "11\n", "1_0", "$11", "\u0661", "9" * 5000]
)
def test_other_text_is_not_a_price(text):
    with pytest.raises(ValueError, match="is not a price"):
        parse_price(text)


def test_a_fifth_decimal_is_refused_not_rounded():
    with pytest.raises(ValueError, match="more than four decimal places"):
        parse_price("11.00001")


@pytest.mark.parametrize(
    ("price", "text"),
    [(0, "0.00"), (1, "0.0001"), (110_000, "11.00"), (110_050, "11.005"), (-100, "-0.01")],
)
def test_dollars_are_written_with_two_to_four_decimals(price, text):
    assert format_price(price) == text


@settings(derandomize=True)
@given(st.integers(-(10**12), 10**12))
def test_what_is_written_reads_back(price):
    assert parse_price(format_price(price)) == price
