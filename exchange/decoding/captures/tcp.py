"""Puts one direction of a TCP connection back in order."""

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import Final

_WRAP: Final = 1 << 32
# With this much waiting behind a gap, the missing bytes were not captured.
_MAX_WAITING: Final = 8 << 20


def distance(start: int, sequence: int) -> int:
    """Return how far a sequence number is after `start`, or before it if negative."""
    return (sequence - start + _WRAP // 2) % _WRAP - _WRAP // 2


class Reassembler:
    """Yields each byte once, in order. A number in place of bytes counts bytes that are missing."""

    def __init__(self, start: int) -> None:
        self.start = start
        self._done = self._sent = self._waiting_size = 0
        self._waiting: list[tuple[int, bytes]] = []

    def offset_of(self, sequence: int) -> int:
        return self._done + distance(self.start + self._done, sequence)

    def add(self, sequence: int, data: bytes, size: int) -> Iterator[bytes | int]:
        offset = self.offset_of(sequence)
        self._sent = max(self._sent, offset + size)
        heappush(self._waiting, (offset, data))
        self._waiting_size += len(data)
        return self._release(_MAX_WAITING)

    def finish(self) -> Iterator[bytes | int]:
        yield from self._release(-1)
        if self._sent > self._done:
            yield self._sent - self._done

    def _release(self, most_waiting: int) -> Iterator[bytes | int]:
        waiting = self._waiting
        while waiting and (waiting[0][0] <= self._done or self._waiting_size > most_waiting):
            offset, data = heappop(waiting)
            self._waiting_size -= len(data)
            if offset > self._done:
                yield offset - self._done
                self._done = offset
            if new := data[self._done - offset :]:
                self._done += len(new)
                yield new
