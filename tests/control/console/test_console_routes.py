import re
import subprocess
import sys
from contextlib import AsyncExitStack
from pathlib import Path

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from exchange import clients
from exchange.clients import ItchClient, Order, OuchClient
from exchange.core.quotes import AwayQuote

ROOT = Path(__file__).parents[3]
BUY, SELL = Order("buy", 100, "ZVZZT", "11.00"), Order("sell", 100, "ZVZZT", "11.00")


@pytest.fixture
async def start(start_exchange):
    """Gives the exchange, with `get` for HTTP and `join` for an OUCH client."""
    async with AsyncExitStack() as stack:

        async def start(ports=({"protocol": "ouch42"},), control=True, **others):
            exchange = await start_exchange(ports, control=control, **others)
            url = f"http://127.0.0.1:{exchange.control_port}"
            api = httpx.AsyncClient(base_url=url, trust_env=False, verify=False)

            async def join(name, port="ouch42"):
                joining = OuchClient.connect("127.0.0.1", exchange.ports[port], name, sequence=0)
                return await stack.enter_async_context(await joining)

            exchange.get, exchange.join = (await stack.enter_async_context(api)).get, join
            return exchange

        yield start


async def enter(client, *orders, replies=None):
    for number, order in enumerate(orders):
        await client.enter(f"T{number}", order)
    for _ in range(replies or len(orders)):
        await client.receive()


async def snapshot(exchange, **query):
    return (await exchange.get("/console/snapshot", params={"symbol": "ZVZZT"} | query)).json()


async def scrape(exchange):
    families = text_string_to_metric_families((await exchange.get("/metrics")).text)
    samples = [sample for family in families for sample in family.samples]
    return {(it.name, *it.labels.values()): it.value for it in samples if "openbell" in it.name}


async def test_the_files_are_open_and_the_data_needs_the_token(start):
    exchange = await start(control={"token": "s3cret"})
    for path in "/", "/static/main.js":
        policy = (await exchange.get(path)).headers["content-security-policy"]
        assert policy.startswith("default-src 'none'; script-src 'self';")
        assert "unsafe" not in policy
    for name in "setup", "symbols", "snapshot", "queue", "messages":
        assert (await exchange.get(f"/console/{name}")).status_code == 401
    assert (await exchange.get("/metrics")).status_code == 401
    for name in "routes.py", "..%2Froutes.py", "..%2Fconsole%2Fsetup":
        assert (await exchange.get(f"/static/{name}")).status_code == 404


async def test_a_slid_order_is_displayed_at_one_price_and_hidden_at_another(start):
    exchange = await start()
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(0, 110_000))
    await enter(await exchange.join("BOT"), BUY)
    bids = (await snapshot(exchange))["bids"]
    assert [(it["price"], it["displayed"], it["hidden"]) for it in bids] == [
        ("11.00", 0, 100),
        ("10.99", 100, 0),
    ]


async def test_a_deep_book_gives_a_snapshot_of_bounded_size(start):
    exchange = await start()
    deep = [Order("buy", 100, "ZVZZT", f"10.{cents}") for cents in range(70, 100)]
    await enter(await exchange.join("BOT"), *[BUY] * 150, *deep)
    seen = await snapshot(exchange)
    assert (len(seen["bids"]), len(seen["orders"]["rows"]), seen["orders"]["open"]) == (10, 50, 180)
    top = seen["bids"][0]
    assert (top["displayed"], top["clients"], top["more_clients"]) == (15_000, 10_000, True)
    queue = (await exchange.get("/console/queue?symbol=ZVZZT&side=bid&price=11")).json()
    assert (len(queue["entries"]), queue["total"]) == (50, 150)


async def test_the_latest_orders_say_how_each_ended(start):
    exchange = await start()
    ioc = Order("sell", 300, "ZVZZT", "11.00", time_in_force="ioc")
    each_round = BUY, ioc, Order("buy", 100, "NOPE", "11.00")
    await enter(await exchange.join("BOT"), *each_round * 70, BUY, replies=6 * 70 + 1)
    rows = (await snapshot(exchange, only_open=False))["orders"]["rows"]
    expected = ["open", *["rejected", "canceled", "filled"] * 17]
    assert [row["status"] for row in rows] == expected[:50]


async def test_mirrored_ports_are_one_account_with_its_profit_at_the_last_sale(start):
    mirrors = [{"protocol": "ouch42", "name": name, "username": "DESK"} for name in ("a", "b")]
    exchange = await start([*mirrors, {"protocol": "ouch42"}])
    await exchange.join("DESK", "a")
    await enter(await exchange.join("DESK", "b"), BUY)
    higher = [Order(side, 100, "ZVZZT", "11.05") for side in ("buy", "sell")]
    await enter(await exchange.join("OTHER"), SELL, *higher, replies=6)
    desk, other = (await snapshot(exchange))["accounts"]
    assert desk["ports"] == ["a", "b"]
    assert (desk["position"]["shares"], desk["position"]["profit"]) == (
        100,
        "5.13",
    )  # with a rebate
    assert (other["position"]["shares"], other["position"]["profit"]) == (-100, "-5.47")


@pytest.mark.parametrize(
    ("protocol", "kind"),
    [
        *[("ouch42", "Ouch"), ("ouch50", "Ouch50"), ("rash", "Rash"), ("fix", "Fix")],
        *[("flite", "Flite"), ("flite-fix", "FliteFix"), ("qix", "Qix")],
    ],
)
async def test_every_order_port_is_logged_from_mid_session(start, protocol, kind):
    exchange = await start([{"protocol": protocol}])
    connect = getattr(clients, f"{kind}Client").connect
    async with await connect("127.0.0.1", exchange.ports[protocol], "BOT") as client:
        for number in range(15):
            after = exchange.traffic.serial
            await client.enter(f"T{number}", BUY)
            while (await client.receive()).kind != "accepted":
                pass
        rows = (await exchange.get(f"/console/messages?after={after}")).json()["messages"]
    assert [(it["inbound"], it["fault"]) for it in rows] == [(True, ""), (False, "")]
    assert all("ZVZZT" in dict(it["fields"]).values() for it in rows)


async def test_market_data_is_logged_only_for_its_own_account(start):
    exchange = await start([{"protocol": "itch"}])
    async with await ItchClient.connect("127.0.0.1", exchange.ports["itch"]):
        (account,) = (await snapshot(exchange))["accounts"]
        everyone, chosen = [
            (await exchange.get("/console/messages", params={"account": key})).json()["messages"]
            for key in ("", account["key"])
        ]
    assert everyone == []
    assert "Stock Directory" in [message["name"] for message in chosen]


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("snapshot?symbol=NOPE", "no symbol"),
        ("snapshot?symbol=ZVZZT&interval_s=7", "interval_s"),
        ("queue?symbol=ZVZZT&side=bid&price=x", "not a price"),
        ("messages?after=-1", "after"),
    ],
)
async def test_a_bad_query_is_refused_in_words(start, path, words):
    assert words in (await (await start()).get(f"/console/{path}")).json()["detail"]


async def test_metrics_count_by_port_and_start_over_at_a_reset(start):
    exchange = await start()
    unknown = Order("buy", 100, "NOPE", "11.00")
    await enter(await exchange.join("BOT"), BUY, BUY, SELL, unknown, replies=6)
    exchange.break_trade(1)
    before = await scrape(exchange)
    expected = {
        ("openbell_orders_accepted_total", "ouch42"): 3,
        ("openbell_open_orders", "ouch42"): 1,
        ("openbell_executions_total", "ouch42"): 2,
        ("openbell_executed_shares_total", "ouch42"): 200,
        ("openbell_connections", "ouch42"): 1,
        ("openbell_trades_total",): 1,
        ("openbell_traded_shares_total",): 100,
        ("openbell_broken_trades_total",): 1,
    }
    assert {key: before[key] for key in expected} == expected
    assert [value for key, value in before.items() if "rejected" in key[0]] == [1]
    assert before["openbell_received_bytes_total", "ouch42"] >= 49 + 4 * 52

    await enter(await exchange.join("OTHER"), unknown)
    assert (await scrape(exchange)).keys() == before.keys()  # no label is a client's
    documented = re.findall(r"`(openbell_\w+)`", (ROOT / "docs/console.md").read_text())
    assert set(documented) == {key[0] for key in before}
    exchange.reset()
    after = await scrape(exchange)
    assert {after[key] for key in expected} == {0}


def test_what_the_order_path_runs_imports_no_web_framework():
    names = "exchange.monitoring.statistics, exchange.monitoring.traffic"
    code = f"import sys, {names}; sys.exit(bool({{'fastapi', 'pydantic'}} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
