"""The outbound half of a session: headers, numbers, and the answer to a Resend Request."""

from typing import Final

from protocols.fix import codes, tags
from protocols.fix.framing import frame
from protocols.fix.journal import Journal
from protocols.fix.message import encode
from protocols.fix.timestamps import format_timestamp

_NO_END_BEFORE_4_2: Final = 999_999


class Sender:
    def __init__(self, journal: Journal, begin_string: bytes, ours: bytes, theirs: bytes) -> None:
        self.output: list[bytes] = []
        self.no_end = 0 if begin_string == codes.FIX_4_2 else _NO_END_BEFORE_4_2  # as EndSeqNo
        self._journal = journal
        self._begin_string = begin_string
        self._comp_ids = encode([(tags.SENDER_COMP_ID, ours), (tags.TARGET_COMP_ID, theirs)])

    def send_outbox(self, utc_ns: int) -> None:
        outbox, sent = self._journal.outbox, self._journal.sent
        if outbox:
            stamp = format_timestamp(utc_ns, self._begin_string)
            for kind, body in outbox:
                sent.append((kind, body, utc_ns))
                self._write(kind, len(sent), stamp, body)
            outbox.clear()

    def send_admin(self, kind: bytes, body: bytes, utc_ns: int, *, counted: bool = True) -> None:
        stamp = format_timestamp(utc_ns, self._begin_string)
        self._write(kind, self._journal.next_out, stamp, body)
        if counted:
            self._journal.sent.append(None)

    def resend(self, first: int, last: int, utc_ns: int) -> None:
        """Application messages go again. One gap fill covers each run of the others."""
        journal = self._journal
        end = journal.next_out if last in (0, self.no_end) else min(last + 1, journal.next_out)
        covered = first
        for number in range(first, end):
            if message := journal.sent[number - 1]:
                self._fill_gap(covered, number, utc_ns)
                self._repeat(number, *message, utc_ns)
                journal.missed.pop(number, None)
                covered = number + 1
        self._fill_gap(covered, end, utc_ns)

    def _fill_gap(self, first: int, end: int, utc_ns: int) -> None:
        if first < end:
            body = encode([(tags.GAP_FILL_FLAG, codes.YES), (tags.NEW_SEQ_NO, b"%d" % end)])
            self._repeat(first, codes.SEQUENCE_RESET, body, utc_ns, utc_ns)

    def _repeat(self, number: int, kind: bytes, body: bytes, first_ns: int, utc_ns: int) -> None:
        # Engines refuse an OrigSendingTime after the SendingTime, and a wall clock may step back.
        original = format_timestamp(min(first_ns, utc_ns), self._begin_string)
        flags = encode([(tags.POSS_DUP_FLAG, codes.YES), (tags.ORIG_SENDING_TIME, original)])
        self._write(kind, number, format_timestamp(utc_ns, self._begin_string), flags + body)

    def _write(self, kind: bytes, number: int, stamp: bytes, body: bytes) -> None:
        fields = b"35=%b\x0134=%d\x01%b52=%b\x01%b" % (kind, number, self._comp_ids, stamp, body)
        self.output.append(frame(self._begin_string, fields))
