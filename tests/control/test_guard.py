"""All on loopback: a token of the user's own puts the guard in the state that it has elsewhere."""

import httpx
import pytest

from exchange.control.guard import choose_token
from exchange.settings.models import ControlSettings

BEARER = {"Authorization": "Bearer s3cret"}


async def statuses(exchange, *header_sets, path="/api/clock"):
    url = f"http://127.0.0.1:{exchange.control_port}{path}"
    async with httpx.AsyncClient(trust_env=False, verify=False) as client:
        return [(await client.get(url, headers=each)).status_code for each in header_sets]


def hosts(*names, **headers):
    return [{"Host": name, **headers} for name in names]


@pytest.mark.parametrize("address", ["0.0.0.0", "::", "192.0.2.1"])
def test_off_loopback_there_is_always_a_token(address):
    tokens = {choose_token(ControlSettings(), address) for _ in range(2)}
    assert [len(token) for token in tokens] == [32, 32]
    assert choose_token(ControlSettings(token="mine"), address) == "mine"


@pytest.mark.parametrize("address", ["127.0.0.1", "::1"])
def test_on_loopback_none_is_made(address):
    assert choose_token(ControlSettings(), address) is None


async def test_without_a_token_only_loopback_names_are_ours(start_exchange):
    exchange = await start_exchange(control=True)
    assert await statuses(exchange, *hosts("LOCALHOST:1", "127.0.0.1", "[::1]:1")) == [200] * 3
    foreign = hosts("site.test", "localhost.site.test", "127.0.0.1@site.test", "openbell", "")
    assert await statuses(exchange, *foreign) == [403] * 5


async def test_only_our_own_origin_may_call(start_exchange):
    exchange = await start_exchange(control=True)
    origins = ("http://localhost:1", "http://localhost:2", "http://site.test", "null")
    requests = [{"Host": "localhost:1", "Origin": origin} for origin in origins]
    assert await statuses(exchange, *requests) == [200, 403, 403, 403]


async def test_a_token_is_needed_for_all_but_health_and_the_reference(start_exchange):
    exchange = await start_exchange(control={"token": "s3cret"})
    wrong = [{"Authorization": each} for each in ("Bearer S3CRET", "Basic s3cret", b"Bearer \xff")]
    assert await statuses(exchange, BEARER, {}, *wrong) == [200, 401, 401, 401, 401]
    assert await statuses(exchange, {}, {"Host": "openbell:9400"}, path="/health") == [200, 200]
    assert await statuses(exchange, {}, path="/docs") == [200]


async def test_with_a_token_services_addresses_and_listed_names_are_ours(start_exchange):
    exchange = await start_exchange(control={"token": "s3cret", "allowed_hosts": ["Desk.test"]})
    ours = hosts("openbell:9400", "my_app-openbell-1", "192.0.2.1:9400", "desk.test", **BEARER)
    assert await statuses(exchange, *ours) == [200] * 4
    foreign = [{"Host": "site.test"} | BEARER, {"Origin": "http://site.test"} | BEARER]
    assert await statuses(exchange, *foreign) == [403] * 2
