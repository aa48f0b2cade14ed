"""Decodes one direction of a captured TCP connection, whose protocol may show only later."""

from collections.abc import Iterable, Iterator
from typing import Final

from exchange.decoding.captures.guessing import Guess, Guesser, refusal
from exchange.decoding.captures.itch import RecordStream
from exchange.decoding.captures.text_input import Found
from exchange.decoding.decoded import Decoded
from exchange.decoding.fix import FixStream
from exchange.decoding.soup import SoupStream

_MAX_UNSETTLED: Final = 4096


def fault(why: str, offset: int = 0) -> Found:
    guess = refusal(why)
    guess.found[0].offset = offset
    return Found(guess.found[0], guess)


class TcpMessages:
    """Guesses anew at each segment until one protocol fits, since logins look alike in all."""

    def __init__(self, guesser: Guesser, offset: int = 0) -> None:
        self.end = offset  # of the bytes given so far
        self._guesser = guesser
        self._settled: tuple[Guess, FixStream | SoupStream | RecordStream] | None = None
        self._unread = b""
        self._skipped = 0  # bytes before `_unread` that fit no message
        self._earlier = b""  # messages already printed, from which a new stream takes its count
        self._shift = 0  # from a stream's offsets to the connection's

    def feed(self, data: bytes) -> Iterator[Found]:
        self.end += len(data)
        if self._settled:
            yield from self._placed(self._settled[1].feed(data), self._settled[0])
            return
        self._unread += data
        guess = self._guesser.guess(self._unread)
        if not _is_usable(guess) and len(self._unread) > len(data):
            # A capture may begin inside a message, and a later segment between two.
            alone = self._guesser.guess(data)
            if _is_usable(alone) and alone.is_clean:
                self._skip(len(self._unread) - len(data))
                guess = alone
        if _is_usable(guess):
            yield from self._report_skipped()
            yield from self._read(guess)
        elif len(self._unread) > _MAX_UNSETTLED:
            self._skip(len(self._unread))

    def finish(self) -> Iterator[Found]:
        if self._settled:
            yield from self._placed(self._settled[1].finish(), self._settled[0])
        elif self._skipped:
            self._skip(len(self._unread))
            yield from self._report_skipped()
        elif self._unread:
            guess, self._shift = self._guesser.guess(self._unread), self.end - len(self._unread)
            yield from self._placed(guess.found, guess)

    def _read(self, guess: Guess) -> Iterator[Found]:
        self._guesser.accept(guess)
        stream = guess.reading.stream()
        list(stream.feed(self._earlier))
        self._shift = self.end - len(self._unread) - len(self._earlier)
        messages = list(stream.feed(self._unread))
        has_direction = guess.reading.inbound is not None or isinstance(stream, FixStream)
        if (len(guess.protocols) == 1 and has_direction) or len(self._earlier) > _MAX_UNSETTLED:
            self._settled, self._unread = (guess, stream), b""
        else:
            self._unread = self._unread[sum(len(each.raw) for each in messages) :]
            self._earlier += b"".join(it.raw for it in messages if "Heartbeat" not in it.name)
        return self._placed(messages, guess)

    def _skip(self, size: int) -> None:
        self._skipped, self._unread = self._skipped + size, self._unread[size:]

    def _report_skipped(self) -> Iterator[Found]:
        if size := self._skipped:
            self._skipped, self._earlier = 0, b""  # the count of messages is lost with them
            yield fault(f"{size} bytes that fit no message", self.end - len(self._unread) - size)

    def _placed(self, messages: Iterable[Decoded], guess: Guess) -> Iterator[Found]:
        for decoded in messages:
            decoded.offset += self._shift
            yield Found(decoded, guess)


def _is_usable(guess: Guess) -> bool:
    return guess.reading.is_stream and any(not each.error for each in guess.found)
