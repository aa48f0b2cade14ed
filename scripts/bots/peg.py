"""Buys with a pegged order over RASH, then sells with another. The exchange does the repricing."""

import asyncio
from functools import partial

from common import Flags, Trader, new_parser, run, say

from exchange.clients import Order, RashClient


def next_order(trader: Trader, flags: Flags) -> Order:
    side, shares = ("sell", trader.position) if trader.position else ("buy", flags.shares)
    order_type = "non_displayed" if flags.peg == "midpoint" else "price_to_comply"
    return Order(side, shares, flags.symbol, peg=flags.peg, order_type=order_type)


async def main(flags: Flags) -> None:
    connect = partial(RashClient.connect, flags.host, flags.port, flags.username)
    async with await connect(sequence=0) as client:
        trader = Trader(client, rejoin=connect)
        try:
            while True:
                await trader.enter(order := next_order(trader, flags))
                say(f"{order.side} {order.shares} with a {flags.peg} peg")
                await trader.until_done()  # filled, or there was no quote to peg to
                await asyncio.sleep(flags.interval)
        finally:
            await trader.cancel_all()


if __name__ == "__main__":
    parser = new_parser(__doc__, port=9403, username="PEG")
    parser.add_argument(
        "--peg", choices=["midpoint", "primary"], default="midpoint", help="to what"
    )
    run(main, parser.parse_args())
