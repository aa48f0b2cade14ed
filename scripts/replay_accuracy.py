"""Measures how closely a replay with no bot follows real recordings.

Run `python -m scripts.replay_accuracy FOLDER`; docs/replay.md names the files. Both sides are read
here with none of the replay's code: ours from the ITCH feed, and theirs from the files.
"""

import asyncio
import csv
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice
from pathlib import Path

from exchange.server import Exchange
from exchange.settings import Settings
from exchange.timekeeping import eastern
from protocols import itch
from protocols.itch_file import read_messages

FILES = {
    "AMZN": "AMZN_2012-06-21_34200000_57600000_message_1.csv",
    "MSFT": "MSFT_2012-06-21_34200000_37800000_message_50.csv",
    "AAPL": "01302020.AAPL-first10k.itch",
}
Top = tuple[int, ...]  # ask, its size, bid, its size
Moment = tuple[int, Top, int]  # nanoseconds after midnight, the top after them, the volume so far


class FeedBook:
    """One symbol's displayed book and volume, built from ITCH messages."""

    def __init__(self) -> None:
        self._orders: dict[int, tuple[bytes, int, int]] = {}
        self._sizes: dict[bytes, Counter[int]] = {b"S": Counter(), b"B": Counter()}
        self.volume = 0

    def apply(self, message: bytes) -> None:
        letter, _, _, _, *fields = itch.MESSAGES.layouts[chr(message[0])].struct.unpack(message)
        match letter, fields:
            case b"A" | b"F", [reference, side, shares, _, price, *_]:
                self._add(reference, side, price, shares)
            case b"U", [old, new, shares, price]:
                self._add(new, self._reduce(old, None), price, shares)
            case b"D", [reference]:
                self._reduce(reference, None)
            case b"X" | b"E" | b"C", [reference, shares, *rest]:
                self._reduce(reference, shares)
                self.volume += shares if rest and b"N" not in rest else 0
            case (b"P", [_, _, shares, *_]) | (b"Q", [shares, *_]):
                self.volume += shares

    def top(self) -> Top:
        asks, bids = self._sizes[b"S"], self._sizes[b"B"]
        ask, bid = min(asks, default=0), max(bids, default=0)
        return ask, asks[ask], bid, bids[bid]

    def _add(self, reference: int, side: bytes, price: int, shares: int) -> None:
        self._orders[reference] = side, price, shares
        self._sizes[side][price] += shares

    def _reduce(self, reference: int, shares: int | None) -> bytes:
        side, price, had = self._orders[reference]
        self._orders[reference] = side, price, had - (shares or had)
        self._sizes[side][price] -= shares or had
        if not self._sizes[side][price]:
            del self._sizes[side][price]
        return side


def recorded(path: Path) -> Iterator[Moment]:
    if path.suffix == ".itch":
        book = FeedBook()
        with path.open("rb") as file:
            for message in read_messages(file):
                book.apply(message)
                if message[0] in b"AFUDXECPQ":
                    yield int.from_bytes(message[5:11]), book.top(), book.volume
        return
    volume, books = 0, path.with_name(path.name.replace("message", "orderbook"))
    with path.open() as messages, books.open() as levels:
        for row, level in zip(csv.reader(messages), csv.reader(levels), strict=True):
            volume += int(row[3]) if row[1] in "456" else 0
            yield int(Decimal(row[0]) * 10**9), tuple(map(int, level[:4])), volume


async def measure(path: Path, symbol: str, rows: int | None = None) -> tuple[float, float]:
    """Return the share of timestamps with the same top of book, and of the volume printed."""
    moments: Iterable[Moment] = recorded(path)
    by_time = {time: (top, volume) for time, top, volume in islice(moments, rows)}
    if rows:
        by_time.popitem()  # more rows may have that time
    given = {
        "symbols": [{"symbol": symbol}],
        "clock": {"speed": 0},
        "ports": [{"name": "itch", "protocol": "itch", "port": 0}],
        "replay": {"files": [str(path)]},
    }
    async with Exchange(Settings.model_validate(given), control=False) as exchange:
        assert exchange.feed is not None
        sent, book, read, equal = exchange.feed.stream.messages, FeedBook(), 0, 0
        for time, (top, _) in by_time.items():
            exchange.advance_clock(max(time - eastern.since_midnight_ns(exchange.sequencer.now), 0))
            for message in sent.read(read, read := len(sent)):
                book.apply(message)
            equal += book.top() == top
    return equal / len(by_time), book.volume / by_time[max(by_time)][1]


async def main(folder: Path) -> None:
    for symbol, name in FILES.items():
        equal, volume = await measure(folder / name, symbol)
        print(f"{symbol}: top of book equal {equal:.3%}, volume printed {volume:.3%}")


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1])))
