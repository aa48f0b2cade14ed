"""Certifies requests about all of a firm's orders. They need instructions of their own."""

from typing import Final

from exchange.certification.cases.base import Cases
from exchange.certification.counting import COUNTED, counts_every_message
from exchange.certification.steps import Steps

CASES: Final = Cases()

_ON: Final = ("ouch50", "fix")


@CASES.add(
    311,
    "Mass Cancel or Purge",
    set_up="The client has orders in two symbols.",
    action=f"It is told to cancel all its orders in one of them, with one request. {COUNTED}",
    passes="It knows that those are gone, and that the other is open.",
    advice="Send Mass Cancel, or on FIX 35=PQ with 22202=1. The response cancels nothing by "
    "itself: each order gets a report of its own.",
    on=_ON,
    opt_in=True,
)
async def mass_cancel(client: Steps) -> None:
    market = client.market
    first, second = await client.buys(300), await client.enters("sell_short", 200, "11.03")
    market.use(market.symbols.second)
    other = await client.buys(400)
    await client.asks_for_firm("mass_cancel", first.order.firm, market.symbols.first)
    await client.tops_up(first, is_open=0)
    await client.tops_up(second, is_open=0, total=900)
    await client.tops_up(other, is_open=400)
    await counts_every_message(client)


@CASES.add(
    312,
    "Disable and enable order entry",
    set_up="The client has an order resting.",
    action="It is told to disable order entry, to enter an order, and to enable entry again. "
    f"{COUNTED}",
    passes="It knows that the new order was rejected, and that the old one is open.",
    advice="Send Disable and Enable Order Entry, or on FIX 35=PQ with 22202=2 and 3. Open orders "
    "stay open.",
    on=_ON,
    opt_in=True,
)
async def disable(client: Steps) -> None:
    order = await client.buys(300)
    await client.asks_for_firm("disable", order.order.firm)
    await client.sends_refused_order(200)
    await client.asks_for_firm("enable", order.order.firm)
    await client.tops_up(order, is_open=300)
    await counts_every_message(client)
