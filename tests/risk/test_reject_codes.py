"""Each check's reject on each protocol. The codes are those of the specifications' tables."""

import pytest

from exchange.settings.risk import PortOrFirm
from tests.support import soup
from tests.support.restarts import CLOCK, Floor

CHECKS = [
    {"max_shares": 100},
    {"max_order_value": 1100},
    {"fat_finger_percent": 1},
    {"restricted": ["ZWZZT"]},
    {"short_sale_restricted": ["ZVZZT"]},
    {"messages_per_second": 1},
    {"symbol_messages_per_second": 1},
    {"max_executed_exposure": 550},
    {"max_open_exposure": 1100},
    {"max_gross_exposure": 2000},
    {},
]
ORDERS = {
    "max_shares": {"shares": 101},
    "max_order_value": {"price": "11.01"},
    "fat_finger_percent": {"price": "11.22"},
    "restricted": {"symbol": "ZWZZT"},
    "short_sale_restricted": {"side": "sell_short", "price": "11.05"},
}
OUCH50 = [str(it) for it in (0x31, 0x30, 0x26, 0x22, 0x23, 0x29, 0x28, 0x20, 0x20, 0x20, 0x20)]


@pytest.mark.parametrize(
    ("protocol", "version", "codes"),
    [
        ("ouch42", "2018", "mnXciOOnnna"),
        ("ouch42", "2025", "mneabxwvvvv"),
        ("ouch50", "", OUCH50),
        ("rash", "1.0", "jkn{dOOkkkm"),
        ("rash", "1.1", "pneabuvxsyy"),
        ("qix", "", "pneabuvxsyy"),
        ("fix", "", "pneabuvxsyy"),
        ("flite", "", "mnXciOOnnna"),
        ("flite-fix", "", "mnXciOOnnna"),
    ],
)
async def test_each_check_has_its_code(start, protocol, version, codes):
    for limits, code in zip(CHECKS, codes, strict=True):
        key = next(iter(limits), "kill_switch")
        trader = await start(limits, protocol, version)
        trader.quote()
        first = await trader.enter()
        assert first.kind == "accepted", key
        trader.exchange.fill(first.order_id, 50)
        assert (await trader.receive()).kind == "executed"
        if not limits:
            trader.exchange.trip_kill_switch(PortOrFirm(firm="ABCD"))
            assert (await trader.receive()).kind == "canceled"
        events = []
        trader.exchange.sequencer.after_batch(events.extend)
        report = await trader.enter(**ORDERS.get(key, {}))
        assert (report.kind, report.code) == ("rejected", code), key
        assert [event.reason.rule for event in events] == [f"risk.{key}"]
        await trader.stop()


async def test_the_bytes_of_an_ouch_reject_and_of_the_kill_switch_cancel():
    clock = CLOCK | {"start": "2019-09-03 10:00:00"}
    async with Floor(clock=clock, risk=[{"port": "ouch42", "max_shares": 100}]) as floor:
        await floor.send("ouch42", soup.enter("SMALL"))
        await floor.send("ouch42", soup.enter("LARGE", "B", 101))
        floor.exchange.trip_kill_switch(PortOrFirm(port="ouch42"))
        await floor.settle()
        expected = [soup.rejected("LARGE", "m"), soup.canceled("SMALL", 100, "S")]
        assert floor.desks["ouch42"].messages[-2:] == expected
