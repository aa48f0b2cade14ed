"""Quotes both sides over OUCH 4.2, joining the best prices that others show on ITCH."""

import asyncio
from collections import deque
from contextlib import suppress
from decimal import Decimal
from functools import partial

from common import Flags, Trader, dollars, new_parser, run, say, share_count, tcp_port

from exchange.clients import ClientError, ItchClient, Level, Order, OuchClient

CENT = Decimal("0.01")
WIDTH = 4 * CENT  # of the quote, where there is nobody to join


class MarketMaker:
    """Keeps one quote on each side. Sides go by sign: 1 for the bid, -1 for the offer."""

    def __init__(self, trader: Trader, feed: ItchClient, flags: Flags) -> None:
        self.trader, self.feed, self.flags = trader, feed, flags
        self.quotes: dict[int, tuple[str, Decimal]] = {}  # the latest token and price
        self.references: deque[int | None] = deque(maxlen=1000)  # ours, as ITCH names them

    async def read_feed(self) -> None:
        while True:
            message = await self.feed.receive()
            if message.type == "S" and message.fields["event_code"] == "C":  # the session's last
                await self.feed.close()
                self.feed = await join_feed(self.flags)

    async def read_reports(self) -> None:
        while True:
            if (report := await self.trader.receive()).kind == "accepted":
                self.references.append(report.order_id)

    async def keep_quoting(self) -> None:
        while True:
            await self.requote(self.targets())
            await asyncio.sleep(self.flags.interval)

    def targets(self) -> dict[int, Decimal]:
        book = self.feed.books.get(self.flags.symbol)
        if book is None and self.feed.books:
            raise ClientError(f"the exchange lists no {self.flags.symbol}")
        if book is None or book.state != "trading":
            return {}
        bid, offer = self.best_of_others(book.bids()), self.best_of_others(book.offers())
        bid = bid or (offer - WIDTH if offer else self.flags.price.quantize(CENT) - WIDTH / 2)
        prices = {1: bid, -1: offer or bid + WIDTH}
        room = self.flags.max_position - self.flags.shares
        return {sign: it for sign, it in prices.items() if sign * self.trader.position <= room}

    def best_of_others(self, levels: list[Level]) -> Decimal | None:
        """Return the best price that others show.

        To join its own orders would leave the bot behind when the market moves away.
        """
        for level in levels:
            if any(order.reference not in self.references for order in level.orders):
                return level.price
        return None

    async def requote(self, targets: dict[int, Decimal]) -> None:
        """Move the quotes to the targets.

        A side is quoted again only once its order is gone, so the position limit holds.
        """
        live = {sign: it for sign, it in self.quotes.items() if it[0] in self.trader.leaves}
        for sign, (token, price) in live.items():
            if price != targets.get(sign):
                await self.trader.cancel(token)
        for sign, price in targets.items():
            if sign not in live:
                shares = self.flags.shares
                side = self.trader.side(sign, shares)
                order = Order(side, shares, self.flags.symbol, price, order_type="post_only")
                self.quotes[sign] = await self.trader.enter(order), price
                say(f"{'bid' if sign > 0 else 'offer'} {shares} at {price}")


async def join_feed(flags: Flags) -> ItchClient:
    """Join the feed by snapshot if there is one, or else read its replay of the day so far."""
    connect = partial(ItchClient.connect, flags.host, flags.itch_port)
    if flags.glimpse_port:
        try:
            return await connect(glimpse_port=flags.glimpse_port)
        except ClientError as error:
            say(f"no snapshot, so replaying the day: {error}")
    feed = await connect()
    with suppress(TimeoutError):
        while True:
            async with asyncio.timeout(0.01):  # the first pause marks the present
                await feed.receive()
    return feed


async def main(flags: Flags) -> None:
    connect = partial(OuchClient.connect, flags.host, flags.port, flags.username)
    async with await join_feed(flags) as feed, await connect(sequence=0) as client:
        maker = MarketMaker(Trader(client, rejoin=connect), feed, flags)

        async def resume() -> OuchClient:
            old = maker.trader.client
            assert isinstance(old, OuchClient)
            return await connect(session=old.session, sequence=old.next_sequence)

        maker.trader.reconnect = resume if flags.reconnect else None
        try:
            async with asyncio.TaskGroup() as tasks:
                for work in maker.read_feed, maker.read_reports, maker.keep_quoting:
                    tasks.create_task(work())
        finally:
            await maker.trader.cancel_all()
            await maker.feed.close()


if __name__ == "__main__":
    parser = new_parser(__doc__, port=9401, username="MAKER")
    parser.add_argument("--itch-port", type=tcp_port, default=9410, help="for market data")
    parser.add_argument("--glimpse-port", type=tcp_port, help="to join the feed by snapshot")
    parser.add_argument("--reconnect", action="store_true", help="if the order port is lost")
    parser.add_argument("--price", type=dollars, default="11.00", help="for an empty book")
    parser.add_argument("--max-position", type=share_count, default=500, help="long or short")
    parser.set_defaults(interval=0.25)
    flags = parser.parse_args()
    if flags.max_position < flags.shares:
        parser.error("--max-position must be at least --shares")
    run(main, flags)
