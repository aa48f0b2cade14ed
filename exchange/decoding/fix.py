"""Decodes one direction of a FIX connection.

The exchange's own framer drops a garbled message. Here it is cut at its CheckSum, so that its
fields can be shown beside the decode error.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Final

from simplefix.data import RAW_DATA

from exchange.decoding.decoded import MASK, UNKNOWN, Decoded, hidden
from exchange.decoding.fix_names import Tag, dictionary, reasons
from protocols.fix import tags
from protocols.fix.framing import MAX_BODY_SIZE, checksum
from protocols.soup import printable

SOH: Final = b"\x01"
START: Final = b"8=FIX"
_MAX_SIZE: Final = 2 * MAX_BODY_SIZE
_LENGTH_TAGS: Final = {b"%d" % data: b"%d" % length for length, data in RAW_DATA}
# Password, NewPassword, RawData and SecureData; in mid-value too, as after a wrong separator.
_SECRET: Final = re.compile(rb"(?<![0-9])(?:554|925|96|91)=")
_PAIR: Final = re.compile(rb"([0-9]{1,9})=(.*)", re.DOTALL)


class FixStream:
    def __init__(self, protocol: str) -> None:
        self._protocol = protocol
        self._rest, self._offset = b"", 0
        self._skipping = False  # through bytes that have already been reported

    def feed(self, data: bytes) -> list[Decoded]:
        self._rest += data
        return list(self._cut(ended=False))

    def finish(self) -> list[Decoded]:
        return list(self._cut(ended=True))

    def _cut(self, ended: bool) -> Iterator[Decoded]:
        data, at = self._rest, 0
        while at < len(data) and (ended or not START.startswith(data[at : at + len(START) + 1])):
            if data.startswith(START, at):
                window = data[at : at + _MAX_SIZE]
                parts, is_whole = _split(window, ended or len(window) == _MAX_SIZE)
                if not is_whole:
                    break
                decoded = _read(self._protocol, parts)
                decoded.offset, self._skipping = self._offset + at, False
                at += len(decoded.raw)
                yield decoded
            else:
                if not self._skipping:
                    why = "expected BeginString (8); skipping to the next message"
                    yield Decoded(UNKNOWN, error=why, offset=self._offset + at)
                self._skipping = True
                start = data.find(START, at + 1)
                at = start if start >= 0 else max(at + 1, len(data) - len(START))
        self._rest, self._offset = data[at:], self._offset + at


def read_message(protocol: str, data: bytes) -> Decoded:
    """Decode the message, or the fragment of one, at the start of `data`."""
    return _read(protocol, _split(data, ended=True)[0])


def _split(data: bytes, ended: bool) -> tuple[list[bytes], bool]:
    """Return one message's fields, each with its SOH, and whether the message has ended."""
    parts: list[bytes] = []
    at = 0
    while at < len(data) and not (parts and data.startswith(START, at)):
        end = data.find(SOH, at) + 1
        if parts and (stated := _end_of_data(data, at, parts)):
            if stated > len(data) and not ended:
                return parts, False
            end = stated if data[stated - 1 : stated] == SOH else end
        if not end and not ended:
            return parts, False
        parts.append(data[at : end or len(data)])
        at += len(parts[-1])
        if parts[-1].startswith(b"10="):
            return parts, True
    return parts, ended or at < len(data)


def _end_of_data(data: bytes, at: int, parts: list[bytes]) -> int:
    """Return where a data field ends, or 0 for any other field.

    A data field may hold SOH, so the field before it gives its length.
    """
    tag = data[at : at + 5].partition(b"=")[0]
    before, _, length = parts[-1][:-1].partition(b"=")
    if _LENGTH_TAGS.get(tag) != before or not (length.isdigit() and len(length) <= 4):
        return 0
    return at + len(tag) + int(length) + 2


def _read(protocol: str, parts: list[bytes]) -> Decoded:
    masked = _masked(parts)
    pairs = [_PAIR.fullmatch(part.removesuffix(SOH)) for part in masked]
    values = {pair[1]: pair[2] for pair in reversed(pairs) if pair}
    names, kind = dictionary(protocol), values.get(tags.MSG_TYPE, b"")
    name = names.messages.get(kind, f"MsgType {printable(kind)}" if kind else UNKNOWN)
    decoded = Decoded(name, raw=b"".join(masked), error="; ".join(_decode_errors(parts, masked)))
    seen: Counter[bytes] = Counter()
    for tag, value in [(pair[1], pair[2]) for pair in pairs if pair]:
        known = names.tags.get(tag) or Tag(tag.decode(), {})
        seen[tag] += 1
        key = known.name if seen[tag] == 1 else f"{known.name}#{seen[tag]}"
        decoded.tags[key] = tag.decode()
        decoded.fields[key] = MASK if value and _SECRET.match(tag + b"=") else printable(value)
        if words := _meaning(known, value) or (
            tag == tags.TEXT and reasons(protocol, values).get(printable(value), "")
        ):
            decoded.meanings[key] = words
    return decoded


def _meaning(tag: Tag, value: bytes) -> str:
    words = [tag.meanings.get(code, "") for code in value.split(b" ")]  # ExecInst takes several
    return ", ".join(words) if all(words) else ""


def _masked(parts: list[bytes]) -> list[bytes]:
    masked = []
    for part in parts:
        body = part.removesuffix(SOH)
        secret = _SECRET.search(body)
        kept = 0 if not _PAIR.fullmatch(body) else secret.end() if secret else len(body)
        masked.append(hidden(body, kept) + part[len(body) :])
    return masked


def _decode_errors(parts: list[bytes], masked: list[bytes]) -> Iterator[str]:
    for number, part in enumerate(parts, 1):
        if not (pair := _PAIR.fullmatch(part.removesuffix(SOH))):
            yield f"field {number} is not tag=value"
        elif not pair[2]:
            yield f"tag {pair[1].decode()} has no value"
    if not parts[0].startswith(START):
        yield "it does not begin with BeginString (8)"
    elif len(parts) < 2 or not parts[1].startswith(b"9="):
        yield "BodyLength (9) is not second"
    elif len(parts) > 2 and not parts[2].startswith(b"35="):
        yield "MsgType (35) is not third"
    if not parts[-1].startswith(b"10="):
        yield "it ends before CheckSum (10)"
    elif parts[0].startswith(START):
        yield from _wrong_sums(parts, masked)


def _wrong_sums(parts: list[bytes], masked: list[bytes]) -> Iterator[str]:
    stated, size = masked[1][2:-1], sum(map(len, parts[2:-1]))
    if parts[1].startswith(b"9=") and stated.lstrip(b"0") != (b"%d" % size).lstrip(b"0"):
        yield f"BodyLength (9) is {printable(stated)}, but the body has {size} bytes"
    stated, total = masked[-1][3:].removesuffix(SOH), b"%03d" % checksum(b"".join(parts[:-1]))
    if stated != total:
        yield f"CheckSum (10) is {printable(stated)}, but should be {total.decode()}"
    elif not parts[-1].endswith(SOH):
        yield "no SOH follows CheckSum (10)"
