"""The Opening and Closing Crosses under the 2026 rulebook: 4702(b)(8) to (13), 4752 and 4754."""

import pytest

from exchange.core.policy import LateLimit
from exchange.core.rulebook import Protections
from exchange.core.terms import SECOND_NS
from tests.support.market import OUCH, RASH, port

ON_OPEN = {"time_in_force": "ioc", "cross": "opening"}
ON_CLOSE = {"time_in_force": "ioc", "cross": "closing"}
PRODUCT = {"exchange_traded_product": True}


@pytest.mark.parametrize(
    ("end", "price", "kind", "terms"),
    [
        ("09:28", None, "price_to_comply", {**ON_OPEN, "peg": "market"}),
        ("09:29:30", "11.00", "price_to_comply", ON_OPEN),
        ("09:30", "11.00", "imbalance_only", ON_OPEN),
        ("15:55", None, "price_to_comply", {**ON_CLOSE, "peg": "market"}),
        ("15:58", "11.00", "price_to_comply", ON_CLOSE),
        ("15:58", "11.00", "price_to_comply", {"cross": "closing"}),
        ("16:00", "11.00", "imbalance_only", ON_CLOSE),
    ],
)
def test_entry_ends(plain, end, price, kind, terms):
    plain.start("2026", at="09:00").sell("S", 100, "11.00", **ON_CLOSE)
    plain.tick(plain.destination(end) - 1)
    assert plain.buy("A", 100, price, kind, **terms) == ["A held"]
    plain.clock(end)
    assert plain.buy("B", 100, price, kind, **terms) == ["B rejected cross"]


@pytest.mark.parametrize(
    ("terms", "lock_in", "cut_off", "count"),
    [(ON_OPEN, "09:25", "09:28", 18), (ON_CLOSE, "15:50", "15:55", 30)],
)
def test_lock_in_and_early_imbalances(m, terms, lock_in, cut_off, count):
    m.start("2026", at="09:00").buy("A", 300, "11.00", **terms)
    m.sell("S", 100, "11.00", **terms)
    m.tick(m.destination(lock_in) - 1)
    assert m.cancel("A", 200) == ["A canceled 100 user"]
    m.clock(lock_in)
    seen = m.imbalances
    assert m.cancel("A", 100) == ["A cancelrefused"]
    m.clock(cut_off)
    *early, full = seen + m.imbalances
    assert [it.time - seen[0].time for it in early] == [10 * SECOND_NS * n for n in range(count)]
    assert {(it.early, it.paired_shares, it.near_price, it.far_price) for it in early} == {
        (True, 100, 0, 0)
    }
    assert (full.early, m.text(full.near_price)) == (False, "11.00")


def quoted(m, at, terms, **options):
    m.start("2026", at=at, **options).buy("bid", 100, "11.00")
    m.sell("ask", 100, "11.10")
    m.buy("MB", 100, None, peg="market", **terms)
    m.sell("MS", 100, None, peg="market", **terms)


def test_late_limit_on_close_has_two_reference_prices(m):
    quoted(m, "15:49", ON_CLOSE)
    m.clock("15:51")  # the first is 11.05
    m.buy("bid2", 100, "11.06")
    m.clock("15:55")  # the second is 11.08
    m.buy("A", 100, "11.50", **ON_CLOSE)
    m.sell("B", 100, "10.50", **ON_CLOSE)
    m.buy("C", 100, "11.07", **ON_CLOSE)
    assert [m.text(m.orders[it].limit) for it in "ABC"] == ["11.08", "11.05", "11.07"]
    strict = port(late_limit=LateLimit.REJECT)
    assert m.buy("D", 100, "11.09", via=strict, **ON_CLOSE) == ["D rejected too_aggressive"]


def test_late_limit_on_open_has_the_close_and_the_first_full_message(m):
    quoted(m, "09:27", ON_OPEN, previous_close="10.80")
    m.clock("09:28")
    m.buy("A", 100, "11.50", cross="opening")
    m.sell("B", 100, "10.50", **ON_OPEN)
    assert [m.text(m.orders[it].limit) for it in "AB"] == ["11.05", "10.80"]
    m.start("2026", at="09:29", previous_close=None)
    assert m.buy("C", 100, "11.00", **ON_OPEN) == ["C rejected no_closing_reference"]


@pytest.mark.parametrize(("bought", "cap"), [(200, "11.01"), (100, "11.01"), (50, "11.00")])
def test_a_half_cent_close_rounds_toward_the_imbalance(plain, bought, cap):
    plain.start("2026", at="09:27", previous_close="11.005")
    plain.buy("B", bought, "10.50", **ON_OPEN)
    plain.sell("S", 100, "10.50", **ON_OPEN)
    plain.buy("bid", 100, "10.49")
    plain.sell("ask", 100, "10.51")
    plain.clock("09:28")
    plain.buy("A", 100, "12.00", **ON_OPEN)
    assert plain.text(plain.orders["A"].limit) == cap


def test_late_market_hours_orders(m):
    m.start("2026", at="09:27").sell("S", 100, "11.00", **ON_OPEN)
    m.clock("09:29:30")
    m.buy("R", 100, "11.00", via=RASH, cross="opening", route="SCAN")
    m.buy("F", 200, "11.00", via=OUCH, cross="opening")
    m.buy("M", 100, "11.00", via=RASH, cross="opening")
    said = m.clock("09:30")
    assert said == ["S gives 100 at 11.00", "F gives 100 at 11.00", "F canceled 100 cross"]
    assert m.flags == ["opening_cross", "opening_imbalance_only"]
    assert m.bids == ["R 100 11.00", "M 100 11.00"]


def test_orders_for_the_open_after_it(m):
    m.start("2026", at="10:00").sell("S", 100, "11.00")
    assert m.buy("A", 100, "10.00", cross="opening") == ["A rejected cross"]
    assert m.buy("B", 100, "10.00", via=RASH, cross="opening") == []
    assert m.buy("C", 100, None, peg="market", **ON_OPEN) == ["C rejected cross"]
    assert "D takes 100 at 11.00" in m.buy("D", 100, None, via=RASH, peg="market", **ON_OPEN)


def test_changes_to_market_hours_orders_wait_for_the_open(m):
    m.start("2026", at="09:25").buy("A", 300, "11.00", cross="opening")
    m.buy("B", 300, "10.90", via=RASH, cross="opening")
    m.sell("S", 100, "11.00", **ON_OPEN)
    assert m.cancel("A", 150) == ["A requestpending"]
    assert m.replace("B", "C", 200, "10.95") == ["B requestpending"]
    m.clock("09:30")
    assert m.bids == ["A 50 11.00", "C 200 10.95"]


def test_what_may_not_outlast_the_close(m):
    m.start("2026", at="15:00")
    assert m.buy("A", 100, "11.00", "post_only", cross="closing") == ["A rejected cross"]
    m.clock("16:00")
    assert m.buy("B", 100, "11.00", time_in_force="day") == ["B rejected outside_hours"]
    assert m.buy("C", 100, "11.00", cross="closing") == []


@pytest.mark.parametrize(("edition", "first"), [("2019", "H"), ("2026", "D")])
def test_displayed_orders_fill_before_better_hidden_ones(m, edition, first):
    m.start(edition, at="15:49").buy("H", 100, "11.02", "non_displayed")
    m.buy("D", 300, "11.00")
    m.sell("S", 200, None, peg="market", **ON_CLOSE)
    assert m.clock("16:00")[0].startswith(f"{first} gives")


@pytest.mark.parametrize(("sold", "price"), [(100, "11.02"), (300, "11.00")])
def test_a_locked_hidden_order_that_fills_in_part_sets_the_price(m, sold, price):
    m.start("2026", at="15:49").buy("H", 300, "11.02", "non_displayed")
    m.sell("P", 100, "11.02", "post_only")
    m.sell("S", sold, None, peg="market", **ON_CLOSE)
    assert m.clock("16:00") == [f"H gives {sold} at {price}", f"S gives {sold} at {price}"]


@pytest.mark.parametrize(("locked", "price"), [(False, "11.005"), (True, "11.01")])
def test_a_short_sale_in_a_one_cent_market(plain, locked, price):
    plain.start("2026", at="15:49", protections=Protections(False, True, False, False))
    plain.buy("bid", 100, "11.00")
    if locked:
        plain.buy("H", 100, "11.01", "non_displayed")
    plain.sell("ask", 100, "11.01", "post_only")
    plain.short_sale_test()
    plain.short("S", 200, None, peg="market", **ON_CLOSE)
    plain.buy("B", 100, None, peg="market", **ON_CLOSE)
    assert f"B gives 100 at {price}" in plain.clock("16:00")


@pytest.mark.parametrize(
    ("security", "mid", "price"),
    [({}, 100, "110.01"), (PRODUCT, 100, "103.01"), (PRODUCT, 40, "42.01")],
)
def test_thresholds(plain, security, mid, price):
    guarded = Protections(False, False, False, True)
    plain.start("2026", security=security, at="15:49", protections=guarded)
    plain.buy("bid", 100, f"{mid - 1}.99")
    plain.sell("ask", 100, f"{mid}.01")
    plain.sell("far", 500, "150.00")
    plain.sell("edge", 100, price)
    plain.buy("B", 700, None, peg="market", **ON_CLOSE)
    plain.clock("16:00")
    assert f"closing cross 200 at {price}" in plain.announced


@pytest.mark.parametrize(("lot", "close"), [(100, "11.05"), (40, "11.02")])
def test_a_product_with_an_odd_lot_cross_closes_at_its_average_midpoint(plain, lot, close):
    plain.start("2026", security={**PRODUCT, "round_lot": lot}, at="15:49").away("11.00", "11.10")
    plain.buy("B", 40, "11.02", **ON_CLOSE)
    plain.sell("S", 40, "11.02", **ON_CLOSE)
    plain.clock("16:00")
    assert plain.text(plain.book.official_close) == close


def test_the_imbalance_is_worked_out_again_after_each_change(m):
    m.start("2026", at="15:49").buy("B", 100, None, peg="market", **ON_CLOSE)
    m.sell("S", 100, "11.05")
    m.clock("15:56")
    assert m.text(m.imbalances[-1].near_price) == "11.05"
    m.cancel("S")
    m.advance(1)
    assert m.imbalances[-1].near_price == 0
