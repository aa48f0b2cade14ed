"""Finds where FIX messages end, and skips or repeats one for an injected fault."""

import re
from collections.abc import Iterator
from typing import Final

from exchange.faults.line import Line
from exchange.settings.faults import FaultKind
from protocols.fix import Acceptor, Now, codes

_TRAILER: Final = re.compile(rb"\x0110=\d{3}\x01")
# As the Sender writes a header.
_HEAD: Final = re.compile(rb"8=[^\x01]+\x019=(\d+)\x01(?=35=([^\x01]+)\x0134=(\d+)\x01)")
_TRAILER_SIZE: Final = len(b"10=000\x01")
_ADMINISTRATIVE: Final = frozenset((b"0", b"1", b"2", b"3", b"4", b"5", b"A"))
_POSS_DUP: Final = b"\x0143=Y\x01"


def packet_end(data: bytes) -> int:
    trailer = _TRAILER.search(data)
    return trailer.end() if trailer else len(data)


def packets(data: bytes) -> Iterator[tuple[bytes, bool]]:
    return ((frame, bool(number)) for frame, number in _frames(data))


def tamper(data: bytes, line: Line, session: Acceptor, now: Now) -> bytes:
    """Applies gap and duplicate faults to the output.

    Only a message's first sending is touched, so that a resend always mends the harm.
    """
    output, skipped = [], False
    for frame, number in _frames(data):
        is_new = 0 < number < session.journal.next_out and not (_POSS_DUP in frame or session.ended)
        if is_new and line.strikes(FaultKind.GAP):
            skipped = True
            session.journal.miss(number, number + 1)  # so that even a reset keeps it
            continue
        output.append(frame)
        skipped = False
        if is_new and line.strikes(FaultKind.DUPLICATE):
            output.append(session.sender.duplicate(number, now.utc_ns))
    if skipped:  # from a Heartbeat, the peer can tell that it has missed a message
        session.sender.send_admin(codes.HEARTBEAT, b"", now.utc_ns)
        output.append(session.take(now))
    return b"".join(output)


def _frames(data: bytes) -> Iterator[tuple[bytes, int]]:
    """Splits our output into messages, each with its number: 0 for an administrative one."""
    at = 0
    while head := _HEAD.match(data, at):
        end = head.end() + int(head[1]) + _TRAILER_SIZE
        yield data[at:end], 0 if head[2] in _ADMINISTRATIVE else int(head[3])
        at = end
