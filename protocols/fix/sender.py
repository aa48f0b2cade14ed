"""The outbound half of a session: headers, numbers, and the answer to a Resend Request."""

from collections import deque
from dataclasses import dataclass
from typing import Final

from protocols.fix import codes, tags
from protocols.fix.framing import frame
from protocols.fix.journal import Journal, Sent
from protocols.fix.message import encode
from protocols.fix.timestamps import format_timestamp
from protocols.spool import Spool

SLICE = 512  # messages that are framed at a time
_NO_END_BEFORE_4_2: Final = 999_999


@dataclass(slots=True)
class _Run:
    """A range of messages in the journal that have yet to be framed."""

    sent: Spool[Sent]  # a reset gives the journal another
    number: int
    end: int
    resent_to: int = 0  # of a resend: the number that the peer will expect next


class Sender:
    """Frames outgoing messages into `output`.

    A long range of messages waits in `later`, and everything after it waits there too.
    """

    def __init__(self, journal: Journal, begin_string: bytes, ours: bytes, theirs: bytes) -> None:
        self.output: list[bytes] = []
        self.later: deque[bytes | _Run] = deque()
        self.holding = False  # the peer is not reading, so even a short run waits
        self.put_off = 0  # about how many bytes have gone into `later`
        self.no_end = 0 if begin_string == codes.FIX_4_2 else _NO_END_BEFORE_4_2  # as EndSeqNo
        self._journal = journal
        self._begin_string = begin_string
        self._comp_ids = encode([(tags.SENDER_COMP_ID, ours), (tags.TARGET_COMP_ID, theirs)])

    def send_outbox(self, utc_ns: int) -> None:
        journal = self._journal
        if not (count := journal.waiting_count):
            return
        first = journal.next_out
        if self.later or self.holding or count > SLICE or journal.parked:
            self.put_off += sum([len(body) for _, body in journal.outbox])
            self._put_off_run(first, first + count)
        else:
            stamp = format_timestamp(utc_ns, self._begin_string)
            for number, (kind, body) in enumerate(journal.outbox, first):
                self.output.append(self._frame(kind, number, stamp, body))
        journal.number_waiting(utc_ns)

    def send_admin(self, kind: bytes, body: bytes, utc_ns: int, *, counted: bool = True) -> None:
        stamp = format_timestamp(utc_ns, self._begin_string)
        message = self._frame(kind, self._journal.next_out, stamp, body)
        if self.later:
            self.later.append(message)
            self.put_off += len(message)
        else:
            self.output.append(message)
        if counted:
            self._journal.sent.append(None)

    def resend(self, first: int, last: int) -> None:
        """Queue a resend of application messages, with a gap fill for each range of the others."""
        journal = self._journal
        end = journal.next_out if last in (0, self.no_end) else min(last + 1, journal.next_out)
        journal.sent.hold()
        self.later.append(_Run(journal.sent, first, end, first))

    def duplicate(self, number: int, utc_ns: int) -> bytes:
        message = self._journal.sent[number - 1]
        return self._again(number, *message, utc_ns) if message else b""

    def release(self, utc_ns: int) -> None:
        """Move a slice from `later` to `output`."""
        later, room = self.later, SLICE
        while later and room > 0:
            run = later[0]
            if isinstance(run, bytes):
                self.output.append(run)
                room -= 1
            else:
                room -= self._release_run(run, room, utc_ns)
                if run.number < run.end:
                    return
                run.sent.release()
            later.popleft()

    def discard(self) -> None:
        """Give up all that waits, once the connection has ended."""
        while self.later:
            if isinstance(run := self.later.pop(), _Run):
                run.sent.release()

    def _put_off_run(self, first: int, end: int) -> None:
        last, sent = self.later[-1] if self.later else None, self._journal.sent
        if isinstance(last, _Run) and not last.resent_to and last.sent is sent:
            last.end = end
        else:
            sent.hold()
            self.later.append(_Run(sent, first, end))

    def _release_run(self, run: _Run, most: int, utc_ns: int) -> int:
        if run.resent_to and run.sent is not self._journal.sent:
            run.number = run.end  # since the reset, what the peer missed has new numbers
            return 1
        first, stamp = run.number, format_timestamp(utc_ns, self._begin_string)
        run.number = min(first + most, run.end)
        for number, message in enumerate(run.sent.read(first - 1, run.number - 1), first):
            if message and run.resent_to:
                self._fill_gap(run.resent_to, number, utc_ns)
                self.output.append(self._again(number, *message, utc_ns))
                run.resent_to = number + 1
            elif message:
                self.output.append(self._frame(message[0], number, stamp, message[1]))
        if run.resent_to:
            self._journal.record_resent(first, run.number)
            if run.number == run.end:
                self._fill_gap(run.resent_to, run.end, utc_ns)
        return run.number - first

    def _fill_gap(self, first: int, end: int, utc_ns: int) -> None:
        if first < end:
            body = encode([(tags.GAP_FILL_FLAG, codes.YES), (tags.NEW_SEQ_NO, b"%d" % end)])
            self.output.append(self._again(first, codes.SEQUENCE_RESET, body, utc_ns, utc_ns))

    def _again(self, number: int, kind: bytes, body: bytes, first_ns: int, utc_ns: int) -> bytes:
        # Engines refuse an OrigSendingTime after the SendingTime, and a wall clock may step back.
        original = format_timestamp(min(first_ns, utc_ns), self._begin_string)
        flags = encode([(tags.POSS_DUP_FLAG, codes.YES), (tags.ORIG_SENDING_TIME, original)])
        return self._frame(kind, number, format_timestamp(utc_ns, self._begin_string), flags + body)

    def _frame(self, kind: bytes, number: int, stamp: bytes, body: bytes) -> bytes:
        fields = b"35=%b\x0134=%d\x01%b52=%b\x01%b" % (kind, number, self._comp_ids, stamp, body)
        return frame(self._begin_string, fields)
