"""The floor: the least that Python can do for an OUCH 4.2 order. No checks, history or feed.

As a program, it listens on a free port and prints the number.
"""

import asyncio
import sys
from bisect import insort
from struct import Struct
from time import time_ns
from typing import cast

DAY_NS = 86_400 * 10**9
LOGIN, ENTER = b"LO"

# Each has its SoupBinTCP header.
read_order = Struct(">4x14scI8sII4scccIc").unpack_from
accepted = Struct(">H2sQ14scI8sII4scQccIc2s").pack
executed = Struct(">H2sQ14sIIcQ").pack
canceled = Struct(">H2sQ14sIc").pack


class BareBook:
    """Price and time priority, for orders that all have one size."""

    def __init__(self) -> None:
        # A rank is a bid's price, or an offer's negated, so the best of either side is the last.
        self.bids: list[int] = []
        self.offers: list[int] = []
        self.queues: dict[int, dict[bytes, None]] = {}
        self.ranks: dict[bytes, int] = {}

    def enter(self, token: bytes, rank: int) -> tuple[bytes, int] | None:
        """Match an order, and return the token and price that it hits. With no match, it rests."""
        own, other = (self.bids, self.offers) if rank > 0 else (self.offers, self.bids)
        if other and rank + other[-1] >= 0:
            hit = next(iter(self.queues[other[-1]]))
            return hit, abs(self.remove(hit))
        queue = self.queues.get(rank)
        if queue is None:
            queue = self.queues[rank] = {}
            insort(own, rank)
        queue[token] = None
        self.ranks[token] = rank
        return None

    def remove(self, token: bytes) -> int:
        rank = self.ranks.pop(token)
        queue = self.queues[rank]
        del queue[token]
        if not queue:
            del self.queues[rank]
            (self.bids if rank > 0 else self.offers).remove(rank)
        return rank


class Floor(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.write = cast(asyncio.Transport, transport).write
        self.book, self.unread, self.orders = BareBook(), b"", 0

    def data_received(self, data: bytes) -> None:
        data, book, replies, start = self.unread + data, self.book, [], 0
        size = len(data)
        while start + 2 < size and (end := start + 2 + data[start] * 256 + data[start + 1]) <= size:
            now = time_ns() % DAY_NS
            if data[start + 2] == LOGIN:
                replies.append(b"\x00\x1fA%10b%20d" % (b"FLOOR", 1))
            elif data[start + 3] == ENTER:
                fields = read_order(data, start)
                token, side, shares, stock, price, life, firm, shown, role, iso, least, cross = (
                    fields
                )
                number = self.orders = self.orders + 1
                replies.append(
                    accepted(
                        67, b"SA", now, token, side, shares, stock, price, life, firm, shown,
                        number, role, iso, least, cross, b"L ",
                    )
                )  # fmt: skip
                if hit := book.enter(token, price if side == b"B" else -price):
                    replies.append(executed(41, b"SE", now, hit[0], shares, hit[1], b"A", number))
                    replies.append(executed(41, b"SE", now, token, shares, hit[1], b"R", number))
            else:
                token = data[start + 4 : start + 18]
                book.remove(token)
                replies.append(canceled(29, b"SC", now, token, 100, b"U"))
            start = end
        self.unread = data[start:]
        self.write(b"".join(replies))


async def serve() -> None:
    server = await asyncio.get_running_loop().create_server(Floor, "127.0.0.1", 0)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    if sys.platform == "win32":
        asyncio.run(serve())
    else:
        import uvloop

        uvloop.run(serve())
