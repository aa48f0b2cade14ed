"""Cut-off times, late orders, and cancels that come too late: 4702(b)(8) to (13), 4703(l)."""

import pytest

from tests.support.market import OUCH, RASH

ON_OPEN = {"time_in_force": "ioc", "cross": "opening"}
ON_CLOSE = {"time_in_force": "ioc", "cross": "closing"}


@pytest.mark.parametrize(
    ("date", "cut_off", "price", "kind", "terms"),
    [
        ("09-03", "09:28", None, "price_to_comply", {**ON_OPEN, "peg": "market"}),
        ("09-03", "09:28", "11.00", "price_to_comply", ON_OPEN),
        ("09-03", "09:30", "11.00", "imbalance_only", ON_OPEN),
        ("09-03", "15:55", None, "price_to_comply", {**ON_CLOSE, "peg": "market"}),
        ("09-03", "15:58", "11.00", "price_to_comply", ON_CLOSE),
        ("09-03", "16:00", "11.00", "imbalance_only", ON_CLOSE),
        ("11-29", "12:55", None, "price_to_comply", {**ON_CLOSE, "peg": "market"}),
        ("11-29", "12:58", "11.00", "price_to_comply", ON_CLOSE),
    ],
)
def test_the_cut_off_itself_is_too_late(m, date, cut_off, price, kind, terms):
    m.start(at=f"2019-{date} 04:00").sell("S", 100, "11.00", **ON_CLOSE)
    m.tick(m.destination(cut_off) - 1)
    assert m.buy("A", 100, price, kind, **terms) == ["A held"]
    m.clock(cut_off)
    assert m.buy("B", 100, price, kind, **terms) == ["B rejected cross"]


def test_there_is_no_opening_or_closing_cross_where_the_market_never_closes(m):
    assert m.buy("A", 100, "11.00", **ON_OPEN) == ["A rejected cross"]
    assert m.buy("B", 100, "11.00", **ON_CLOSE) == ["B rejected cross"]
    assert m.buy("C", 100, "11.00", cross="halt") == ["C rejected cross"]


def test_a_late_limit_on_close_needs_a_first_reference_price(m):
    m.start(at="15:54").clock("15:55")
    assert m.buy("A", 100, "11.00", **ON_CLOSE) == ["A rejected no_closing_reference"]


@pytest.mark.parametrize(
    ("bought", "sold", "cap"), [(200, 100, "11.01"), (100, 200, "11.00"), (100, 100, "11.01")]
)
def test_a_half_cent_reference_rounds_toward_the_imbalance(plain, bought, sold, cap):
    plain.start(at="15:54").buy("bid", 100, "11.00")
    plain.sell("ask", 100, "11.01")
    plain.buy("B", bought, None, peg="market", **ON_CLOSE)
    plain.sell("S", sold, None, peg="market", **ON_CLOSE)
    plain.clock("15:56")
    for name, limit, repriced in ("A", "11.10", cap), ("C", "10.99", "10.99"):
        plain.buy(name, 100, limit, **ON_CLOSE)
        assert plain.text(plain.events[0].price) == repriced


@pytest.mark.parametrize(
    ("terms", "cut_off", "bell"), [(ON_OPEN, "09:28", "09:30"), (ON_CLOSE, "15:55", "16:00")]
)
def test_from_the_cut_off_an_order_is_locked_in(m, terms, cut_off, bell):
    m.start(at="09:00").buy("A", 400, "11.00", **terms)
    m.sell("S", 100, "11.00", **terms)
    assert m.cancel("A", 300) == ["A canceled 100 user"]
    m.clock(cut_off)
    assert m.cancel("A", 200) == ["A cancelrefused"]
    assert m.replace("A", "B", 300, "10.90") == ["A replace rejected cross"]
    assert m.modify("A", 200) == []
    assert m.cancel("A") + m.cancel("S") == ["A requestpending", "S requestpending"]
    assert m.clock(bell) == [
        *("A gives 100 at 11.00", "S gives 100 at 11.00"),
        *("A canceled 200 user", "S requestlapsed"),
    ]


def test_book_interest_can_be_canceled_up_to_the_cross(m):
    m.start(at="15:59:59").buy("A", 100, "11.00")
    assert m.cancel("A") == ["A canceled 100 user"]


def test_an_order_flagged_for_the_close_goes_on_after_it(m):
    m.start(at="15:54").buy("A", 300, "11.00", cross="closing")
    m.sell("S", 100, "11.00", **ON_CLOSE)
    assert m.bids == []
    m.clock("16:00")
    assert m.bids == ["A 200 11.00"]


@pytest.mark.parametrize(("via", "after"), [(OUCH, []), (RASH, ["A 200 11.00"])])
def test_a_late_flagged_order_is_imbalance_only(m, via, after):
    m.start(at="09:27").sell("S", 100, "11.00", **ON_OPEN)
    m.clock("09:29")
    m.buy("A", 300, "11.00", via=via, cross="opening")
    m.clock("09:30")
    assert m.flags == ["opening_cross", "opening_imbalance_only"]
    assert m.bids == after


@pytest.mark.parametrize("terms", [{"route": "SCAN"}, {"peg": "market"}])
def test_a_late_pegged_or_routable_order_is_held_until_after_the_open(m, terms):
    m.start(at="09:27").sell("S", 100, "11.00", **ON_OPEN)
    m.clock("09:29")
    m.buy("A", 100, "11.00", via=RASH, cross="opening", **terms)
    assert m.clock("09:30") == ["S canceled 100 cross"]
    assert m.bids == ["A 100 11.00"]


def test_a_peg_cannot_be_flagged_for_the_close(m):
    m.start(at="15:00").away("10.90", "11.10")
    assert m.buy("A", 100, "11.00", via=RASH, peg="primary", cross="closing") == [
        "A rejected cross"
    ]
