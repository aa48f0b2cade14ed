"""A FIX session on one connection, for either side. Bytes and the time go in; bytes come out."""

from abc import abstractmethod
from operator import itemgetter
from typing import Final, Protocol

from mypy_extensions import mypyc_attr

from protocols.fix import codes, tags
from protocols.fix.dialect import INET, Dialect
from protocols.fix.framing import Framer, Garbled
from protocols.fix.gap import MAX_HELD, Gap
from protocols.fix.journal import Journal
from protocols.fix.malformed import (
    find_malformed,
    find_malformed_duplicate,
    lacks_orig_sending_time,
)
from protocols.fix.message import (
    Fields,
    SessionRejectError,
    decode,
    encode,
    quoted,
    read_number,
    require,
)
from protocols.fix.sender import Sender
from protocols.fix.timers import MAX_TEST_REQUESTS, Now, Timers

MAX_GARBLED_IN_A_ROW: Final = 100
_HEADER: Final = (tags.SENDER_COMP_ID, tags.TARGET_COMP_ID, tags.SENDING_TIME)
_read_header: Final = itemgetter(tags.BEGIN_STRING, *_HEADER, tags.MSG_TYPE, tags.MSG_SEQ_NUM)


class DisconnectError(Exception):
    """The peer's message ends the session: with a Logout, if it had begun."""


class Listener(Protocol):
    def on_logon(self) -> None: ...

    def on_message(self, fields: Fields) -> None:
        """Handle an application message or a Reject.

        May raise SessionRejectError or DisconnectError.
        """

    def on_protocol_error(self, why: str) -> None:
        """Report a protocol error by the peer that the session survives."""


@mypyc_attr(allow_interpreted_subclasses=True)
class Session:
    """The FIX session layer that the acceptor and the initiator share.

    After each call, write what `drain` gives; then close the connection if `ended` is set.

    To send an application message, append it to the journal's outbox.
    """

    # From the Logon on.
    journal: Journal
    begin_string: bytes
    _timers: Timers

    def __init__(
        self, listener: Listener, logon_timeout_s: float, now: Now, dialect: Dialect = INET
    ) -> None:
        self.logged_on = False
        self.ended = ""  # why
        self.withholds_heartbeats = False  # even those that answer a Test Request
        self.checks_form = False  # report what is malformed but can be read
        self.strict = False  # and reject it
        self.logout_text = b""  # the peer's
        self.paused = False  # the listener sets it to leave the rest for the next `receive`
        self._unread: list[bytes | Garbled] = []
        self._dialect = dialect
        self._listener = listener
        self._logon_timeout_s = logon_timeout_s
        self._logon_by_s = now.monotonic_s + logon_timeout_s
        self._now = now
        self._framer = Framer()
        self._gap = Gap(MAX_HELD)
        self._garbled = 0
        self._logging_out = False
        self._sender = Sender(Journal(), b"", b"", b"")
        self._admin = {
            codes.HEARTBEAT: lambda _: None,
            codes.TEST_REQUEST: self._on_test_request,
            codes.RESEND_REQUEST: self._on_resend_request,
            codes.SEQUENCE_RESET: self._on_sequence_reset,
            codes.LOGOUT: self._on_logout,
            codes.LOGON: self._on_second_logon,
        }

    @abstractmethod
    def _on_first_message(self, fields: Fields) -> None:
        """Begin the session or end it. May raise SessionRejectError or DisconnectError."""

    def _restarts(self, fields: Fields) -> bool:
        """Act on a later Logon, if it is one that resets the numbers."""
        return False

    @property
    def due_at_s(self) -> float:
        """When to call `tick`. Infinite if never."""
        if not self.logged_on:
            return self._logon_by_s
        return min(self._timers.heartbeat_at_s, self._timers.test_request_at_s)

    @property
    def unanswered(self) -> int:
        """The number of Test Requests sent since the peer was last heard."""
        return self._timers.unanswered if self.logged_on else 0

    @property
    def sender(self) -> Sender:
        return self._sender

    def set_limits(self, max_body: int, max_held: int) -> None:
        """Limit a message's size and the messages held after a gap. Call it before `receive`."""
        self._framer, self._gap = Framer(max_body), Gap(max_held)

    def receive(self, data: bytes, now: Now) -> None:
        self._now, self.paused = now, False
        frames = self._framer.feed(data)
        if self._unread:
            frames, self._unread = self._unread + frames, []
        try:
            for at, frame in enumerate(frames):
                if self.ended or self.paused:
                    self._unread = frames[at:] if self.paused else []
                    return
                if not isinstance(frame, bytes):
                    self._on_garbled(frame)
                    continue
                self._garbled = 0
                fields, error = decode(frame)
                if self.checks_form and error is None:
                    error = self._if_strict(find_malformed(frame, fields))
                if error or not self._pass_on(fields):
                    self._on_frame(fields, error)
        except DisconnectError as fatal:
            self._end(str(fatal))

    def tick(self, now: Now, *, reading: bool = True) -> None:
        """Send a Heartbeat or a Test Request, or time out, if one is due.

        Pass `reading=False` while input is paused, so that the peer does not count as silent.
        """
        self._now, now_s = now, now.monotonic_s
        if self.ended or now_s < self.due_at_s:
            return
        if not self.logged_on:
            self._end(f"no Logon within {self._logon_timeout_s:g} s")
            return
        if not reading:
            self._timers.heard(now_s)
        if now_s < self._timers.test_request_at_s:
            self._timers.sent_at_s = now_s
            self._beat(None)
        elif self._timers.unanswered < MAX_TEST_REQUESTS:
            self.ask(now)
        else:
            self._end(f"{MAX_TEST_REQUESTS} Test Requests went unanswered")

    def beat_ahead(self, now: Now) -> bool:
        """Send a Heartbeat ahead of the outbox if one is due, and give whether it was."""
        if not self.logged_on or self.ended or self.withholds_heartbeats or self._sender.later:
            return False
        if due := now.monotonic_s >= self._timers.heartbeat_at_s:
            self._sender.send_admin(codes.HEARTBEAT, b"", now.utc_ns)
        return due

    def ask(self, now: Now) -> None:
        """Send a Test Request."""
        self._now = now
        self._timers.asked(now.monotonic_s)
        self._send(codes.TEST_REQUEST, (tags.TEST_REQ_ID, b"%d" % self.journal.next_out))

    def log_out(self, now: Now) -> None:
        """Send a Logout. The session ends when the peer answers."""
        self._now = now
        if self.logged_on and not (self.ended or self._logging_out):
            self._logging_out = True
            self._send(codes.LOGOUT)

    def end(self, why: str, now: Now) -> None:
        """Log out, and wait for no answer."""
        self._now = now
        self._end(why)

    def drain(self, now: Now) -> bytes:
        """Return all pending output. To take a slice at a time, use `sender` and `take`."""
        if self.logged_on and not self.ended:
            self._sender.send_outbox(now.utc_ns)
        while self._sender.later:
            self._sender.release(now.utc_ns)
        return self.take(now)

    def take(self, now: Now) -> bytes:
        """Return and clear the output that has been framed so far."""
        output = self._sender.output
        if output and self.logged_on:
            self._timers.sent_at_s = now.monotonic_s
        data = b"".join(output)
        output.clear()
        return data

    def _bind(self, journal: Journal, begin_string: bytes, ours: bytes, theirs: bytes) -> None:
        self.journal, self.begin_string = journal, begin_string
        self._ours, self._theirs = ours, theirs
        self._sender = Sender(journal, begin_string, ours, theirs)

    def _begin(self, logon_number: int, heartbeat_s: int) -> None:
        self.logged_on = True
        self._timers = Timers(heartbeat_s, self._now.monotonic_s)
        self._gap = Gap(self._gap.max_held)
        self._listener.on_logon()
        if logon_number == self.journal.next_in:
            self.journal.next_in += 1
        else:
            self._gap.hold(logon_number, None)
            self._ask_for_resend(logon_number)

    def _end(self, why: str) -> None:
        if self.logged_on:
            self._send(codes.LOGOUT, (tags.TEXT, why.encode()))
        self.ended = why

    def _send(self, kind: bytes, *pairs: tuple[bytes, bytes | None]) -> None:
        self._sender.send_outbox(self._now.utc_ns)
        self._sender.send_admin(kind, encode(pairs), self._now.utc_ns)

    def _beat(self, test_req_id: bytes | None) -> None:
        if not self.withholds_heartbeats:
            self._send(codes.HEARTBEAT, (tags.TEST_REQ_ID, test_req_id))

    def _on_garbled(self, garbled: Garbled) -> None:
        why = f"garbled message at byte {garbled.offset}: {garbled.why}"
        self._garbled += 1
        if not self.logged_on or self._garbled >= MAX_GARBLED_IN_A_ROW:
            raise DisconnectError(why)
        self._listener.on_protocol_error(f"dropped a {why}")

    def _if_strict(self, malformed: SessionRejectError | None) -> SessionRejectError | None:
        """Return the error in a strict session. In any other, only report it."""
        if malformed is None or self.strict:
            return malformed
        self._listener.on_protocol_error(f"malformed, and a strict port rejects it: {malformed}")
        return None

    def _pass_on(self, fields: Fields) -> bool:
        """Deliver a valid, in-sequence application message by a fast path, or return False."""
        if not self.logged_on or self._gap.held or tags.POSS_DUP_FLAG in fields:
            return False
        try:
            begin_string, theirs, ours, _, kind, written = _read_header(fields)
        except KeyError:
            return False
        number = self.journal.next_in
        if written != b"%d" % number or kind in self._admin:
            return False
        if begin_string != self.begin_string or theirs != self._theirs or ours != self._ours:
            return False
        self.journal.next_in = number + 1
        self._timers.heard(self._now.monotonic_s)
        try:
            self._listener.on_message(fields)
        except SessionRejectError as error:
            self._reject(number, fields, error)
        return True

    def _on_frame(self, fields: Fields, error: SessionRejectError | None) -> None:
        try:
            if self.logged_on:
                self._timers.heard(self._now.monotonic_s)
                self._sequence(self._check_identity(fields), fields, error)
            elif error:
                raise error
            else:
                self._on_first_message(fields)
        except SessionRejectError as fatal:  # where there is no session, or no number, to cite
            raise DisconnectError(str(fatal)) from None

    def _check_identity(self, fields: Fields) -> int:
        """Check BeginString and the CompIDs, and return the message's MsgSeqNum."""
        number = read_number(fields, tags.MSG_SEQ_NUM)
        if fields[tags.BEGIN_STRING] != self.begin_string:
            raise DisconnectError(f"BeginString (8) must stay {self.begin_string.decode()}")
        for tag, comp_id in (tags.SENDER_COMP_ID, self._theirs), (tags.TARGET_COMP_ID, self._ours):
            if fields.get(tag, comp_id) != comp_id:
                error = SessionRejectError(codes.COMP_ID_PROBLEM, tag, f"must be {quoted(comp_id)}")
                self._reject(number, fields, error)
                self.journal.next_in += number == self.journal.next_in
                raise DisconnectError(str(error))
        return number

    def _sequence(self, number: int, fields: Fields, error: SessionRejectError | None) -> None:
        journal, kind = self.journal, fields.get(tags.MSG_TYPE)
        if kind == codes.LOGON and not error and self._restarts(fields):
            return
        if kind == codes.SEQUENCE_RESET and fields.get(tags.GAP_FILL_FLAG) != codes.YES:
            self._act(number, fields, error)  # a hard reset's own number is ignored
        elif number == journal.next_in:
            journal.next_in += 1
            self._act(number, fields, error)
        elif number > journal.next_in:
            self._on_too_high(number, fields, error)
        elif not self._is_duplicate(fields):
            raise DisconnectError(too_low(journal.next_in, number))
        elif self.checks_form and (malformed := self._if_strict(find_malformed_duplicate(fields))):
            self._reject(number, fields, malformed)
        if self._gap.held:
            self._release_held()

    def _is_duplicate(self, fields: Fields) -> bool:
        if self._dialect.ignores_old_gap_fill and fields.get(tags.MSG_TYPE) == codes.SEQUENCE_RESET:
            return True
        return fields.get(tags.POSS_DUP_FLAG) == codes.YES

    def _on_too_high(self, number: int, fields: Fields, error: SessionRejectError | None) -> None:
        # These two cannot wait: the peer may be waiting for us in the same way.
        urgent = fields.get(tags.MSG_TYPE) in (codes.RESEND_REQUEST, codes.LOGOUT)
        if urgent and number not in self._gap.held:
            self._act(number, fields, error)
        gap, known = self._gap, self._gap.overflowed
        gap.hold(number, None if urgent else (fields, error))
        if gap.overflowed and not known:
            self._listener.on_protocol_error(
                f"over {gap.max_held} messages follow a gap; resend the rest"
            )
        if not self.ended:
            self._ask_for_resend(number)
        elif fields.get(tags.MSG_TYPE) == codes.LOGOUT:
            self._listener.on_protocol_error(
                f"the Logout is message {number}, but {self.journal.next_in} was expected; "
                "nothing from there on was acted on"
            )

    def _ask_for_resend(self, number: int) -> None:
        expected = self.journal.next_in
        if self._gap.should_ask(expected, number, self._now.monotonic_s):
            self._listener.on_protocol_error(
                f"expected message {expected}, not {number}; asked to resend"
            )
            first, last = b"%d" % expected, b"%d" % self._sender.no_end
            self._send(codes.RESEND_REQUEST, (tags.BEGIN_SEQ_NO, first), (tags.END_SEQ_NO, last))

    def _release_held(self) -> None:
        journal, held = self.journal, self._gap.held
        while (number := journal.next_in) in held and not self.ended:
            journal.next_in += 1
            if message := held.pop(number):
                self._act(number, *message)

    def _act(self, number: int, fields: Fields, error: SessionRejectError | None) -> None:
        try:
            if error:
                raise error
            require(fields, _HEADER)
            if lacks_orig_sending_time(fields):
                require(fields, (tags.ORIG_SENDING_TIME,))
            self._admin.get(fields[tags.MSG_TYPE], self._listener.on_message)(fields)
        except SessionRejectError as rejected:
            self._reject(number, fields, rejected)

    def _reject(self, number: int, fields: Fields, error: SessionRejectError) -> None:
        self._listener.on_protocol_error(f"rejected message {number}: {error}")
        details = [
            (tags.REF_TAG_ID, error.tag),
            (tags.REF_MSG_TYPE, fields.get(tags.MSG_TYPE, b"")[:32]),
            (tags.SESSION_REJECT_REASON, error.reason),
        ]
        self._send(
            codes.REJECT,
            (tags.REF_SEQ_NUM, b"%d" % number),
            *(details if self.begin_string == codes.FIX_4_2 else ()),  # new in 4.2
            (tags.TEXT, str(error).encode()),
        )

    def _on_test_request(self, fields: Fields) -> None:
        require(fields, (tags.TEST_REQ_ID,))
        self._beat(fields[tags.TEST_REQ_ID])

    def _on_resend_request(self, fields: Fields) -> None:
        first, last = read_number(fields, tags.BEGIN_SEQ_NO), read_number(fields, tags.END_SEQ_NO)
        self._sender.send_outbox(self._now.utc_ns)
        if not 0 < first < self.journal.next_out:
            why = f"must be from 1 to {self.journal.next_out - 1}, the last message sent"
            raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.BEGIN_SEQ_NO, why)
        if last < first and last not in (0, self._sender.no_end):
            raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.END_SEQ_NO, "is under tag 7")
        self._sender.resend(first, last)

    def _on_sequence_reset(self, fields: Fields) -> None:
        expected = read_number(fields, tags.NEW_SEQ_NO)
        if expected < self.journal.next_in:
            why = f"cannot lower the next number from {self.journal.next_in}"
            if self._dialect.logs_out_on_low_reset and fields.get(tags.GAP_FILL_FLAG) != codes.YES:
                raise DisconnectError(f"a Sequence Reset {why}")
            raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.NEW_SEQ_NO, why)
        self.journal.next_in = expected
        if skipped := self._gap.skip_to(expected):
            self._listener.on_protocol_error(
                f"a Sequence Reset passed over {len(skipped)} held messages"
            )

    def _on_logout(self, fields: Fields) -> None:
        if self.logged_on and not self._logging_out:
            self._send(codes.LOGOUT)
        text = self.logout_text = fields.get(tags.TEXT, b"")
        self.ended = f"the peer logged out: {quoted(text)}" if text else "the peer logged out"

    def _on_second_logon(self, fields: Fields) -> None:
        raise SessionRejectError(None, None, "already logged on")


def too_low(expected: int, number: int) -> str:
    return f"MsgSeqNum too low, expecting {expected} but received {number}"
