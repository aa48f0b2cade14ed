import inspect

import httpx
import pytest

from exchange.clients import Order, OuchClient, RashClient, ReportKind
from exchange.control import app, routes
from exchange.operations.actions import market

AWAY = "/api/symbols/ZVZZT/away/ARCX"
BOOK = "/api/symbols/ZVZZT/book"
START = "2019-09-03T10:00:00.000000-04:00"
STANDING = {"time": START, "speed": 0, "phase": "market_hours", "trading_day": None}


@pytest.fixture
async def exchange(start_exchange):
    return await start_exchange([{"protocol": "ouch42"}, {"protocol": "rash"}], control=True)


@pytest.fixture
async def api(exchange):
    url = f"http://127.0.0.1:{exchange.control_port}"
    async with httpx.AsyncClient(base_url=url, trust_env=False, verify=False) as client:
        yield client


async def enter(exchange, port, order, token="A"):
    kind = {"ouch42": OuchClient, "rash": RashClient}[port]
    async with await kind.connect("127.0.0.1", exchange.ports[port], "BOT", sequence=0) as client:
        await client.enter(token, order)
        return (await client.receive()).order_id


async def steps(api, order_id, *keys):
    history = (await api.get(f"/api/orders/{order_id}")).json()["history"]
    return [tuple(step.get(key) for key in keys) for step in history]


async def assert_refused(request, status, words):
    response = await request
    assert response.status_code == status
    assert words in response.json()["detail"]


async def test_an_ouch_order_is_canceled_back_and_a_rash_order_is_repriced(exchange, api):
    await api.put(AWAY, json={"bid": "10.98", "ask": "11.00"})
    fixed = await enter(exchange, "ouch42", Order("buy", 100, "ZVZZT", "11.02"))
    managed = await enter(exchange, "rash", Order("buy", 100, "ZVZZT", "11.02"))
    await api.put(AWAY, json={"bid": "10.98", "ask": "11.01"})

    keys = "event", "rule", "ranked_price", "displayed_price"
    posted = ("posted", "4702(b)(1)(A)", "11.00", "10.99")
    canceled = ("canceled", "4702(b)(1)(B)", None, None)
    repriced = ("repriced", "4702(b)(1)(B)", "11.01", "11.00")
    assert (await steps(api, fixed, *keys))[1:] == [posted, canceled]
    assert (await steps(api, managed, *keys))[1:] == [posted, repriced]
    assert all(time == START and why for time, why in await steps(api, fixed, "time", "why"))
    owner = {"order_id": managed, "account": "BOT", "port": "rash", "token": "A"}
    assert (await api.get(BOOK)).json() == {
        "nbbo": {"bid": "11.00", "ask": "11.01"},
        "bids": [owner | {"shares": 100, "ranked_price": "11.01", "displayed_price": "11.00"}],
        "asks": [],
    }


async def test_the_book_is_in_priority_order_with_each_part_of_a_reserve_order(exchange, api):
    await enter(exchange, "rash", Order("sell", 500, "ZVZZT", "11.05", max_floor=100))
    await enter(exchange, "ouch42", Order("sell", 200, "ZVZZT", "11.05"))
    asks = (await api.get(BOOK.lower())).json()["asks"]
    parts = [(entry["port"], entry["shares"], entry["displayed_price"]) for entry in asks]
    assert parts == [("rash", 100, "11.05"), ("ouch42", 200, "11.05"), ("rash", 400, None)]


async def test_orders_are_found_whatever_became_of_them(exchange, api):
    await enter(exchange, "rash", Order("buy", 300, "ZVZZT", "11.00", max_floor=200), "RESTS")
    taker = await enter(exchange, "ouch42", Order("sell", 100, "ZVZZT", "10.99"), "FILLS")
    await enter(exchange, "ouch42", Order("buy", 100, "ZVZZT", "1", time_in_force="ioc"), "DIES")
    await enter(exchange, "ouch42", Order("buy", 100, "NOPE", "1"), "BAD")

    found = (await api.get("/api/orders?account=bot")).json()["orders"]
    assert [(each["token"], each["status"], each["executed"]) for each in found] == [
        ("BAD", "rejected", 0),
        ("DIES", "canceled", 0),
        ("FILLS", "filled", 100),
        ("RESTS", "open", 100),
    ]
    assert found[-1]["attributes"] == {"max_floor": 200}
    assert (await api.get("/api/orders?token=BAD")).json()["orders"] == found[:1]
    assert (await api.get("/api/orders?limit=2")).json()["orders"] == found[:2]
    execution = (await steps(api, taker, "event", "shares", "price", "liquidity"))[-1]
    assert execution == ("executed", 100, "11.00", "removed")


async def test_a_quote_is_replaced_whole_and_its_numbers_are_exact(api):
    form = {"Content-Type": "application/x-www-form-urlencoded"}  # as `curl -d` sends it
    response = await api.put(AWAY, content='{"bid": 0.0029, "ask": 11}', headers=form)
    assert response.json() == {"nbbo": {"bid": "0.0029", "ask": "11.00"}}
    response = await api.put(AWAY.lower(), json={"ask": "11.01"})
    assert response.json() == {"nbbo": {"bid": None, "ask": "11.01"}}


async def test_a_wrong_quote_is_refused_and_changes_nothing(api):
    for body, words in {
        '{"bid": 11.000000000000000001}': "more than four decimal places",
        '{"bid": "11.005"}': "whole cents",
        '{"bid": NaN}': "not a price",
        '{"bid": 1e99999999999999999999}': "not valid JSON",
        '{"bid": "11", "bid_size": -1}': "bid_size: must be a number",
        '{"bidd": "11"}': 'did you mean "bid"?',
        '{"bid": "\\ud800"}': "not a price",
        '{"\\ud800": 1}': "unknown key",
        "bid=11": "not valid JSON",
        "[" * 60_000: "not valid JSON",
    }.items():
        await assert_refused(api.put(AWAY, content=body), 422, words)
    await assert_refused(api.put(AWAY, content=" " * 70_000), 413, "over 65536 bytes")
    await assert_refused(api.put(AWAY + "X", json={}), 422, "MIC")
    await assert_refused(api.put(AWAY.replace("ARCX", "xnas"), json={}), 422, "this exchange")
    assert (await api.get(BOOK)).json()["nbbo"] == {"bid": None, "ask": None}


async def test_venues_are_bounded(api, monkeypatch):
    monkeypatch.setattr(market, "MAX_VENUES", 1)
    assert [(await api.put(AWAY, json={})).status_code for _ in range(2)] == [200, 200]
    await assert_refused(api.put(AWAY.replace("ARCX", "BATS"), json={}), 422, "at most 1")


async def test_what_does_not_exist_is_404(api):
    await assert_refused(api.get("/api/symbols/ZVZT/book"), 404, 'did you mean "ZVZZT"?')
    await assert_refused(api.get("/api/orders/7"), 404, "no order 7")


async def test_the_clock_moves_forward_and_its_effects_reach_the_client(exchange, api):
    port = exchange.ports["ouch42"]
    async with await OuchClient.connect("127.0.0.1", port, "BOT", sequence=0) as client:
        await client.enter("A", Order("buy", 1, "ZVZZT", "1", time_in_force="timed", lifetime_s=9))
        await client.receive()
        for change, time in [
            ({"advance": 0.1}, "2019-09-03T10:00:00.100000-04:00"),
            ({"to": "16:00:00"}, "2019-09-03T16:00:00.000000-04:00"),
            ({"to": "2019-12-02 04:00"}, "2019-12-02T04:00:00.000000-05:00"),
            ({"to": "9:30"}, "2019-12-02T09:30:00.000000-05:00"),
        ]:
            assert (await api.post("/api/clock", json=change)).json() == STANDING | {"time": time}
        assert (await client.receive()).kind is ReportKind.CANCELED
    assert (await api.post("/api/clock", json={"speed": 60})).json()["speed"] == 60
    assert (await api.post("/api/reset")).json() == STANDING


async def test_a_wrong_clock_change_is_refused(api):
    for body, words in {
        '{"advance": -1}': "from 0 to",
        '{"advance": Infinity}': "from 0 to",
        '{"advance": 1e-999999}': "too many decimal places",
        '{"speed": 1e9}': "from 0 to 10000",
        '{"speed": 1e-9}': "must be 0, or from 0.001",
        '{"to": "09:30:00"}': "cannot go backwards",
        '{"to": "2030-01-01"}': "at most 366 days",
        '{"to": "noon"}': "not a time",
        '{"to": "\\ud800"}': "not a time",
        '{"advance": 1, "speed": 1}': "exactly one",
        "{}": "exactly one",
    }.items():
        await assert_refused(api.post("/api/clock", content=body), 422, words)
    assert (await api.get("/api/clock")).json() == STANDING


async def test_the_reference_lists_every_route_and_loads_nothing(api):
    page = (await api.get("/docs")).text
    paths = (await api.get("/openapi.json")).json()["paths"]
    assert len(paths) > 20
    assert all(path in page for path in paths)
    assert not any(each in page for each in ("//", "<script", "<link"))


def test_no_handler_runs_on_another_thread():
    found = [route for module in (app, routes) for route in module.router.routes]
    assert all(inspect.iscoroutinefunction(route.endpoint) for route in found)


@pytest.mark.parametrize(("path", "key"), [("/api/clock", "speed"), ("/api/faults", "kind")])
async def test_half_a_character_is_refused(api, path, key):
    await assert_refused(api.post(path, content=f'{{"{key}": "\\ud800"}}'), 422, "ud800")
