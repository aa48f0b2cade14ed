"""Certifies the close, the night and the next open. In this order the clock only moves forward."""

from datetime import time
from typing import Any, Final

from exchange.certification.cases.base import OUCH, Cases
from exchange.certification.cases.types import FIELDS
from exchange.certification.steps import Steps
from exchange.core.terms import Cross, TimeInForce

CASES: Final = Cases()

_IN_CROSS: Final = (
    "The orders have the terms asked for. The client knows that the third is gone, and offers its "
    "shares at the price of the cross."
)
_CROSS_ADVICE: Final = f"What a cross leaves of such an order is canceled. {FIELDS}"


async def _cross(client: Steps, cross: Cross, at: time) -> None:
    terms: dict[str, Any] = {"cross": cross.value, "time_in_force": "ioc"}
    await client.buys(200, None, peg="market", **terms)
    await client.buys(300, "11.03", **terms)
    unfilled = await client.buys(100, "10.90", order_type="imbalance_only", **terms)
    client.market.offer(900, "11.01", cross=cross, time_in_force=TimeInForce.IOC)
    client.market.move_to(at)
    await client.tops_up(unfilled, is_open=0)
    await client.sells(500, at_last_price=True)


@CASES.add(
    701,
    "Closing Cross",
    set_up="The client is told to enter market, limit and Imbalance Only orders for the close.",
    action="The clock moves to 16:00, and the first two fill.",
    passes=_IN_CROSS,
    advice=_CROSS_ADVICE,
)
async def closing_cross(client: Steps) -> None:
    await _cross(client, Cross.CLOSING, time(16))


@CASES.add(
    702,
    "End of the day",
    set_up="The client has an order resting.",
    action="The session ends at 20:00. Next morning the client is told to log in.",
    passes="It joins the new session from its first message, and trades.",
    advice="Each day is a new session. On Soup, log in with a blank session and sequence number "
    "1. On FIX, start both numbers from 1.",
    hours=(time(10), time(19)),
)
async def end_of_day(client: Steps) -> None:
    await client.buys(300, time_in_force="system_hours")
    client.market.move_to(time(20))
    client.wire.begin_session(new_name=True)
    client.market.move_to(time(9))
    await client.logs_in(new_day=True)
    await client.buys(400, time_in_force="system_hours")
    client.market.sell(260)
    await client.sells(260)


@CASES.add(
    703,
    "Opening Cross",
    set_up="The client is told to enter market, limit and Imbalance Only orders for the open.",
    action="The clock moves to 09:30, and the first two fill.",
    passes=_IN_CROSS,
    advice=_CROSS_ADVICE,
    hours=(time(9), time(9, 20)),
)
async def opening_cross(client: Steps) -> None:
    await _cross(client, Cross.OPENING, time(9, 30))


@CASES.add(
    704,
    "A cancel after the cut-off",
    set_up="The client has a Limit On Close Order, which is locked in at 15:55.",
    action="On OUCH it is told to reduce it, which is refused. It is told to cancel it. The cancel "
    "has to wait, and the order fills in the cross.",
    passes="The client knows that the order was still open, and offers the shares that it bought.",
    advice="Cancel Pending, or 150=6, is not a cancel. RASH and QIX say nothing at all. The order "
    "stays open until the cross has run.",
)
async def cancel_pending(client: Steps) -> None:
    order = await client.buys(400, "11.03", cross="closing", time_in_force="ioc")
    client.market.offer(900, "11.01", cross=Cross.CLOSING, time_in_force=TimeInForce.IOC)
    client.market.move_to(time(15, 56))
    if client.protocol in OUCH:
        await client.reduces(order, 100, must_wait=True)
    await client.cancels(order, must_wait=True)
    await client.tops_up(order, is_open=400)
    client.market.move_to(time(16))
    await client.sells(400)
