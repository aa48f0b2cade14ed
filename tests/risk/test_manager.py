import httpx
import pytest

from exchange.clients import Order
from exchange.core.terms import SECOND_NS
from exchange.operations.views.orders import read_order
from exchange.settings.risk import PortOrFirm

DESK = PortOrFirm(port="desk")
DAY_NS = 86_400 * SECOND_NS


def last_rule(trader, report):
    return read_order(trader.exchange, report.order_id).history[-1].rule


@pytest.mark.parametrize(
    ("protocol", "kind", "still_open"),
    [("ouch42", "canceled", 0), ("ouch50", "canceled", 0), ("fix", "cancel_rejected", 1100)],
)
async def test_a_replace_is_checked(start, protocol, kind, still_open):
    trader = await start({"max_open_exposure": 2000}, protocol)
    first = await trader.enter()
    await trader.client.replace("1", "2", Order("buy", 200, "ZVZZT", "11.00"))
    assert (await trader.receive()).kind == kind
    assert trader.exposure() == (0, still_open, False)
    assert last_rule(trader, first) == "risk.max_open_exposure"


async def test_a_replace_counts_only_what_it_adds(start):
    trader = await start({"max_open_exposure": 2200})
    await trader.enter()
    await trader.client.replace("1", "2", Order("buy", 200, "ZVZZT", "11.00"))
    assert (await trader.receive()).kind == "replaced"
    assert trader.exposure() == (0, 2200, False)


@pytest.mark.parametrize("protocol", ["ouch42", "ouch50"])
async def test_a_modify_may_not_enlarge_or_mark_short_past_a_check(start, protocol, tmp_path):
    limits = {"max_shares": 200, "short_sale_restricted": ["ZVZZT"]}
    trader = await start(limits, protocol, data={"folder": str(tmp_path)})
    first = await trader.enter("sell", 200)
    for side, shares in ("sell", 201), ("sell_short", 200), ("sell", 100):
        await trader.client.modify("1", side, shares)
    assert (await trader.receive()).shares == 100
    rules = [it.rule for it in read_order(trader.exchange, first.order_id).history]
    assert {"risk.max_shares", "risk.short_sale_restricted"} <= set(rules)
    assert [it.kind for it in trader.exchange.warnings] == ["risk", "risk"]


async def test_orders_are_valued_at_the_market(start):
    trader = await start({"max_order_value": 1089}, "rash")
    trader.quote()
    assert (await trader.enter(price=None, peg="market")).code == "n"  # $1,110 at the offer
    assert (await trader.enter("sell", price="10.50")).code == "n"  # $1,090 at the bid
    assert (await trader.enter(shares=90, price=None, peg="midpoint")).kind == "accepted"
    assert trader.exposure() == (0, 999, False)


async def test_the_message_rate_has_a_window_of_one_second(start):
    trader = await start({"messages_per_second": 1})
    await trader.enter()
    trader.exchange.advance_clock(SECOND_NS - 1)
    assert (await trader.enter()).kind == "rejected"
    trader.exchange.advance_clock(1)
    assert (await trader.enter()).kind == "accepted"


async def test_the_kill_switch_warns_and_then_trips(start):
    trader = await start({"firm": "ABCD", "kill_switch": 1000})
    order = await trader.enter(shares=300, price="10.00")
    for shares, warnings in (49, 0), (1, 1), (25, 2), (10, 3), (5, 4), (5, 5), (4, 5), (1, 6):
        assert not trader.exposure()[2]
        trader.exchange.fill(order.order_id, shares)
        assert len(trader.exchange.warnings) == warnings
    assert trader.exposure() == (1000, 0, True)
    assert last_rule(trader, order) == "risk.kill_switch"


@pytest.mark.parametrize("schedule", ["always-open", "nasdaq"])
async def test_a_broken_trade_comes_off_its_own_day_only(start, schedule):
    trader = await start({}, clock={"schedule": schedule, "start": "2019-09-03 10:00:00"})
    exchange, order = trader.exchange, await trader.enter()
    exchange.fill(order.order_id, 60)
    exchange.fill(order.order_id, 40)
    exchange.break_trade(1)
    assert trader.exposure() == (440, 0, False)
    exchange.advance_clock(DAY_NS)
    assert trader.exposure() == (0, 0, False)
    exchange.break_trade(2)
    assert trader.exposure() == (0, 0, False)


@pytest.mark.parametrize("protocol", ["ouch42", "fix"])
async def test_an_order_locked_into_a_cross_is_canceled_after_it(start, protocol):
    trader = await start({}, protocol, clock={"schedule": "nasdaq", "start": "2019-09-03 09:20:00"})
    await trader.enter(cross="opening")
    trader.exchange.advance_clock(9 * 60 * SECOND_NS)
    trader.exchange.trip_kill_switch(DESK)
    assert trader.exposure() == (0, 1100, True)
    trader.exchange.advance_clock(60 * SECOND_NS)
    assert trader.exposure() == (0, 0, True)


async def test_exposure_and_switches_survive_a_restart_but_not_a_reset(start, tmp_path):
    data = {"folder": str(tmp_path)}
    trader = await start({}, "rash", data=data)
    trader.quote()
    order = await trader.enter(price=None, peg="midpoint")
    trader.exchange.fill(order.order_id, 40)
    trader.exchange.trip_kill_switch(PortOrFirm(firm="WXYZ"))
    trader.quote(110_000, 112_000)
    await trader.stop()
    trader = await start({}, "rash", data=data)
    assert trader.exposure() == (440, 666, False)
    trader.exchange.break_trade(1)
    trader.exchange.trip_kill_switch(DESK)
    trader.exchange.lift_kill_switch(PortOrFirm(firm="WXYZ"))
    await trader.stop()
    trader = await start({}, "rash", data=data)
    trader.count = 1
    assert trader.exposure() == (0, 0, True)
    assert (await trader.enter()).code == "y"
    trader.exchange.reset()
    await trader.stop()
    assert (await start({}, "rash", data=data)).exposure() == (0, 0, False)


async def test_the_control_api_trips_and_lifts_a_switch_with_no_table(start):
    trader = await start(None, control=True)
    url = f"http://127.0.0.1:{trader.exchange.control_port}/api"
    async with httpx.AsyncClient(base_url=url, trust_env=False) as api:
        for body in {}, {"port": "nowhere"}, {"port": "desk", "firm": "ABCD"}:
            assert (await api.post("/kill-switch/trip", json=body)).status_code == 422
        await api.post("/kill-switch/trip", json={"firm": "abcd"})
        [row] = (await api.get("/exposures")).json()["exposures"]
        assert (row["firm"], row["tripped"], row["gross"]) == ("ABCD", True, None)
        assert (await trader.enter()).kind == "rejected"
        for status in 200, 422:
            assert (
                await api.post("/kill-switch/lift", json={"firm": "ABCD"})
            ).status_code == status
    assert (await trader.enter()).kind == "accepted"
    assert trader.exchange.sequencer._risk is None


@pytest.mark.parametrize(
    ("tables", "why"),
    [([{"port": "dsk"}], "takes orders"), ([{"port": "desk"}, {"port": "DESK"}], "already has")],
)
async def test_a_wrong_table_is_refused(start, tables, why):
    with pytest.raises(ValueError, match=why):
        await start(None, risk=tables)
