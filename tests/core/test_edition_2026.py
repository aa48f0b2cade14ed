"""Rules 4702, 4703, 4757 and 4763 as they stand in 2026, where they differ from 2019."""

import pytest

from exchange.core.prices import DOLLAR
from exchange.core.rulebook import EDITIONS, Protections
from exchange.core.terms import SelfMatchLevel
from tests.support.market import RASH, Market, port

MAKER = port("RASH", market_maker=True)
EXTENDED_LIFE = "midpoint_extended_life"
HOLD_S = 0.00125


@pytest.fixture
def m(m):
    m.start("2026").away("10.96", "11.04")
    return m


@pytest.mark.parametrize(
    ("cents", "lot"),
    [(0, 100), (250_00, 100), (250_01, 40), (1000_00, 40), (1000_01, 10), (10000_01, 1)],
)
def test_the_round_lot_goes_by_price(cents, lot):
    assert EDITIONS["2026"].round_lot(cents * DOLLAR // 100) == lot
    assert EDITIONS["2019"].round_lot(cents * DOLLAR // 100) == 100


def test_minimums_and_supplemental_orders_follow_the_round_lot(m):
    m.start("2026", security={"round_lot": 40})
    assert m.buy("A", 90, "11.00", "non_displayed", RASH, minimum_quantity=90) == []
    assert m.orders["A"].terms.minimum_quantity == 80
    assert m.buy("B", 40, "11.00", "supplemental") == ["B held"]
    assert m.buy("C", 39, "11.00", "supplemental") == ["C rejected shares"]


def test_a_random_reserve_is_drawn_in_round_lots(m):
    for number in range(120):
        m.buy(f"A{number}", 2000, "11.00", via=RASH, max_floor=600, random_reserve=500)
    shown = {int(line.split()[1]) for line in m.bids if "hidden" not in line}
    assert shown == set(range(100, 1001, 100))


def test_what_each_protocol_no_longer_takes(m):
    assert m.buy("A", 100, "11.00", "supplemental", port("FLITE")) == ["A rejected order_type"]
    assert m.buy("B", 100, "11.00", "post_only", RASH, trade_now=True) == ["B rejected attribute"]
    offset = {"peg": "primary", "peg_offset": "-0.10"}
    assert m.buy("C", 100, "11.00", "market_maker_peg", MAKER, **offset) == ["C rejected peg"]


def test_a_fixed_midpoint_order_is_canceled_when_a_side_goes(m):
    m.buy("A", 100, "10.98", "non_displayed", peg="midpoint")
    assert m.away(None, "11.04") == ["A canceled 100 system"]


@pytest.mark.parametrize("order_type", ["non_displayed", "midpoint_peg_post_only"])
def test_a_fixed_midpoint_order_rests_in_a_crossed_market_until_it_is_locked(m, order_type):
    m.buy("A", 100, "11.02", order_type, peg="midpoint")
    assert m.away("11.02", "10.98") == []
    assert m.sell("B", 100, "11.05", "non_displayed") == []
    assert m.sell("C", 100, "11.00", "non_displayed") == ["A canceled 100 midpoint_crossed"]


def test_at_the_close_a_fixed_midpoint_order_stays_and_a_managed_one_ends(m):
    m.start("2026", at="15:59:59").away("10.96", "11.04")
    m.buy("A", 100, "11.02", "non_displayed", peg="midpoint")
    m.buy("B", 100, "11.02", "non_displayed", RASH, peg="midpoint")
    assert m.clock("16:00:00") == ["B canceled 100 expired"]
    assert m.away("10.80", "10.90") == []
    assert m.bids == ["A 100 11.00 hidden"]


def test_a_managed_midpoint_waits_out_a_crossed_market_but_not_on_ouch(m):
    m.away("11.02", "10.98")
    assert m.buy("A", 100, "11.02", "non_displayed", RASH, peg="midpoint") == ["A held"]
    on_ouch = m.buy("B", 100, "11.02", "non_displayed", peg="midpoint", managed=True)
    assert on_ouch == ["B rejected midpoint_crossed"]
    assert m.advance(1) == ["A canceled 100 system"]


def test_a_routable_peg_never_waits(m):
    m.buy("A", 100, "11.00", via=RASH, peg="primary", route="SCAN")
    assert m.away(None, None) == ["A canceled 100 system"]
    assert m.buy("B", 100, "11.00", via=RASH, peg="primary", route="SCAN") == [
        "B rejected no_peg_price"
    ]
    m.buy("C", 100, "11.00", via=RASH, peg="market", route="SCAN")
    assert m.bids == ["C 100 11.00"]


def test_a_market_peg_that_empties_the_market_waits_for_more(m):
    m.away("10.96", None)
    m.sell("A", 100, "11.02")
    assert m.buy("B", 200, None, via=RASH, peg="market")[-1] == "B held"
    assert m.sell("C", 100, "11.03")[-1] == "B takes 100 at 11.03"


def test_a_managed_midpoint_peg_post_only_waits_with_no_limit(m):
    m.buy("A", 100, "11.02", "midpoint_peg_post_only", RASH)
    assert m.away(None, "11.04") == ["A held"]
    assert m.advance(60) == []
    assert m.away("10.98", "11.04") == ["A repriced 100 11.01 hidden"]


def test_the_collar_binds_a_midpoint_peg(plain):
    plain.start("2026").away("10.96", "11.04")
    plain.buy("A", 100, "13.00", "non_displayed", RASH, peg="midpoint")
    assert plain.away("11.58", "11.60") == ["A repriced 100 11.59 hidden"]  # 5% over is 11.592
    assert plain.away("11.59", "11.61") == ["A canceled 100 collar"]


def test_the_trade_now_instruction_does_nothing(m):
    m.sell("A", 100, "11.02", "non_displayed")
    m.buy("B", 100, "11.02", "post_only")
    assert m.trade_now("A") == []


def test_trade_now_takes_orders_that_together_meet_its_minimum(m):
    m.buy("A", 500, "11.00", "non_displayed", RASH, minimum_quantity=500, trade_now=True)
    assert m.sell("B", 300, "11.00", "non_displayed") == []
    assert m.sell("C", 200, "11.00", "non_displayed")[1::2] == [
        "A takes 300 at 11.00",
        "A takes 200 at 11.00",
    ]


def test_trade_now_passes_over_a_small_order_to_meet_another_orders_minimum(m):
    m.buy("A", 300, "11.00", "non_displayed", RASH, minimum_quantity=200, trade_now=True)
    m.sell("B", 100, "11.00", "non_displayed")
    lines = m.sell("C", 400, "11.00", "midpoint_peg_post_only", minimum_quantity=300)
    assert lines == ["C gives 300 at 11.00", "A takes 300 at 11.00"]


def test_discretion_posts_before_it_uses_its_range_unless_it_is_ioc(m):
    m.sell("A", 200, "11.02")
    m.buy("B", 100, "11.00", via=RASH, discretion_price="11.02")
    assert [type(it).__name__ for it in m.events[:3]] == ["Accepted", "Posted", "Withdrawn"]
    m.buy("C", 100, "11.00", via=RASH, discretion_price="11.02", time_in_force="ioc")
    assert [type(it).__name__ for it in m.events] == ["Accepted", "Executed", "Executed"]


def test_an_odd_lot_display_size_is_rejected_only_on_ouch(m):
    assert m.buy("A", 500, "11.00", max_floor=50, managed=True) == ["A rejected reserve"]
    m.buy("B", 500, "11.00", via=RASH, max_floor=50)
    m.buy("C", 500, "10.99", "non_displayed", RASH, max_floor=100)
    assert m.bids == ["B 500 11.00", "C 500 10.99 hidden"]


@pytest.mark.parametrize(("edition", "price"), [("2019", "18.40"), ("2026", "18.10")])
def test_a_market_maker_peg_at_exactly_the_defined_limit(plain, edition, price):
    plain.start(edition).away("19.67", "21.00")
    plain.buy("A", 100, "20.00", "market_maker_peg", MAKER)
    plain.away("20.00", "21.00")  # 18.10 is 9.5% away
    assert plain.bids == [f"A 100 {price}"]


def test_a_market_maker_peg_is_canceled_on_a_reset_that_its_limit_does_not_allow(plain):
    plain.start("2026").away("10.00", "11.00")
    plain.buy("A", 100, "9.30", "market_maker_peg", MAKER)
    assert plain.away("10.16", "11.00") == []
    assert plain.away("10.17", "11.00") == ["A canceled 100 system"]


def test_a_market_maker_peg_that_becomes_the_bid_stays_until_it_is_bettered(plain):
    plain.start("2026").away("10.00", "11.00")
    plain.buy("A", 100, "10.00", "market_maker_peg", MAKER)
    for bid in ("9.20", "9.00", None):
        assert plain.away(bid, "11.00") == []
    assert plain.away("9.25", "11.00") == ["A repriced 100 8.51"]


def test_the_holding_period_is_a_setting(m):
    m.start("2026", holding_period_ns=2_500_000).away("10.96", "11.04")
    m.buy("A", 100, "11.04", EXTENDED_LIFE)
    m.sell("B", 100, "10.96", EXTENDED_LIFE)
    assert m.advance(0.002499) == []
    assert len(m.advance(0.000001)) == 2


def test_after_a_halt_the_holding_period_is_12_ms_until_the_next_change_event(m):
    m.start("2026", at="10:00:05").away("10.96", "11.04")
    m.buy("A", 100, "11.04", EXTENDED_LIFE)
    m.halt()
    m.sell("B", 200, "10.96", EXTENDED_LIFE)
    m.advance(1)
    m.resume()
    assert m.advance(0.0119) == []
    assert len(m.advance(0.0001)) == 2
    m.clock("10:00:30")
    m.buy("C", 100, "11.04", EXTENDED_LIFE)
    assert len(m.advance(HOLD_S)) == 2


def test_an_ioc_extended_life_order_serves_its_period_and_then_ends(m):
    m.sell("A", 60, "10.96", EXTENDED_LIFE)
    assert m.buy("B", 100, "10.99", EXTENDED_LIFE, time_in_force="ioc") == [
        "B canceled 100 ioc_unfilled"
    ]
    m.buy("C", 100, "11.00", EXTENDED_LIFE, time_in_force="ioc")
    assert m.advance(HOLD_S)[1:] == ["C gives 60 at 11.00", "C canceled 40 ioc_remainder"]


@pytest.mark.parametrize(("kind", "fills"), [("price_to_comply", 2), ("non_displayed", 0)])
def test_only_a_hidden_order_holds_extended_life_orders_back(m, kind, fills):
    m.buy("X", 10, "11.01", kind)
    m.buy("A", 100, "11.04", EXTENDED_LIFE)
    m.sell("B", 100, "10.96", EXTENDED_LIFE)
    assert len(m.advance(HOLD_S)) == fills


def test_continuous_book_meets_only_a_rested_midpoint_peg_with_trade_now(m):
    m.sell("A", 100, "10.96", "non_displayed", RASH, peg="midpoint")
    m.buy("B", 100, "11.04", EXTENDED_LIFE)
    m.buy("C", 100, "11.04", EXTENDED_LIFE, continuous_book=True)
    assert m.advance(1) == []
    m.sell("D", 300, "10.96", "non_displayed", RASH, peg="midpoint", trade_now=True)
    assert m.advance(HOLD_S - 0.00001) == []
    assert m.advance(0.00001) == ["C gives 100 at 11.00", "D gives 100 at 11.00"]
    assert m.asks == ["A 100 11.00 hidden", "D 200 11.00 hidden"]


def test_any_better_order_holds_continuous_book_back(m):
    m.buy("X", 10, "11.01")
    m.buy("A", 100, "11.04", "non_displayed", RASH, peg="midpoint", trade_now=True)
    m.sell("B", 100, "10.96", EXTENDED_LIFE, continuous_book=True)
    assert m.advance(1) == []
    assert len(m.cancel("X")) == 3


def guarded(level, strategy="cancel_newest", **names):
    return port(self_match=strategy, self_match_level=SelfMatchLevel(level), **names)


@pytest.mark.parametrize(
    ("resting", "incoming", "firm", "prevented"),
    [
        (guarded("firm"), guarded("firm"), "FIRM", True),
        (port(), guarded("firm"), "FIRM", False),
        (guarded("firm"), guarded("organization"), "FIRM", False),
        (guarded("firm"), guarded("any"), "FIRM", True),
        (guarded("firm", "use_remover"), guarded("firm"), "FIRM", True),
        (guarded("firm"), guarded("firm", "use_remover"), "FIRM", False),
        (guarded("organization"), guarded("organization"), "ELSE", False),
        (*[guarded("organization", organization="O")] * 2, "ELSE", True),
        (*[guarded("firm", organization="O")] * 2, "ELSE", False),
        (*[guarded("organization", affiliate="O")] * 2, "ELSE", False),
        (guarded("affiliate", affiliate="O"), guarded("any", affiliate="O"), "ELSE", True),
    ],
)
def test_self_match_prevention_by_level(m, resting, incoming, firm, prevented):
    m.buy("A", 100, "11.00", via=resting)
    lines = m.sell("B", 100, "11.00", via=incoming, firm=firm)
    assert (lines == ["B canceled 100 self_match"]) is prevented
    assert ("B takes 100 at 11.00" in lines) is not prevented


def test_2019_has_none_of_these(m):
    m.start("2019").away("10.96", "11.04")
    assert m.buy("A", 100, "11.00", self_match="use_remover") == ["A rejected self_match"]
    assert m.buy("B", 100, "11.00", EXTENDED_LIFE, continuous_book=True) == [
        "B rejected order_type"
    ]


def test_a_hidden_short_sale_on_ouch_rises_with_the_bid(plain):
    plain.start("2026", protections=Protections(False, True, False, False)).away("10.96", "11.04")
    plain.short_sale_test()
    plain.short("A", 100, "10.98", "non_displayed")
    assert plain.away("10.99", "11.04") == ["A repriced 100 11.00 hidden"]


def test_an_etc_order_with_an_attribute_that_it_does_not_take_is_rejected(m):
    said = m.buy("A", 100, "11.00", "extended_trading_close", RASH, attributable=True)
    assert said == ["A rejected attribute"]


def test_a_midpoint_peg_meets_continuous_book_at_its_own_rounding_of_the_midpoint():
    m = Market().start("2026", previous_close="0.60")  # which has no mirror image
    m.away("0.6000", "0.6001")
    m.sell("A", 100, "0.6000", EXTENDED_LIFE, continuous_book=True)
    m.buy("B", 100, "0.6006", "non_displayed", RASH, peg="midpoint", trade_now=True)
    assert m.advance(HOLD_S) == ["A gives 100 at 0.60", "B gives 100 at 0.60"]


def test_a_circuit_breaker_stops_a_holding_period_like_any_halt(m):
    m.buy("A", 100, "11.04", EXTENDED_LIFE, time_in_force="ioc")
    assert "A canceled 100 ioc_unfilled" in m.circuit_breaker(1)
