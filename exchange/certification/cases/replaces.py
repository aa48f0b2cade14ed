"""Certifies replaces and reductions of orders that have other terms, or a history."""

from typing import Any, Final

from exchange.certification.cases.base import ALL, FIX, OUCH, PEGGING, REPLACING, Cases
from exchange.certification.cases.orders import LATEST_TOKEN
from exchange.certification.steps import Placed, Steps

CASES: Final = Cases()

# The protocols that have each kind of order, and its terms.
_KINDS: Final[tuple[tuple[tuple[str, ...], dict[str, Any]], ...]] = (
    (ALL, {"order_type": "price_to_comply", "time_in_force": "day"}),
    (ALL, {"order_type": "price_to_display", "time_in_force": "system_hours"}),
    (ALL, {"order_type": "post_only"}),
    (ALL, {"order_type": "non_displayed", "peg": "midpoint"}),
    (ALL, {"time_in_force": "timed", "lifetime_s": 600}),
    (ALL, {"cross": "closing", "time_in_force": "ioc"}),
    (PEGGING, {"max_floor": 100}),
    (PEGGING, {"order_type": "non_displayed", "peg": "primary", "peg_offset": "0.01"}),
)


@CASES.add(
    428,
    "A replace keeps the order's terms",
    set_up="The client is logged in.",
    action="It is told to enter orders of several types and times in force, with pegs and reserve "
    "where the protocol has them. It is told to replace each, and then to reduce it.",
    passes="Only the size and the price change.",
    advice="Send the order's own terms again in a replace, not the defaults. On FIX a reduction is "
    "a replace too.",
    on=REPLACING,
)
async def keeps_terms(client: Steps) -> None:
    for protocols, terms in _KINDS:
        if client.protocol in protocols:
            order = await client.buys(500, "11.02", **terms)
            await client.replaces(order, 700, "11.01")
            await client.reduces(order, 400)


@CASES.add(
    429,
    "A chain of replaces",
    set_up="The client has an order resting.",
    action="Between fills it is told to replace the order, to reduce it and to replace it twice "
    "more. On the way the line is cut, and on FIX self-match prevention takes shares off.",
    passes="Each size includes every fill of the chain, and no shares that were canceled. The "
    "reduction keeps the latest price.",
    advice=f"Count the fills from the chain's first order on. {LATEST_TOKEN}",
    on=REPLACING,
)
async def chain(client: Steps) -> None:
    order = await client.buys(900)
    client.market.sell(110)
    await client.replaces(order, 800, "11.00")
    client.market.sell(70)
    await client.reduces(order, 500)
    client.market.sell(40)
    await client.replaces(order, 600, "10.98")
    await client.tops_up(order, is_open=600)
    client.cut()
    await client.reconnects()
    if client.protocol in FIX:  # on OUCH that is case 430
        await _meets_itself(client, order)
    await client.replaces(order, 300, "10.99")
    await client.tops_up(order, is_open=300)
    await client.sells(220)


async def _meets_itself(client: Steps, order: Placed) -> None:
    await client.enters("sell_short", 200, "10.98")
    await client.tops_up(order, is_open=400, total=900)


@CASES.add(
    430,
    "Replace after self-match prevention",
    set_up="The client's order has filled in part, and self-match prevention has taken shares off.",
    action="It is told to replace the order, twice.",
    passes="Each size includes the filled shares and those taken off.",
    advice="The size in a Replace Order is the total for the chain, with its executions and its "
    "self-match decrements.",
    on=OUCH,
    opt_in=True,
)
async def after_self_match(client: Steps) -> None:
    order = await client.buys(730, "10.98")
    client.market.sell(130)
    await _meets_itself(client, order)
    await client.replaces(order, 500, "10.97")
    await client.replaces(order, 300, "10.99")
    await client.tops_up(order, is_open=300)
    await client.sells(130)


@CASES.add(
    431,
    "Replace after a break",
    set_up="The client's order has filled twice, and one trade is broken.",
    action="It is told to replace the order.",
    passes="The size includes the shares of the trade that stands, and no others.",
    advice="Take the filled shares from the latest report's CumQty (14), which a break lowers.",
    on=FIX,
    opt_in=True,
)
async def after_break(client: Steps) -> None:
    order = await client.buys(900)
    client.market.sell(120, 210)
    client.market.break_trade(-2)
    await client.replaces(order, 400, "10.98")
    await client.tops_up(order, is_open=400)
    await client.sells(210)
