"""Certifies a client against Nasdaq's pre-trade risk checks and kill switch."""

from typing import Final

from exchange.certification.cases.base import FIX, OUCH, Cases, is_2026
from exchange.certification.steps import Steps

CASES: Final = Cases()


@CASES.add(
    314,
    "Risk rejects",
    set_up="The port limits an order's size and price. The client has an order that has filled in "
    "part.",
    action="It is told to enter an order over each limit, and to replace the first order with one "
    "that is too large, where the protocol can.",
    passes="It knows what each order has open, and offers the shares that it bought.",
    advice="A risk reject ends only its own order. OUCH answers a replace that fails a check by "
    "canceling the order. FIX sends a Cancel Reject, and the order stays.",
    needs=is_2026,
)
async def risk_rejects(client: Steps) -> None:
    client.market.set_risk_checks(max_shares=2000, fat_finger_dollars="1.00")
    order = await client.buys(600)
    client.market.sell(170)
    await client.tops_up(await client.buys(2001, rejected=True), is_open=0)
    await client.tops_up(await client.buys(100, "12.50", rejected=True), is_open=0, total=900)
    if client.protocol in OUCH:
        await client.replaces(order, 3000, "10.98", too_late=True)
    elif client.protocol in FIX:
        await client.sends_refused_replace(order, 3000, "10.98")
    await client.tops_up(order, is_open=0 if client.protocol in OUCH else 430, total=800)
    await client.sells(170)
    client.market.lift_risk_checks()


@CASES.add(
    315,
    "The kill switch",
    set_up="The client has orders in two symbols, and one has filled in part.",
    action="The kill switch cancels both, and rejects the next order. Then it is lifted.",
    passes="The client knows that nothing is open, and offers the shares that it bought.",
    advice="The kill switch sends a supervisory cancel for each order, all at once. The session "
    "and your position stay as they were.",
    needs=is_2026,
)
async def kill_switch(client: Steps) -> None:
    market = client.market
    market.use(market.symbols.second)
    first = await client.enters("sell_short", 200, "11.03")
    market.use(market.symbols.first)
    second = await client.buys(700)
    market.sell(260)
    market.trip_kill_switch()
    rejected = await client.tops_up(first, is_open=0, rejected=True)
    market.lift_risk_checks()
    await client.tops_up(second, is_open=0, total=900)
    await client.tops_up(rejected, is_open=0, total=800)
    await client.sells(260)
