"""Certifies what the client knows right after each kind of report, before another can mend it."""

from collections.abc import Awaitable, Callable
from typing import Final, NamedTuple

from exchange.certification.cases.base import ALL, FIX, FIXED, REPLACING, Cases
from exchange.certification.counting import COUNTED, counts_every_message
from exchange.certification.steps import Placed, Steps
from exchange.certification.tampering import misname_next_replace

CASES: Final = Cases()

_OPEN: Final = 600  # of the order that each report is about
_LOST_AT_MOST: Final = 10
_EACH_KIND: Final = (
    "accepts, a reject, fills, cancels, a break, and where the protocol has them a replace, a "
    "modify, restatements, a Cancel Reject and a Quote Accepted"
)


async def _buy(client: Steps, shares: int) -> Placed:
    return await client.buys(shares)


async def _slid_buy(client: Steps, shares: int) -> Placed:
    client.market.quote("10.95", "11.00")
    return await client.buys(shares, "11.00", order_type="price_to_comply")


async def _reserve_buy(client: Steps, shares: int) -> Placed:
    return await client.buys(shares, max_floor=200)


async def _short_sale(client: Steps, shares: int) -> Placed:
    await client.holds(2 * shares)
    return await client.enters("sell_short", shares, "11.03")


async def _rejected(client: Steps, order: Placed) -> Placed:
    client.disturb("rejects the next order", kind="reject")
    return await client.buys(300, "10.97", rejected=True)


async def _broken(client: Steps, order: Placed) -> None:
    client.market.break_trade(-2)


async def _self_match(client: Steps, order: Placed) -> None:
    await client.enters("sell_short", 200, "10.99")


async def _cancel_rejected(client: Steps, order: Placed) -> None:
    misname_next_replace(client)
    await client.replaces(order, 400, "10.98", too_late=True)


class _Report(NamedTuple):
    on: tuple[str, ...]
    # It returns the order that the report is about, if that is a new one.
    cause: Callable[[Steps, Placed], Awaitable[Placed | None] | None]
    is_open: int
    set_up: Callable[[Steps, int], Awaitable[Placed]] = _buy


_REPORTS: Final = (
    _Report(ALL, lambda client, _: client.buys(300, "10.98"), 300),
    _Report(ALL, lambda client, _: client.buys(300, cross="closing", time_in_force="ioc"), 300),
    _Report(ALL, _rejected, 0),
    _Report(ALL, lambda client, _: client.market.sell(150), 450),
    _Report(ALL, lambda client, _: client.market.sell(_OPEN), 0),
    _Report(ALL, lambda client, order: client.cancels(order), 0),
    _Report(ALL, lambda client, order: client.market.cancel(order.order), 0),
    _Report(ALL, lambda client, order: client.reduces(order, 350), 350),
    _Report(ALL, _broken, _OPEN),
    _Report(ALL, _self_match, 400),
    _Report(REPLACING, lambda client, order: client.replaces(order, 750, "10.98"), 750),
    _Report(FIXED, lambda client, it: client.marks(it, "sell_short_exempt"), _OPEN, _short_sale),
    _Report(FIXED, lambda client, _: client.market.quote("10.95", "11.05"), _OPEN, _slid_buy),
    _Report(("ouch50",), lambda client, _: client.market.sell(250), 350, _reserve_buy),
    _Report(FIX, _cancel_rejected, _OPEN),
    _Report(("qix",), lambda client, _: client.quotes(bid=(100, "10.97")), _OPEN),
)


async def _each_report(client: Steps, is_lost: bool) -> None:
    market = client.market
    for index, report in enumerate(it for it in _REPORTS if client.protocol in it.on):
        fills = 30 + index, 50  # so that no two orders of the case are alike
        order = await report.set_up(client, _OPEN + sum(fills))
        for shares in fills:
            (market.sell if order.asked["side"] == "buy" else market.buy)(shares)
        if is_lost:
            client.disturb("loses its next messages", kind="gap", count=_LOST_AT_MOST)
        if (step := report.cause(client, order)) is not None:
            order = await step or order
        if is_lost:
            await client.recovers()
        await client.tops_up(order, report.is_open)
        await client.sells(market.positions[market.symbol])


@CASES.add(
    227,
    "Every report as a resend",
    set_up="For each kind of report, the client has an order that has filled twice.",
    action=f"The report is lost, and so comes only with PossDupFlag: {_EACH_KIND}.",
    passes="Right after each, the client knows what is open and held.",
    advice="A message with PossDupFlag (43=Y) and the number that you expect is new to you. Handle "
    "it as you do any other, whatever its type.",
    on=FIX,
)
async def each_as_a_resend(client: Steps) -> None:
    await _each_report(client, is_lost=True)


@CASES.add(
    432,
    "Right after every report",
    set_up="For each kind of report, the client has an order that has filled twice.",
    action=f"The report comes: {_EACH_KIND}. {COUNTED}",
    passes="Right after each, the client knows what is open and held.",
    advice="See the last report before the order at fault. An order for a cross is open until the "
    "cross, though it is IOC. A Cancel Reject or a break leaves the open shares as they were.",
)
async def right_after_each(client: Steps) -> None:
    await _each_report(client, is_lost=False)
    await counts_every_message(client)
