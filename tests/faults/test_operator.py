"""The operator's fills, cancels and rejects; and faults in the API and the settings."""

import httpx
import pytest
from pydantic import ValidationError

from exchange.clients import Order
from exchange.core.commands import Halt
from exchange.settings import Fault, Settings
from tests.support import soup
from tests.support.itch import message, u64
from tests.support.reports import accepted, next_report
from tests.support.soup import connect_fixture  # noqa: F401

BID = Order("buy", 300, "ZVZZT", "11.00")


async def test_a_fill_and_a_cancel_reach_the_feed(start_exchange, log_in):
    exchange = await start_exchange([{"protocol": "ouch42"}, {"protocol": "itch"}])
    async with await log_in(exchange) as client:
        await accepted(client, "A", BID)
        exchange.fill(1, 100)
        exchange.cancel(1)
    assert exchange.feed.stream.messages[-2:] == [
        message("E", u64(1), 100, u64(1)),
        message("D", u64(1)),
    ]


async def test_a_fill_takes_displayed_shares_first_and_reserve_replenishes(start_exchange, log_in):
    exchange = await start_exchange([{"protocol": "rash"}])
    async with await log_in(exchange) as client:
        await accepted(client, "A", Order("sell", 1000, "ZVZZT", "11.00", max_floor=200))
        exchange.fill(1, 300)
        fills = [await next_report(client) for _ in range(2)]
    assert [(each.shares, each.code) for each in fills] == [(200, "A"), (100, "J")]
    [order] = exchange.sequencer.engine.orders.values()
    assert {bool(each.displayed): each.shares for each in order.entries} == {True: 200, False: 500}


async def test_a_fill_that_cannot_be_changes_nothing(start_exchange, log_in):
    exchange = await start_exchange([{"protocol": "rash"}])
    async with await log_in(exchange) as client:
        hidden = Order("buy", 500, "ZVZZT", "11.00", "non_displayed", minimum_quantity=200)
        await accepted(client, "A", hidden)
    for shares in -1, 0, 100, 501:
        with pytest.raises(ValueError, match="200 to 500 shares"):
            exchange.fill(1, shares)
    with pytest.raises(ValueError, match="order 2 is not open"):
        exchange.fill(2)
    exchange.operate(lambda now: Halt(now, "ZVZZT"))
    with pytest.raises(ValueError, match="not trading"):
        exchange.fill(1)
    assert [order.leaves for order in exchange.sequencer.engine.orders.values()] == [500]


async def test_a_reject_has_the_protocols_code_for_other(start_exchange, log_in, protocol):
    exchange = await start_exchange([{"protocol": protocol}], faults=[{"kind": "reject"}])
    async with await log_in(exchange) as client:
        await client.enter("A", BID)
        report = await next_report(client)
        assert (report.kind, report.code) == ("rejected", "15" if protocol == "ouch50" else "O")
        await accepted(client, "B", BID)


@pytest.fixture
async def served(start_exchange):
    faults = [{"kind": "reject", "account": "NOBODY"}]
    exchange = await start_exchange([{"protocol": "ouch42"}], control=True, faults=faults)
    url = f"http://127.0.0.1:{exchange.control_port}/api/"
    async with httpx.AsyncClient(base_url=url, trust_env=False, verify=False) as api:
        yield exchange, api


async def test_faults_are_listed_and_removed_and_a_reset_restores_the_settings(served):
    _, api = served
    at_start = (await api.get("faults")).json()
    added = (await api.post("faults", json={"kind": "throttle", "port": "ouch42"})).json()
    throttle = {"kind": "throttle", "port": "ouch42", "account": None, "per_second": 10}
    assert added == {"id": 2, "fault": throttle, "remaining": None}
    assert (await api.delete("faults/1")).json() == {"faults": [added]}
    assert (await api.delete("faults/1")).status_code == 404
    refusal = await api.post("faults", json={"kind": "gap"})
    assert refusal.json() == {"detail": "port: gap is for a port that speaks FIX"}
    assert (await api.delete("faults")).json() == {"faults": []}
    await api.post("reset")
    assert (await api.get("faults")).json() == at_start
    assert at_start["faults"][0]["remaining"] == 1


async def test_orders_accounts_and_warnings_in_the_api(served, connect):
    exchange, api = served
    wire = await connect(exchange.ports["ouch42"], "USER01")
    await wire.replies(soup.enter("A"), soup.cancel("<b>"))
    assert (await api.post("orders/1/fill", json={"shares": 40})).json()["leaves"] == 60
    assert (await api.post("orders/1/cancel")).json()["status"] == "canceled"
    assert [(await api.post(f"orders/{n}/fill")).status_code for n in (1, 9)] == [422, 404]
    steps = (await api.get("orders/1")).json()["history"]
    assert [step["rule"] for step in steps[-2:]] == ["operator", "operator"]
    assert (await api.get("orders/2")).json()["account"] == "OPERATOR"
    account = {"name": "USER01", "port": "ouch42", "protocol": "ouch42", "connected": True}
    assert (await api.get("accounts")).json() == {"accounts": [account]}
    [warning] = (await api.get("warnings?account=user01")).json()["warnings"]
    assert warning["text"] == "a cancel is for token '<b>', which names no order"
    assert (await api.get("warnings?account=other")).json() == {"warnings": [], "total": 1}


@pytest.mark.parametrize(
    ("fault", "why"),
    [
        ({"kind": "delays"}, 'did you mean "delay"'),
        ({"kind": "delay"}, "give it, jitter_ms or both"),
        ({"kind": "reject", "delay_ms": 5}, "is not for reject"),
        ({"kind": "reject", "port": "rush"}, 'did you mean "rash"'),
        ({"kind": "reject", "port": "itch"}, "takes orders"),
        ({"kind": "cut"}, "with no client"),
        ({"kind": "lose_packets"}, "mold_addresses"),
    ],
)
def test_a_fault_that_could_never_strike_is_refused(fault, why):
    with pytest.raises(ValidationError, match=why):
        Settings(faults=[fault])


def test_a_fault_reads_back_from_its_own_dump():
    fault = Fault(kind="Withhold-Heartbeats", port="fix")
    assert Fault(**fault.model_dump()) == fault
