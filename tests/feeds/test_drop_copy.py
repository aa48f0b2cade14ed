import pytest
from pydantic import ValidationError

from exchange.clients import Order, RashClient
from exchange.core.quotes import AwayQuote
from exchange.settings import PortSettings, Settings
from tests.support import fix, soup
from tests.support.fix import check, dial_fixture, order, pairs  # noqa: F401
from tests.support.soup import connect_fixture, go_to  # noqa: F401


@pytest.fixture
def market(start_exchange, dial):
    """Gives the exchange, WXYZ01 on its FIX port, and a way to log on to the drop copy."""

    async def market(settings=None, /, **port):
        ports = [{"protocol": "drop-copy", **port}, {"protocol": "fix"}, {"protocol": "ouch42"}]
        exchange = await start_exchange(ports, **(settings or {}))
        trader = await dial(exchange.ports["fix"], "WXYZ01")
        await trader.log_on()

        async def read(name="ABCD01", fields="141=Y", **options):
            wire = await dial(exchange.ports["drop-copy"], name, **options)
            wire.logon = await wire.log_on(fields)
            return wire

        return exchange, trader, read

    return market


def trade(name, firm="ABCD"):
    return order(f"B{name}", f"109={firm}"), order(f"S{name}", "54=2")


async def test_a_fill_and_its_break_from_a_binary_port(market, connect):
    exchange, trader, read = await market()
    copy, ouch = await read(), await connect(exchange.ports["ouch42"], "ABCD07")
    await ouch.replies(soup.enter("A", "B", 300, 110_000, firm="ABCD"))
    await trader.replies(order("S", "54=2"))
    exchange.break_trade(1)
    common = (
        "8=FIX.4.2|35=8|49=INET|56=ABCD01|50=INET|57=ABCD07|37=1|11=A|109=ABCD|76=INET|150=1|"
        "55=ZVZZT|54=1|32=100|31=11.00|9882=A|151=200|44=11.00|47=A|60=20190903-14:00:00.000|"
    )
    assert [{t: v for t, v in m.items() if t not in (9, 52)} for m in await copy.replies()] == [
        pairs(common + "34=2|20=0|17=1|39=1|38=300|14=100|6=11.00"),
        pairs(common + "34=3|20=1|17=B1|19=1|39=0|38=200|14=0|6=0|58=E"),
    ]


async def test_a_fill_has_the_token_and_side_of_its_moment(market, connect):
    exchange, trader, read = await market()
    copy, ouch = await read(), await connect(exchange.ports["ouch42"], "ABCD07")
    await trader.replies(order("B"))
    sale = soup.enter("A\x0158=X", "S", 300, 110_000, firm="ABCD")
    await ouch.replies(sale, soup.modify("A\x0158=X", "T", 300), soup.replace("A\x0158=X", "N"))
    check(await copy.replies(), r"11=A\x0158=X|54=2|58=")


async def test_a_routed_fill_has_the_id_from_before_a_waiting_replace(market):
    exchange, trader, read = await market({"venues": [{"mic": "ARCX", "latency_ms": 5}]})
    copy = await read("WXYZ")
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000))
    await trader.replies(order("A", "38=300|76=SCAN"), fix.replace("B", "A", "38=300|44=10"))
    exchange.advance_clock(5_000_000)
    check(await copy.replies(), "11=A|76=SCAN|382=1|375=ARCX|9882=X")


@pytest.mark.parametrize(
    ("port", "seen"),
    [({}, ["ABCD"]), ({"firm": "EFGH"}, ["EFGH"]), ({"firm": "EFGH", "firms": ["IJKL"]}, None)],
)
async def test_it_shows_only_the_ports_firms_or_else_the_logins(market, port, seen):
    _, trader, read = await market(**port)
    await trader.replies(*trade(1), *trade(2, "EFGH"))
    copy = await read()
    await trader.replies(*trade(3, "IJKL"))
    assert [each[109] for each in await copy.replies()] == (seen or ["EFGH", "IJKL"])


async def test_what_came_before_the_first_logon_or_while_away_is_resent(market):
    _, trader, read = await market()
    await trader.replies(*trade(1))
    copy = await read(fields="")
    check([copy.logon], "34=2")
    check(await copy.replies(("2", "7=1|16=1")), "34=1|43=Y|11=B1")
    await copy.hang_up()
    await trader.replies(*trade(2))
    again = await read(fields="", number=copy.number)
    resent = await again.replies(("2", "7=1|16=0"))
    check([each for each in resent if each[35] == "8"], "11=B1|43=Y", "11=B2|43=Y")


async def test_orders_are_rejected(market):
    exchange, _, read = await market()
    copy = await read()
    replies = await copy.replies(order("A"), fix.cancel("B", "A"), fix.replace("C", "A"))
    check(replies, *(f"35=3|373=11|372={kind}" for kind in "DFG"))
    assert not exchange.sequencer.engine.orders


async def test_the_closing_cross_comes_before_the_logout_and_a_new_day_starts_empty(market):
    exchange, trader, read = await market({"clock": {"schedule": "nasdaq"}})
    copy = await read()
    await trader.replies(order("B", "109=ABCD|59=7"), order("S", "54=2|59=7"))
    go_to(exchange, "21:00")
    day = await copy.until_closed()
    check(day, "11=B|9882=C", "35=5|58=end of day")
    check(await (await read("ABCD02")).replies(), "11=B")
    go_to(exchange, "10:00", day=4)
    exchange.break_trade(int(day[0][17]))
    for name in "ABCD01", "ABCD03":
        check(await (await read(name)).replies(), "20=1|39=2|38=100|14=0|75=20190903")


async def test_a_reset_of_the_exchange_forgets_the_day(market):
    exchange, trader, read = await market()
    await trader.replies(*trade(1))
    exchange.reset()
    assert await (await read()).replies() == []


def test_it_is_no_default_port_and_takes_no_settings_of_orders():
    assert "drop-copy" not in {port.protocol for port in Settings().ports}
    with pytest.raises(ValidationError, match="is for ports that take orders"):
        PortSettings(name="copy", protocol="drop-copy", port=0, cancel_on_disconnect=True)


async def test_order_events_are_copied_only_where_the_port_asks(start_exchange, dial):
    ports = [{"protocol": "drop-copy", "name": "all", "order_events": True}]
    exchange = await start_exchange([*ports, {"protocol": "drop-copy"}, {"protocol": "fix"}])
    every, fills, trader = wires = [
        await dial(exchange.ports[port], name)
        for port, name in (("all", "ABCD01"), ("drop-copy", "ABCD02"), ("fix", "ABCD03"))
    ]
    for wire in wires:
        await wire.log_on("141=Y")
    await trader.replies(order("A", "38=300|1=ACCT|47=P"), order("S", "54=2|109=WXYZ"))
    await trader.replies(fix.replace("B", "A", "38=400|44=10.50"), fix.cancel("C", "B"))
    check(
        copies := await every.replies(),
        "150=0|39=0|11=A|1=ACCT|47=P|44=11.00|38=300|151=300|14=0",
        "150=1|11=A|1=ACCT|32=100|151=200",
        "150=5|39=1|11=B|41=A|44=10.50|38=400|151=300|14=100",
        "150=4|39=4|11=B|38=400|151=0|14=100|58=U",
    )
    assert len({each[17] for each in copies}) == 4
    check(await fills.replies(), "150=1|1=ACCT|44=11.00|47=P")


async def test_a_rash_order_has_its_capacity(start_exchange, dial):
    ports = [{"protocol": "drop-copy", "order_events": True}, {"protocol": "rash"}]
    exchange = await start_exchange(ports)
    copy = await dial(exchange.ports["drop-copy"], "ABCD01")
    await copy.log_on("141=Y")
    async with await RashClient.connect("127.0.0.1", exchange.ports["rash"], "ABCD02") as client:
        await client.enter("A", Order("buy", 100, "ZVZZT", "11.00"))
        check([await copy.receive()], "150=0|44=11.00|47=A|1=")
