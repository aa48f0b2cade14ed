"""Certifies every ordered pair of requests about one order."""

from collections.abc import Awaitable, Callable, Iterable
from itertools import product
from typing import Final

from exchange.certification.cases.base import ALL, FIXED, REPLACING, Cases
from exchange.certification.cases.orders import LATEST_TOKEN
from exchange.certification.steps import Placed, Steps

CASES: Final = Cases()

# It takes the shares that are open, and returns those that it leaves open.
_Request = Callable[[Steps, Placed, int], Awaitable[int]]

_HELD: Final = 1500  # more than the case sells
_FILLS: Final = (0, 40)  # between the two requests


async def _reduce(client: Steps, sale: Placed, is_open: int) -> int:
    await client.reduces(sale, is_open - 110)
    return is_open - 110


async def _replace(client: Steps, sale: Placed, is_open: int) -> int:
    await client.replaces(sale, is_open + 70, "11.02" if len(sale.tokens) > 1 else "11.03")
    return is_open + 70


async def _modify(client: Steps, sale: Placed, is_open: int) -> int:
    await client.marks(sale, "sell_short_exempt" if sale.order.side == "sell_short" else "sell")
    return is_open


async def _cancel(client: Steps, sale: Placed, is_open: int) -> int:
    await client.cancels(sale)
    return 0


_ON: Final[dict[_Request, tuple[str, ...]]] = {_reduce: ALL, _replace: REPLACING, _modify: FIXED}


async def _play(client: Steps, pairs: Iterable[tuple[_Request, _Request]]) -> None:
    held = _HELD
    await client.holds(held)
    for shares, ((first, second), fill) in enumerate(product(pairs, _FILLS), 600):
        sale = await client.enters("sell_short", shares, "11.04")
        is_open = await first(client, sale, shares)
        if fill:
            client.market.buy(fill)
        await client.tops_up(sale, await second(client, sale, is_open - fill))
        client.market.clear()
        held -= fill
    await client.sells(held)


@CASES.add(
    433,
    "Every pair of requests",
    set_up="The client holds shares. For each pair of requests it has a short sale resting.",
    action="It is told to reduce, replace or modify the sale, where the protocol can, and then to "
    "do one of those or to cancel. Each pair comes with and without a fill between.",
    passes="The second request starts from what the first left. The client knows what is open.",
    advice=f"Keep an order's size, price and side as the last answer left them. {LATEST_TOKEN}",
)
async def every_pair(client: Steps) -> None:
    requests = [request for request, on in _ON.items() if client.protocol in on]
    pairs = product(requests, [*requests, _cancel])
    await _play(client, (it for it in pairs if it != (_modify, _replace)))  # that is case 434


@CASES.add(
    434,
    "Replace after a new marking",
    set_up="The client holds shares, and has a short sale resting.",
    action="It is told to mark the sale as exempt, and then to replace it.",
    passes="The replacement has the new marking.",
    advice="Keep the side that a modify gave. Where a replace states the side, the old one would "
    "undo the change.",
    on=FIXED,
    opt_in=True,
)
async def replace_after_marking(client: Steps) -> None:
    await _play(client, [(_modify, _replace)])
