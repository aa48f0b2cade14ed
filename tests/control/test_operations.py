import asyncio
import re
from pathlib import Path

import httpx
import pytest

from exchange.clients import Order, RashClient
from exchange.core import events
from exchange.core.trading_day.schedule import Phase
from exchange.monitoring.history import History, event_name

SYMBOL = "/api/symbols/ZVZZT"
MANUAL = Path(__file__).parents[2] / "docs" / "control-api.md"


class Desk:
    def __init__(self, exchange, api):
        self.exchange, self.api, self.count = exchange, api, 0

    async def call(self, method, path, body=None, status=200):
        response = await self.api.request(method, path, json=body)
        assert response.status_code == status, response.text
        return response.json()

    async def enter(self, side, shares, price, **terms):
        self.count += 1
        port = self.exchange.ports["rash"]
        async with await RashClient.connect("127.0.0.1", port, "BOT", sequence=0) as client:
            await client.enter(f"T{self.count}", Order(side, shares, "ZVZZT", price, **terms))
            return (await client.receive()).order_id

    async def order(self, order_id):
        return await self.call("GET", f"/api/orders/{order_id}")


@pytest.fixture
async def start(start_exchange):
    async with httpx.AsyncClient(trust_env=False, verify=False) as api:

        async def start(**settings):
            port = {"protocol": "rash", "adjust_for_corporate_actions": True}
            exchange = await start_exchange([port], control=True, **settings)
            api.base_url = f"http://127.0.0.1:{exchange.control_port}"
            return Desk(exchange, api)

        yield start


def has(reply, **wanted):
    return {key: reply.get(key) for key in wanted} == wanted


async def test_a_halt_ends_in_a_cross_after_its_quoting_period(start):
    desk = await start()
    assert has(await desk.call("POST", f"{SYMBOL}/halt"), state="halted", halt_code="T1")
    buy = await desk.enter("buy", 100, "11.01")
    await desk.enter("sell", 100, "11.01")
    state = await desk.call("POST", f"{SYMBOL}/resume", {"quoting_s": 300})
    assert has(state, state="quoting", reopens="2019-09-03T10:05:00.000000-04:00", last_sale=None)
    await desk.call("POST", "/api/clock", {"advance": 300})
    assert has(await desk.call("GET", SYMBOL), state="trading", last_sale="11.01")
    order = await desk.order(buy)
    assert (order["status"], order["history"][-1]["event"]) == ("filled", "executed_in_cross")


async def test_bands_a_pause_and_the_short_sale_test(start):
    desk = await start()
    assert has(await desk.call("GET", SYMBOL), lower_band="10.45", upper_band="11.55")
    state = await desk.call("PUT", f"{SYMBOL}/reference-price", {"price": 20})
    assert has(state, reference_price="20.00", lower_band="19.00", upper_band="21.00")
    for on in (True, False):
        state = await desk.call("PUT", f"{SYMBOL}/short-sale-test", {"on": on})
        assert state["short_sale_test"] is on
    state = await desk.call("POST", f"{SYMBOL}/pause", {"limit": "up"})
    assert has(state, state="paused", halt_code="LUDP")


async def test_a_circuit_breaker_halts_every_symbol_for_15_minutes(start):
    desk = await start()
    reply = await desk.call("POST", "/api/circuit-breaker", {"level": 1})
    assert reply == {"halted": ["ZVZZT", "ZWZZT"]}
    for seconds, state in (899, "halted"), (1, "trading"):
        await desk.call("POST", "/api/clock", {"advance": seconds})
        assert (await desk.call("GET", SYMBOL))["state"] == state


async def test_a_corporate_action_adjusts_an_order(start):
    desk = await start()
    order_id = await desk.enter("buy", 100, "11.00", time_in_force="gtc")
    await desk.call("POST", f"{SYMBOL}/corporate-actions", {"dividend": "0.50", "split": "3:2"})
    assert has(await desk.order(order_id), leaves=150, limit="7.00")


async def test_a_trade_is_broken_once_and_its_orders_stay_filled(start):
    desk = await start()
    order_ids = [await desk.enter(side, 100, "11.00") for side in ("sell", "buy")]
    reply = await desk.call("POST", "/api/trades/1/break", {"cause": "consent"})
    assert reply == {"order_ids": order_ids}
    order = await desk.order(order_ids[0])
    assert order["status"] == "filled"
    broken = order["history"][-1]
    assert has(broken, event="broken", shares=100, price="11.00", match_number=1, cause="consent")
    assert "already broken" in (await desk.call("POST", "/api/trades/1/break", None, 422))["detail"]


async def test_a_trade_with_a_forgotten_side_is_not_broken(start):
    desk, history = await start(), History(max_events=2)
    history.start(desk.exchange.sequencer.engine.orders, desk.exchange.services.spill)
    desk.exchange.sequencer.after_batch(history.record)
    await desk.enter("sell", 100, "11.00")
    buy = await desk.enter("buy", 200, "11.00")
    assert any(isinstance(event, events.Executed) for event in history.find(buy).events)
    with pytest.raises(ValueError, match="forgotten"):
        history.fills_to_break(1)


async def test_a_routed_order_uses_up_a_venues_quote(start):
    desk = await start(venues=[{"mic": "ARCX", "latency_ms": 5}])
    await desk.call("PUT", f"{SYMBOL}/away/ARCX", {"ask": "11.00", "ask_size": 300})
    order_id = await desk.enter("buy", 100, "11.00", route="SCAN")
    assert has((await desk.order(order_id))["history"][-1], event="routed", venue="ARCX")
    await desk.call("POST", "/api/clock", {"advance": 0.005})
    assert has((await desk.order(order_id))["history"][-1], event="executed_away", venue="ARCX")
    (venue,) = (await desk.call("GET", f"{SYMBOL}/away"))["venues"]
    assert has(venue, venue="ARCX", bid=None, bid_size=0, ask="11.00", ask_size=200)
    assert await desk.call("POST", "/api/trades/1/break") == {"order_ids": [order_id]}


async def test_the_clock_tells_the_phase_and_a_reset_goes_back_to_the_first_day(start):
    desk = await start(clock={"schedule": "nasdaq", "start": "2019-11-28 10:00"})
    first = await desk.call("GET", "/api/clock")
    assert first["phase"] == "closed"
    assert first["trading_day"]["close"] == "2019-11-29T13:00:00.000000-05:00"
    hours = {"04:00": "pre_market", "09:30": "market_hours", "13:00": "post_market"}
    for hour, phase in (hours | {"17:00": "closed"}).items():
        assert has(await desk.call("POST", "/api/clock", {"to": f"2019-11-29 {hour}"}), phase=phase)
    assert await desk.call("POST", "/api/reset") == first


async def test_the_day_goes_on_with_nobody_connected(start_exchange):
    clock = {"schedule": "nasdaq", "start": "2019-09-03 09:29:59.99", "speed": 1}
    exchange, opened = await start_exchange(clock=clock), asyncio.Event()
    exchange.sequencer.on_market_event(lambda _: opened.set())
    if exchange.sequencer.engine.state.phase is Phase.PRE_MARKET:
        await asyncio.wait_for(opened.wait(), 10)
    assert exchange.sequencer.engine.state.phase is Phase.MARKET_HOURS


async def test_what_cannot_be_done_is_refused_and_changes_nothing(start):
    desk = await start(protections={"price_bands": False})
    before = await desk.call("GET", SYMBOL)
    for path, body, status, words in [
        ("/api/symbols/ZVZT/halt", None, 404, 'did you mean "ZVZZT"'),
        (f"{SYMBOL}/halt", {"code": "MWC3"}, 422, "not known"),
        (f"{SYMBOL}/resume", None, 422, "not halted"),
        (f"{SYMBOL}/resume", {"quoting_s": 3601}, 422, "from 0 to 3600"),
        (f"{SYMBOL}/pause", {"limit": "up"}, 422, "switched off"),
        (f"{SYMBOL}/corporate-actions", {}, 422, "a dividend, a split or both"),
        (f"{SYMBOL}/corporate-actions", {"split": "2:0"}, 422, "new shares for old"),
        ("/api/circuit-breaker", {"level": 4}, 422, "from 1 to 3"),
        ("/api/trades/7/break", None, 422, "no trade has match number 7"),
    ]:
        assert words in (await desk.call("POST", path, body, status))["detail"]
    assert await desk.call("GET", SYMBOL) == before


def kinds_of(kind):
    for each in kind.__subclasses__():
        yield each
        yield from kinds_of(each)


def test_the_manual_has_a_word_for_every_event():
    table = MANUAL.read_text().partition("| `event` | Means |")[2].partition("\n\n")[0]
    words = {
        word for row in table.split("\n")[2:] for word in re.findall(r"\w+", row.split("|")[1])
    }
    assert words == {event_name(kind) for kind in kinds_of(events.Event)} - {"withdrawn"}
