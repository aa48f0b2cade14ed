"""The entries at one price."""

from __future__ import annotations

from collections.abc import Iterator

from exchange.core.order import Entry


class Queue:
    """In time order. The entries are its links, so joining and leaving allocate nothing."""

    __slots__ = ("first", "last", "length")

    def __init__(self) -> None:
        self.first: Entry | None = None
        self.last: Entry | None = None
        self.length = 0

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[Entry]:
        length, entry = self.length, self.first
        while entry is not None:
            yield entry
            if self.length != length:
                raise RuntimeError("a queue changed while it was being read")
            entry = entry.behind

    def append(self, entry: Entry) -> None:
        last = entry.ahead = self.last
        if last is None:
            self.first = entry
        else:
            last.behind = entry
        self.last = entry
        self.length += 1

    def remove(self, entry: Entry) -> None:
        ahead, behind = entry.ahead, entry.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        entry.ahead = entry.behind = None
        self.length -= 1


class Level:
    __slots__ = ("displayed", "displayed_shares", "hidden", "key")

    def __init__(self, key: int = 0) -> None:
        self.key = key
        self.displayed = Queue()
        self.hidden = Queue()
        self.displayed_shares = 0  # with those of slid orders, which rank at a better price
