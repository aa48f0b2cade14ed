from tests.support.fix import (
    check,
    dial_fixture,  # noqa: F401
    flite_desks_fixture,  # noqa: F401
    message,
    purge,
    replace,
)
from tests.support.fix import flite_cancel as cancel
from tests.support.fix import flite_order as order
from tests.support.soup import go_to

PORTS = [{"protocol": "flite-fix"}]


def starting(time):
    return {"schedule": "nasdaq", "start": f"2019-09-03 {time}"}


async def test_only_fix_4_2_logs_on_and_sub_ids_are_ignored(start_exchange, dial):
    port = (await start_exchange(PORTS)).ports["flite-fix"]
    old = await dial(port, version="FIX.4.1")
    old.send(("A", "98=0|108=30"))
    assert await old.until_closed() == []
    wire = await dial(port)
    check([await wire.log_on("50=USER")], "35=A|57=")
    check(await wire.replies(purge("P")), "35=h", "35=3|373=11")


async def test_an_old_gap_fill_is_ignored_and_a_low_reset_logs_out(flite_desks):
    _, wire, _ = await flite_desks()
    wire.write(message("4", 1, "123=Y|36=2"))
    assert await wire.replies() == []
    wire.send(("4", "36=1"))
    check(await wire.until_closed(), "35=5")


async def test_start_of_day_comes_once_for_each_run_of_numbers(flite_desks, dial):
    exchange, buyer, seller = await flite_desks()
    await buyer.replies(order("A"))
    await buyer.hang_up()
    again = await dial(exchange.ports["flite-fix"], number=buyer.number)
    await again.log_on()
    assert await again.replies() == []
    await again.hang_up()
    await seller.replies(order("S", "54=2"))
    reset = await dial(exchange.ports["flite-fix"])
    await reset.log_on("141=Y")
    check(await reset.replies(), "35=h|34=2|340=2", "150=2|11=A")


async def test_a_whole_day_and_the_next(start_exchange, dial):
    exchange = await start_exchange(PORTS, clock=starting("03:00:00"))
    wire = await dial(exchange.ports["flite-fix"])
    await wire.log_on()
    check(await wire.replies(order("EARLY")), "150=8|58=C")
    go_to(exchange, "10:00")
    check(await wire.replies(order("A"), order("B", "59=6")), "35=h|340=2", "150=0", "150=0")
    go_to(exchange, "20:00")
    check(await wire.until_closed(), "11=A|58=T", "11=B|58=T", "35=h|340=3", "35=5")
    go_to(exchange, "10:00", day=5)
    wire = await dial(exchange.ports["flite-fix"])
    check([await wire.log_on(), *await wire.replies(order("A"))], "34=1", "340=2", "150=0")


async def test_an_order_locked_into_a_cross(flite_desks):
    exchange, buyer, seller = await flite_desks({"clock": starting("09:27:00")})
    await buyer.replies(order("A", "38=300|40=1|44=|9355=O"))
    await seller.replies(order("S", "54=2|9355=O|59=3"))
    go_to(exchange, "09:29")
    replies = await buyer.replies(cancel("A"), cancel("A"), replace("B", "A", "40=1|44="))
    check(replies, "150=6|39=6|11=A|151=300|44=", "35=9|39=6|102=0|58=R")
    go_to(exchange, "09:30")
    check(await buyer.replies(), "150=1|39=6|32=100|9882=O", "150=4|39=4|14=100")


async def test_cancel_on_disconnect(flite_desks, dial):
    exchange, buyer, _ = await flite_desks(cancel_on_disconnect=True)
    await buyer.replies(order("A"))
    await buyer.hang_up()
    again = await dial(exchange.ports["flite-fix"])
    await again.log_on("141=Y")
    check(await again.replies(), "35=h", "150=4|11=A|58=Z")
