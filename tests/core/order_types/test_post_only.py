"""4702(b)(4)."""

from fractions import Fraction

import pytest

from exchange.core.rulebook import Fees
from tests.support.market import FIXED, MANAGED, RASH, port

EDITIONS = pytest.mark.parametrize("edition", ["2019", "2015"])


def post_only(m, price, via=RASH, shares=100, **terms):
    return m.buy("b", shares, price, "post_only", via, **terms)


@EDITIONS
@pytest.mark.parametrize("protocol", FIXED + MANAGED)
@pytest.mark.parametrize(
    ("limit", "attributable", "rests"),
    [
        ("10.99", False, "10.99"),
        ("11.00", False, "11.00/10.99"),
        ("11.02", False, "11.00/10.99"),
        ("11.00", True, "10.99"),
        ("11.02", True, "10.99"),
    ],
)
def test_it_is_adjusted_for_another_market(m, edition, protocol, limit, attributable, rests):
    m.start(edition).away(None, "11.00")
    post_only(m, limit, port(protocol), attributable=attributable)
    assert m.bids == [f"b 100 {rests}"]


@EDITIONS
def test_improvement_is_measured_from_the_limit_but_it_executes_at_its_adjusted_price(m, edition):
    m.start(edition).away(None, "11.00")
    m.sell("s", 100, "11.00", "non_displayed")
    assert post_only(m, "11.01", attributable=True) == []
    assert post_only(m, "11.01") == ["s gives 100 at 11.00", "b takes 100 at 11.00"]


@EDITIONS
def test_it_takes_what_pays_and_steps_back_from_a_displayed_order_that_does_not(m, edition):
    m.start(edition).sell("pays", 100, "11.02")
    m.sell("locks", 100, "11.03")
    assert post_only(m, "11.03", shares=300) == ["pays gives 100 at 11.02", "b takes 100 at 11.02"]
    assert m.bids == ["b 200 11.02"]


@pytest.mark.parametrize(("edition", "rests"), [("2019", "11.02"), ("2015", "11.01")])
def test_only_the_2015_rules_step_back_from_a_hidden_order(m, edition, rests):
    m.start(edition).sell("s", 100, "11.02", "non_displayed")
    assert post_only(m, "11.02") == []
    assert m.bids == [f"b 100 {rests}"]


@pytest.mark.parametrize(("edition", "rests"), [("2019", "11.00/10.99"), ("2015", "10.99")])
def test_the_adjusted_price_is_tested_against_the_book(m, edition, rests):
    m.start(edition).away(None, "11.00")
    m.sell("s", 100, "11.00", "non_displayed")
    assert post_only(m, "11.00") == []
    assert m.bids == [f"b 100 {rests}"]


@pytest.mark.parametrize(("edition", "rests"), [("2019", "11.03"), ("2015", "11.02")])
def test_half_a_cent_is_not_enough(m, edition, rests):
    m.start(edition).away("11.00", "11.05")
    m.sell("s", 100, "11.00", "non_displayed", RASH, peg="midpoint")
    post_only(m, "11.03", port(after_cross="remain"))
    assert (m.flags, m.bids) == ([], [f"b 100 {rests}"])


def test_a_newcomer_trades_with_it_ahead_of_the_hidden_order_that_it_locks(m):
    m.sell("locked", 100, "11.02", "non_displayed")
    post_only(m, "11.02")
    assert m.sell("new", 100, "11.02") == ["b gives 100 at 11.02", "new takes 100 at 11.02"]


@pytest.mark.parametrize(
    ("rebate", "side", "limit", "executes"),
    [
        (0, "buy", "0.5015", True),  # the fee is 0.3% of 0.50
        (0, "buy", "0.5014", False),
        (0, "sell", "0.4985", True),
        (0, "sell", "0.4986", False),
        (2, "buy", "0.5026", True),  # 0.0015 + 0.0010052
        (2, "buy", "0.5025", False),
        (2, "sell", "0.4975", True),  # 0.0015 + 0.000995
        (2, "sell", "0.4976", False),
    ],
)
def test_under_a_dollar_it_must_make_up_the_fee_and_the_rebate(
    plain, rebate, side, limit, executes
):
    plain.start(fees=Fees(Fraction(3, 1000), Fraction(rebate, 1000)))
    (plain.sell if side == "buy" else plain.buy)("resting", 100, "0.50")
    getattr(plain, side)("o", 100, limit, "post_only")
    assert bool(plain.flags) is executes


@pytest.mark.parametrize(("resting", "executes"), [("0.99", True), ("0.9901", False)])
def test_at_a_dollar_it_needs_a_cent(plain, resting, executes):
    plain.sell("s", 100, resting)
    post_only(plain, "1.00")
    assert bool(plain.flags) is executes


@pytest.mark.parametrize("protocol", FIXED)
def test_with_ioc_it_is_canceled_rather_than_posted(m, protocol):
    m.sell("s", 100, "11.02")
    ioc = {"via": port(protocol), "shares": 200, "time_in_force": "ioc"}
    assert post_only(m, "11.02", **ioc) == ["b canceled 200 ioc_unfilled"]
    assert post_only(m, "11.03", **ioc)[1:] == [
        "b takes 100 at 11.02",
        "b canceled 100 ioc_remainder",
    ]


@pytest.mark.parametrize(
    ("option", "for_away", "for_book"),
    [
        ("post_only_cancel_on_away", ["b canceled 100 post_only_away"], []),
        ("post_only_cancel_on_book", [], ["b canceled 100 post_only_book"]),
    ],
)
def test_a_port_may_choose_a_cancel_over_either_slide(m, option, for_away, for_book):
    via = port(**{option: True})
    m.away(None, "11.00")
    assert post_only(m, "11.00", via) == for_away
    m.start().sell("s", 100, "11.00")
    assert post_only(m, "11.00", via) == for_book


@pytest.mark.parametrize(
    ("attributable", "first"), [(False, "11.01/11.00"), (True, "11.00")], ids=["anonymous", "named"]
)
def test_a_managed_order_follows_another_market_to_its_limit(m, attributable, first):
    m.away(None, "11.00")
    post_only(m, "11.02", attributable=attributable)
    assert m.away(None, "11.01") == [f"b repriced 100 {first}"]
    assert m.away(None, "11.00") == []
    assert m.away(None, "11.05") == ["b repriced 100 11.02"]


@pytest.mark.parametrize(
    ("limit", "attributable", "bids"),
    [("11.00", False, ["b 100 11.00"]), ("11.00", True, []), ("11.01", False, [])],
)
def test_a_fixed_order_may_display_only_if_it_is_anonymous_and_locked(m, limit, attributable, bids):
    m.away(None, "11.00")
    via = port(after_lock="display", after_cross="cancel")
    post_only(m, limit, via, attributable=attributable)
    m.away(None, "11.05")
    assert m.bids == bids


@pytest.mark.parametrize(
    ("via", "bids"),
    [
        (RASH, ["b 100 11.02"]),
        (port(after_cross="remain", after_lock="display"), ["b 100 11.01"]),
        (port(after_cross="cancel", after_lock="display"), []),
    ],
)
def test_when_the_order_that_it_stepped_back_from_leaves(m, via, bids):
    m.sell("s", 100, "11.02")
    post_only(m, "11.02", via)
    m.cancel("s")
    assert m.bids == bids


def test_an_iso_that_steps_back_opens_only_its_adjusted_price(m):
    m.away(None, "11.00")
    m.sell("s", 100, "11.02")
    post_only(m, "11.02", port(after_cross="remain"), sweep="iso")
    m.cancel("s")
    m.buy("open", 100, "11.01")
    m.buy("shut", 100, "11.02")
    assert m.bids == ["shut 100 11.02/11.01", "b 100 11.01", "open 100 11.01"]
