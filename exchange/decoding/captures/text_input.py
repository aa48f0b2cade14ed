"""Finds and decodes the messages in lines of text."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import Final, NamedTuple

from exchange.decoding.captures import fix_log, network
from exchange.decoding.captures.guessing import Guess, Guesser, refusal
from exchange.decoding.captures.lines import Piece, pieces
from exchange.decoding.captures.readings import TEXT_PROTOCOLS, Reading
from exchange.decoding.decoded import Decoded
from exchange.decoding.decoder import FIX_PROTOCOLS
from exchange.decoding.fix import read_message
from protocols import rash
from protocols.soup import printable

# These end with a Customer ID, whose spaces an editor trims. One more byte is SoupTCP's type.
_PADDED: Final = [
    layout for each in rash.VERSIONS.values() for layout in (each.enter_order, each.accepted)
]
_PADDED_SIZES: Final = sorted(layout.size + framing for layout in _PADDED for framing in (0, 1))
_MAX_TRIMMED: Final = _PADDED[0].fields["customer_id"].size
_MAX_JOINED: Final = 100_000  # lines


class Found(NamedTuple):
    decoded: Decoded
    guess: Guess
    line: int | None = None  # None in a binary file
    label: str = ""
    note: str = ""  # what was done to the input to read it


class TextInput:
    def __init__(self, guesser: Guesser, is_fix_log: bool) -> None:
        self.skipped = 0  # lines of a FIX log that hold no message
        self._guesser = guesser
        self._is_fix_log = is_fix_log or guesser.protocol in FIX_PROTOCOLS
        self._ahead: deque[Piece] = deque()

    def read(self, lines: Iterable[bytes]) -> Iterator[Found]:
        source = pieces(lines)
        while True:
            was_tried = len(self._ahead) > 1  # as part of a run that did not join
            if (piece := self._ahead.popleft() if self._ahead else next(source, None)) is None:
                return
            if piece.is_fix:
                yield from self._fix(piece)
                continue
            guess, note = self._alone(piece)
            may_go_on = not guess.is_clean and piece.data and piece.text and not was_tried
            if may_go_on and (joined := self._joined(piece, source)):
                (piece, guess), note = joined, "lines of hex were joined"
            yield from self._report(piece, guess, note)

    def _report(self, piece: Piece, guess: Guess, note: str) -> Iterator[Found]:
        if self._is_fix_log and piece.text and not guess.has_fields:
            self.skipped += 1
            return
        self._guesser.accept(guess)
        label = piece.label if guess.has_fields else ""
        for decoded in guess.found:
            yield Found(decoded, guess, piece.line_of(decoded.offset), label, note)

    def _fix(self, piece: Piece) -> Iterator[Found]:
        self._is_fix_log = True
        protocol = self._guesser.protocol or "fix"
        for before, message in fix_log.messages(piece.text):
            if protocol in FIX_PROTOCOLS:
                reading = Reading(protocol, self._guesser.inbound)
                guess = Guess(reading, [read_message(protocol, message)], (protocol,))
            else:
                guess = refusal(f"it is FIX, not {protocol}")
            # Where BeginString is damaged, the text in front may hold fields, and a password.
            label = "" if b"554=" in before else printable(before)
            yield Found(guess.found[0], guess, piece.line, label)

    def _alone(self, piece: Piece) -> tuple[Guess, str]:
        """Decode one piece by itself.

        A RASH line can pass for a label and hex, so it is tried first.
        """
        as_text, note = self._as_text(piece.text) if piece.text else (refusal("it is a dump"), "")
        is_rash = self._guesser.latest in TEXT_PROTOCOLS
        if as_text.is_clean or as_text.is_ambiguous:
            piece.label, piece.data = "", b""
            return as_text, note
        if piece.error:
            if as_text.has_fields or (is_rash and not as_text.is_refusal):
                return as_text, ""
            return refusal(f"not hex ({piece.error}), nor a FIX, RASH or QIX message"), ""
        if (payload := network.payload(piece.data)) is not None:
            return self._as_frame(piece, payload), "IP and TCP or UDP headers were skipped"
        guess = self._guesser.guess(piece.data)
        if piece.label and not guess.has_fields and not as_text.is_refusal:
            piece.label, piece.data = "", b""
            return as_text, ""
        return guess, ""

    def _as_text(self, text: bytes) -> tuple[Guess, str]:
        guess = self._guesser.guess(text, is_text=True)
        for size in () if guess.has_fields else _PADDED_SIZES:
            if 0 < size - len(text) <= _MAX_TRIMMED:
                padded = self._guesser.guess(text.ljust(size), is_text=True)
                if padded.is_clean and "customer_id" in padded.found[0].fields:
                    return padded, "a short line was filled out with spaces"
        return guess, ""

    def _as_frame(self, piece: Piece, payload: bytes) -> Guess:
        guess = self._guesser.guess(payload) if payload else Guess(Reading(), [])
        start = piece.data.rfind(payload)
        for decoded in guess.found:
            decoded.offset += start
        return guess

    def _joined(self, first: Piece, source: Iterator[Piece]) -> tuple[Piece, Guess] | None:
        """Join hex that was wrapped, as by `xxd -p`: lines of one length, and then a last one."""
        run = self._run(first, source)
        for count in (len(run), len(run) - 1):
            if count < 2:
                break
            data = b"".join(each.data for each in run[:count])
            guess = self._guesser.guess(network.payload(data) or data)
            if guess.is_clean or (count > 2 and _spans(guess, len(first.data))):
                for _ in range(count - 1):
                    self._ahead.popleft()
                offsets = list(accumulate(len(each.data) for each in run[: count - 1]))
                return Piece(first.line, label=first.label, row_offsets=offsets), guess
        return None

    def _run(self, first: Piece, source: Iterator[Piece]) -> list[Piece]:
        run = [first]
        while len(run[-1].data) == len(first.data) and len(run) < _MAX_JOINED:
            if len(self._ahead) < len(run):
                if (following := next(source, None)) is None:
                    break
                self._ahead.append(following)
            piece = self._ahead[len(run) - 1]
            if not (piece.data and piece.text) or piece.label or piece.line != run[-1].line + 1:
                break
            if self._stands_alone(piece.data):
                break
            run.append(piece)
        return run

    def _stands_alone(self, data: bytes) -> bool:
        """Return whether a line is a whole message, and so must not complete the line before it."""
        is_one_packet = int.from_bytes(data[:2]) == len(data) - 2 > 0
        return is_one_packet or self._guesser.guess(data).is_clean


def _spans(guess: Guess, offset: int) -> bool:
    """Return whether a valid message lies across this offset."""
    return any(
        each.offset < offset < each.offset + len(each.raw) and not each.error
        for each in guess.found
    )
