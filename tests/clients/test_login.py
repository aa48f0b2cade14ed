import pytest

from exchange.clients import Order, ReportKind, connect
from exchange.clients.login import CONNECTORS
from exchange.settings.ports import PROTOCOLS


def test_every_protocol_has_a_client():
    assert CONNECTORS.keys() == PROTOCOLS.keys()


@pytest.mark.parametrize("protocol", PROTOCOLS)
async def test_one_call_logs_in_on_any_protocol(start_exchange, protocol):
    exchange = await start_exchange([{"protocol": protocol}])
    (port,) = exchange.ports.values()
    async with await connect(protocol, "127.0.0.1", port, "ABCD", sequence=0) as client:
        await client.enter("A", Order("buy", 100, "ZVZZT", "11.00"))
        while (report := await client.receive()).token != "A":
            pass
    assert report.kind is ReportKind.ACCEPTED


async def test_an_unknown_protocol_is_named():
    with pytest.raises(ValueError, match="protocol 'itch' is not one of ouch42, "):
        await connect("itch", "127.0.0.1", 0, "ABCD")
