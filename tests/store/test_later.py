"""A folder opens under other ports, and under a release with other checks."""

import pytest

from exchange.core import causes, commands, events, hours, market_events, terms
from exchange.core.terms import SECOND_NS
from exchange.gateways.fix import terms as inet_terms
from exchange.gateways.flite_fix import ticket as flite_ticket
from exchange.gateways.ouch50 import terms as ouch50_terms
from protocols.fix import tags
from protocols.ouch50_options import OPTIONS
from tests.support import fix, ouch50, soup
from tests.support.mixed_load import PORTS
from tests.support.restarts import CLOCK, Floor

TEN = CLOCK | {"start": "2019-09-03 10:00:00"}
DAY_NS = 86_400 * SECOND_NS
# Folders hold these words. A new one may be added; to rename or drop one takes a migration.
WORDS = {
    causes.RejectCause: """attribute closed cross destination halted midpoint_crossed midpoint_price
        minimum_quantity no_closing_reference no_peg_price order_type other outside_hours peg price
        reserve routing shares side symbol time_in_force too_many_shares""",
    causes.CancelCause: """after_close collar cross disconnect expired halted ioc_remainder
        ioc_unfilled midpoint_crossed minimum_quantity opening_protection post_only_away
        post_only_book regulatory self_match supervisory system user""",
    causes.BreakCause: "consent erroneous external supervisory",
    commands.AlarmKind: "day halt holding_period limit_state price_bands",
    events.Liquidity: """added added_improving_nbbo added_joining_nbbo added_midpoint
        added_non_displayed closing_cross closing_imbalance_only extended_life halt_cross
        opening_cross opening_imbalance_only removed removed_midpoint routed routed_bx
        routed_midpoint_protected routed_midpoint_unprotected routed_psx supplemental""",
    hours.Phase: "closed market_hours post_market pre_market",
    market_events.TradingState: "halted paused quoting trading",
    terms.Side: "buy sell sell_short sell_short_exempt",
    terms.OrderType: """imbalance_only market_maker_peg midpoint_extended_life
        midpoint_peg_post_only non_displayed post_only price_to_comply price_to_display
        supplemental""",
    terms.TimeInForce: "day gtc gtc_system_hours ioc system_hours timed",
    terms.Peg: "market midpoint primary",
    terms.Sweep: "iso trade_at_iso",
    terms.Cross: "closing halt opening",
    terms.SelfMatch: "cancel_newest cancel_oldest decrement",
}
OPTION_NAMES = """aiq_group_id aiq_strategy customer_type discretion_peg_offset discretion_price
    discretion_price_type expire_time firm group_id handle_inst locate_broker max_floor min_qty
    peg_offset post_only price_type random_reserves route shares_located trade_now user_ref_idx"""


def only(*names):
    return [port for port in PORTS if port["name"] in names]


@pytest.mark.parametrize("kind", WORDS, ids=lambda kind: kind.__name__)
def test_no_stored_word_is_renamed(kind):
    assert set(WORDS[kind].split()) <= {member.value for member in kind}


def test_no_stored_option_of_ouch50_is_renamed():
    assert set(OPTION_NAMES.split()) <= {option.name for option in OPTIONS.values()}


async def test_the_first_soup_port_may_come_later(tmp_path):
    async with Floor(tmp_path, clock=TEN, ports=only("fix")) as floor:
        await floor.send("fix", fix.order("SELL", "54=2"))
    async with Floor(tmp_path, clock=TEN, ports=only("fix", "ouch42")) as floor:
        await floor.send("ouch42", soup.enter("BUY"))
        assert floor.desks["ouch42"].messages[-1] == soup.executed("BUY", 100, 110_000, "R", 1)


async def test_ports_that_were_away_for_a_day_bring_nothing_of_the_day_before(tmp_path):
    ports = only("fix", "ouch42", "drop-copy")
    async with Floor(tmp_path, clock=TEN, ports=ports) as floor:
        await floor.send("fix", fix.order("SELL", "54=2"))
        await floor.send("fix", fix.order("BUY"))
    async with Floor(tmp_path, clock=TEN, ports=only("fix")) as floor:
        floor.exchange.advance_clock(DAY_NS)
    async with Floor(tmp_path, clock=TEN, ports=ports) as floor:
        await floor.connect("drop-copy")
        await floor.connect("ouch42")
        found = floor.desks["ouch42"].session, floor.desks["drop-copy"].messages
        assert found == (b"0020190904", [])


@pytest.mark.parametrize(
    ("port", "order", "table", "key"),
    [
        ("ouch50", ouch50.enter(1), ouch50_terms._CAPACITIES, "A"),
        ("fix", fix.order("OLD"), inet_terms._ORDER_TYPES, b"2"),
        ("flite-fix", fix.order("OLD", "9140=Y|47=A"), flite_ticket._CHOICES, tags.ORD_TYPE),
    ],
    ids=["ouch50", "fix", "flite-fix"],
)
async def test_an_order_that_would_now_be_refused_still_loads(
    tmp_path, monkeypatch, port, order, table, key
):
    async with Floor(tmp_path, clock=TEN) as floor:
        await floor.send(port, order)
    if table[key] is None:
        monkeypatch.delitem(table, key)
    else:
        monkeypatch.setitem(table, key, ())
    async with Floor(tmp_path, clock=TEN) as floor:
        await floor.send("ouch42", soup.enter("SELL", "S"))
        assert floor.desks["ouch42"].messages[-1] == soup.executed("SELL", 100, 110_000, "R", 1)
        assert not floor.exchange.sequencer.failures.count
