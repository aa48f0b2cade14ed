"""Buys at the market over FIX, then sells what it got, and so shows what the spread costs."""

import asyncio
from functools import partial

from common import Flags, Trader, new_parser, run, say

from exchange.clients import FixClient, Order


def next_order(trader: Trader, flags: Flags) -> Order:
    side, shares = ("sell", trader.position) if trader.position else ("buy", flags.shares)
    return Order(side, shares, flags.symbol, peg="market", time_in_force="ioc", route=flags.route)


async def main(flags: Flags) -> None:
    log_on = partial(FixClient.connect, flags.host, flags.port, flags.username)
    async with await log_on() as client:
        trader = Trader(client, log_on)
        try:
            while True:
                await trader.enter(order := next_order(trader, flags))
                say(f"{order.side} {order.shares} at the market")
                await trader.until_done()
                await asyncio.sleep(flags.interval)
        finally:
            await trader.cancel_all()


if __name__ == "__main__":
    parser = new_parser(__doc__, port=9404, username="TAKER")
    parser.add_argument("--route", default="SCAN", help='a routing option, or "" for none')
    run(main, parser.parse_args())
