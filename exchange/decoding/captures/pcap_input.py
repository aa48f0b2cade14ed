"""Decodes the TCP connections and MoldUDP64 packets of a capture, in the order of its frames."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import Final

from exchange.decoding.captures.guessing import Guesser
from exchange.decoding.captures.itch import mold_header
from exchange.decoding.captures.pcap import Frame, Segment, segment_of
from exchange.decoding.captures.tcp import Reassembler, distance
from exchange.decoding.captures.tcp_messages import TcpMessages, fault
from exchange.decoding.captures.text_input import Found
from exchange.inputs.text import InputError

_LOOK_AHEAD: Final = 32  # segments, for the first bytes of a connection that has no SYN
_LAST_SECOND: Final = 2**33


class _Direction:
    def __init__(self, first: Segment, start: int, guesser: Guesser) -> None:
        self.latest, self.guesser = first, guesser
        self.bytes = Reassembler(start)
        self._messages = TcpMessages(guesser)

    def add(self, segment: Segment, sequence: int) -> Iterator[Found]:
        self.latest = segment
        early = min(-self.bytes.offset_of(sequence), segment.size)
        if early > 1:  # one byte is a keep-alive
            why = f"{early} bytes from before the first that were decoded came too late"
            yield _labeled(fault(why), segment)
        yield from self._decode(self.bytes.add(sequence, segment.data, segment.size))

    def finish(self) -> Iterator[Found]:
        yield from self._decode(self.bytes.finish())
        yield from (_labeled(found, self.latest) for found in self._messages.finish())

    def _decode(self, parts: Iterable[bytes | int]) -> Iterator[Found]:
        for part in parts:
            if isinstance(part, bytes):
                found = list(self._messages.feed(part))
            else:
                end, why = self._messages.end, f"{part} bytes are missing from the capture"
                found = [*self._messages.finish(), fault(why, end)]
                self._messages = TcpMessages(self.guesser, end + part)
            yield from (_labeled(each, self.latest) for each in found)


class PcapInput:
    def __init__(self, protocol: str, skipped: Counter[str]) -> None:
        self._protocol, self._skipped = protocol, skipped
        self._directions: dict[tuple[str, str], _Direction] = {}
        self._ahead: deque[Segment] = deque()
        self._damage: InputError | None = None

    def read(self, frames: Iterator[Frame]) -> Iterator[Found]:
        """Yield every message, then raise InputError if the file is cut short or damaged."""
        segments = self._segments(frames)
        while segment := self._ahead.popleft() if self._ahead else next(segments, None):
            if segment.sequence is None:
                yield from self._datagram(segment)
            elif segment.size or segment.is_syn:
                yield from self._tcp(segment, segment.sequence, segments)
        for direction in self._directions.values():
            yield from direction.finish()
        if self._damage:
            raise self._damage

    def _segments(self, frames: Iterator[Frame]) -> Iterator[Segment]:
        try:
            for segment in map(segment_of, frames):
                if isinstance(segment, str):
                    self._skipped[segment] += 1
                else:
                    yield segment
        except InputError as error:
            self._damage = error

    def _datagram(self, segment: Segment) -> Iterator[Found]:
        if mold_header(segment.data) is None:
            self._skipped["UDP datagrams that are not MoldUDP64"] += 1
            return
        guess = Guesser("itch", None).guess(segment.data)
        yield from (_labeled(Found(decoded, guess), segment) for decoded in guess.found)

    def _tcp(self, segment: Segment, sequence: int, later: Iterator[Segment]) -> Iterator[Found]:
        ends = segment.source, segment.destination
        direction = self._directions.get(ends)
        if direction and segment.is_syn and direction.bytes.start != sequence:
            yield from direction.finish()  # a new connection has the same ports
            direction = None
        if direction is None:
            reverse = self._directions.get((segment.destination, segment.source))
            guesser = reverse.guesser if reverse else Guesser(self._protocol, None)
            start = sequence if segment.is_syn else self._earliest(segment, sequence, later)
            direction = self._directions[ends] = _Direction(segment, start, guesser)
        yield from direction.add(segment, sequence)

    def _earliest(self, first: Segment, start: int, later: Iterator[Segment]) -> int:
        self._ahead.extend(islice(later, _LOOK_AHEAD - len(self._ahead)))
        for each in self._ahead:
            if (each.source, each.destination) == (first.source, first.destination):
                if each.is_syn:
                    break
                if each.size > 1 and each.sequence is not None:
                    start += min(distance(start, each.sequence), 0)
        return start


def _labeled(found: Found, segment: Segment) -> Found:
    words = [f"frame {segment.frame.number}"]
    if (time_ns := segment.frame.time_ns) is not None and time_ns // 10**9 < _LAST_SECOND:
        seconds, fraction = divmod(time_ns, 10**9)
        words.append(f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{fraction:09d}Z")
    return found._replace(label=" ".join([*words, segment.source, ">", segment.destination]))
