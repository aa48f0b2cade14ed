"""The control API's JSON bodies, as bytes that no schema would lead schemathesis to."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path

import httpx

from exchange.control.app import create_app
from exchange.server import Exchange
from openbell_remote import wire
from tests.fuzz.base import Target, choose, in_loop, settings_for

_SYMBOL = "/api/symbols/ZVZZT"
_REQUESTS = [
    ("PUT", f"{_SYMBOL}/away/ARCX", b'{"bid": "10.99", "ask": 11.01, "bid_size": 200}'),
    ("PUT", f"{_SYMBOL}/activity", b'{"activity": "none"}'),
    ("POST", f"{_SYMBOL}/halt", b'{"code": "T1"}'),
    ("POST", f"{_SYMBOL}/resume", b'{"quoting_s": 1.5}'),
    ("POST", f"{_SYMBOL}/pause", b'{"limit": "up"}'),
    ("PUT", f"{_SYMBOL}/reference-price", b'{"price": "11.50"}'),
    ("PUT", f"{_SYMBOL}/short-sale-test", b'{"on": true}'),
    ("POST", f"{_SYMBOL}/corporate-actions", b'{"dividend": "0.25", "split": "3:2"}'),
    ("POST", "/api/trades/1/break", b'{"cause": "erroneous"}'),
    ("POST", "/api/orders/1/fill", b'{"shares": 100}'),
    ("POST", "/api/circuit-breaker", b'{"level": 1}'),
    ("POST", "/api/clock", b'{"to": "2019-09-03 16:00:00"}'),
    ("POST", "/api/clock", b'{"advance": 1.5, "speed": null}'),
    ("POST", "/api/faults", b'{"kind": "cut", "account": "BOT", "after": 3, "count": 1}'),
    ("POST", f"{_SYMBOL}/shock", b'{"percent": -5.5}'),
    ("POST", f"{_SYMBOL}/ipo", b'{"price": "20.00", "wait_s": 60}'),
    ("POST", f"{_SYMBOL}/ipo/release", b'{"expected_price": "20.00", "upper_band": 0.25}'),
    ("POST", "/api/symbols", b'{"symbol": "NEW", "previous_close": "5.00", "tier": 2}'),
    ("POST", "/api/orders", b'{"side": "buy", "shares": 100, "symbol": "ZVZZT", "price": "11"}'),
    ("POST", "/api/kill-switch/trip", b'{"firm": "ABCD"}'),
]
_CALLS = [
    ("Quote", ["ZVZZT", "ARCX"], {"bid": Decimal("10.99"), "ask": "11.01"}),
    ("OtherOrder", [], {"side": "buy", "shares": 100, "symbol": "ZVZZT", "price": "11.00"}),
    ("Fill", [1], {"shares": 100}),
    ("book", ["ZVZZT"], {}),
    ("order", ["T1"], {}),
    ("positions", [None], {}),
    ("inject_fault", [{"kind": "cut", "account": "BOT", "after": 3}], {}),
    ("remove_fault", [1], {}),
]
_app = cache(lambda: create_app(None))


def body(data):
    (method, path, _), data = choose(data, _REQUESTS)
    _request(method, path, data)


def call(data):
    """A call of the pytest fixture. Its result is read by the same `wire.loads`."""
    (name, *_), data = choose(data, _CALLS)
    with suppress(ValueError):
        wire.loads(data)
    _request("POST", f"/calls/{name}", data)


@in_loop
async def _request(method, path, data):
    async with (
        Exchange(settings_for([]), control=False) as _app().state.exchange,
        httpx.AsyncClient(transport=httpx.ASGITransport(_app())) as api,
    ):
        reply = await api.request(method, f"http://127.0.0.1{path}", content=data)
    assert reply.status_code == 200 or (reply.is_client_error and reply.json()["detail"])


def _seeds():
    return [bytes([index]) + request[2] for index, request in enumerate(_REQUESTS)]


def _call_seeds():
    calls = [*(each[1:] for each in _CALLS), ([date(2019, 9, 3)], {"path": Path("a")})]
    return [bytes([index]) + wire.dumps(each).encode() for index, each in enumerate(calls)]


TARGETS = {"control-body": Target(body, _seeds), "fixture-call": Target(call, _call_seeds)}
