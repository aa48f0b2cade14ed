"""Instructs the client, waits for its messages, and provides the steps of a session."""

import asyncio
from collections.abc import Callable, Hashable
from contextlib import suppress
from datetime import time
from functools import partial
from time import monotonic, time_ns
from typing import Final

from exchange.certification.codes import Codes
from exchange.certification.dialects import dialect_for
from exchange.certification.dialects.soup import HARMLESS
from exchange.certification.instructions import Instructions
from exchange.certification.market import Market
from exchange.certification.meaning import REQUESTS, Kind, Meaning
from exchange.certification.results import FailedError, Message, Note
from exchange.certification.transcript import summary
from exchange.certification.wire import MAX_ENTRIES, Wire
from exchange.core.rulebook import EDITIONS
from exchange.server import Exchange
from exchange.settings.faults import Fault
from protocols.fix import Acceptor, Now, codes, tags
from protocols.fix.framing import frame
from protocols.fix.message import decode, encode
from protocols.soup import Debug, Framing

_HEARTBEAT_S: Final = 2  # asked of a FIX client, to keep the waits short
_SETTLE_S: Final = 0.05
_MALFORMED: Final = "Check the message against its layout. `openbell decode` reads captured bytes."
_REUSED: Final = (
    "A token, UserRefNum or ClOrdID is used once in a day, even by an order that was rejected. "
    "The exchange ignores a second use in silence."
)


class Harness:
    def __init__(self, exchange: Exchange, say: Callable[[str], None], patience_s: float) -> None:
        self.exchange = exchange
        self.patience_s = patience_s
        self.instructions = Instructions()
        self._port = exchange.settings.ports[0]
        now, edition = exchange.sequencer.clock.now, EDITIONS[exchange.settings.rulebook]
        self.wire = Wire(dialect_for(self._port.protocol, now, self._port.comp_id, edition))
        self.protocol = self._port.protocol
        self.codes = Codes(exchange, self.wire)
        self.market = Market(exchange, partial(self.wire.record_note, "market"))
        self._say = say
        self._requests: dict[Hashable, Meaning] = {}  # of this session, to tell a resend by
        self._renew_wait: Callable[[], None] = lambda: None
        self.begin_case(0)
        exchange.services.taps.append(self.wire)

    def begin_case(self, number: int) -> None:
        self.case_number = number
        self.wire.begin_case()
        self.codes.clear()
        self._read = 0
        self.relay: asyncio.Future[Message] | None = None  # brings the next step its request
        self.unproven = ""  # why this case cannot test its point
        self.garbled: set[int] = set()  # the MsgSeqNums that the case has had rejected
        self.unjudged: tuple[Kind, ...] = ()  # requests of which only the outcome counts
        self._refused = False
        self._warnings = self.exchange.warnings.total

    @property
    def heartbeat_s(self) -> int:
        return self.wire.dialect.heartbeat_s(self.wire.login) if self.wire.login else 1

    def tell(self, action: str, text: str, **details: object) -> None:
        common = {"case": self.case_number, "action": action, "text": text}
        # A login or a reset may come while the client is away, with nothing to catch up on.
        after = 0 if action in ("login", "reset", "done") else self.wire.last_report
        times = {"after_message": after, "exchange_time": self.market.now.isoformat()}
        self.instructions.give(common | times | details)
        self.wire.record_note("instruction", text)
        self._say(text)

    def disturb(self, how: str, **fault: object) -> None:
        self.wire.record_note("network", f"The exchange {how}.")
        self.exchange.inject(Fault.model_validate({"port": self._port.name, **fault}))

    def cut(self) -> None:
        self.wire.record_note("network", "The exchange cuts the connection.")
        for connection in list(self.wire.lines):
            connection.cut()
        self._renew_wait()  # each reconnect is a step of its own

    async def refuses_connections(self, seconds: float) -> None:
        """Cuts the connection, and closes the port for this long."""
        self.wire.record_note("network", f"The port is closed for {seconds:.1f} s.")
        self.cut()
        await self.exchange.refuse_connections(self._port, seconds)

    def cut_next_message(self) -> None:
        self.disturb("will cut its next message in half", kind="cut", mid_packet=True)

    def send_unsequenced_packets(self) -> None:
        """Sends a Soup client a Debug packet and a Server Heartbeat."""
        framing, heartbeat = Framing.BINARY, b"\0\1H"
        if not self.wire.lines[self.wire.logged_in].first_bytes.startswith(b"\0"):
            framing, heartbeat = Framing.TEXT, b"H\n"
        self.wire.logged_in.transmit(Debug(HARMLESS).encode(framing) + heartbeat)

    def send_garbled_report(self) -> None:
        """Sends a FIX client its latest report under the next number, with a wrong CheckSum."""
        fields, _ = decode(self.wire.latest_report.decoded.raw)
        fields[tags.MSG_SEQ_NUM] = b"%d" % self.wire.fix_account.journal.next_out
        body = encode(pair for pair in fields.items() if pair[0] not in (b"8", b"9", b"10"))
        whole = frame(fields[tags.BEGIN_STRING], body)
        self.wire.logged_in.transmit(b"%b%03d\x01" % (whole[:-4], int(whole[-4:-1]) ^ 1))

    def send_logout(self) -> None:
        """Sends a FIX client a Logout, after which the day's session goes on."""
        self._on_fix_session(lambda session, now: session.log_out(now))

    def send_sequence_reset(self, skipped: int) -> None:
        """Moves the exchange's FIX numbers on, by a Sequence Reset that is no gap fill."""

        def reset(session: Acceptor, now: Now) -> None:
            body = encode([(tags.NEW_SEQ_NO, b"%d" % (session.journal.next_out + 1 + skipped))])
            session.sender.send_admin(codes.SEQUENCE_RESET, body, now.utc_ns)
            session.journal.sent.extend([None] * skipped)

        self._on_fix_session(reset)

    def send_heartbeat(self) -> None:
        self._send_admin(codes.HEARTBEAT)

    def send_resend_request(self, last: int) -> None:
        """Asks a FIX client for a closed range, which begins at the next number expected."""
        first = self.wire.fix_account.journal.next_in
        self._send_admin(
            codes.RESEND_REQUEST,
            (tags.BEGIN_SEQ_NO, b"%d" % first),
            (tags.END_SEQ_NO, b"%d" % last),
        )

    def send_again(self, first: int) -> None:
        """Resends the FIX messages from this number on, as a second Resend Request would."""
        self.wire.record_note("network", f"The exchange resends its messages from {first} on.")
        self._on_fix_session(lambda session, _: session.sender.resend(first, 0))

    def ends_day(self, days: int = 1) -> None:
        """Ends the session at 20:00, and moves on to a morning at least this many days later."""
        self.market.move_to(time(20))
        self.wire.begin_session(new_name=True)
        self.market.move_to_next_day(days)

    def record_warnings(self) -> None:
        warnings = self.exchange.warnings
        new, self._warnings = warnings.total - self._warnings, warnings.total
        for warning in list(warnings)[-new:] if new > 0 else ():
            self.wire.record_note("warning", warning.text)

    async def begins_anew(self) -> None:
        """Starts a new session with nothing left of earlier cases, on either side."""
        if self.wire.connections:
            self.tell("reset", "Stop the client. Clear its sequence numbers, orders and position.")
            await self.instructions.obeyed(self.patience_s)
            self.exchange.reset()
            self.market.begin_session()
            self.wire.begin_session()
            self._read, self._warnings = len(self.wire.entries), 0
        await self.logs_in()

    async def logs_in(self, *, missed: bool = False, new_day: bool = False) -> None:
        host, port = self.exchange.settings.host, self.exchange.ports[self._port.name]
        text = f"Log in to {host}:{port}{' for the new trading day' * new_day}."
        details: dict[str, object] = {"protocol": self._port.protocol, "new_day": new_day}
        details["version"] = self._port.version or None
        if self.wire.dialect.asks_for_resends:
            text += f" A HeartBtInt of {_HEARTBEAT_S} keeps the waits short."
            details["heartbeat_s"] = _HEARTBEAT_S
        if not missed:
            self._requests.clear()
        self.tell("login", text, host=host, port=port, **details)
        await self.wire.until(lambda: self.wire.connections)  # it may take any time to start
        await self._logged_in("a login that is accepted", missed)

    async def ends_faults(self) -> None:
        """Waits for the bytes that a fault holds, or the next `after_message` would be too low."""
        self.exchange.clear_faults()
        while self.exchange.faults.busy_lines:  # noqa: ASYNC110
            await asyncio.sleep(0.001)

    async def settles(self) -> None:
        """Lets the client finish its last instruction, and passes over what it sends for that."""
        await self.instructions.obeyed(self.patience_s)
        await asyncio.sleep(_SETTLE_S)
        while True:
            with suppress(FailedError):
                if self._read == len(self.wire.entries) or self._unread() is None:
                    break
            if len(self.wire.entries) == MAX_ENTRIES:
                break
        self.market.clear()

    async def is_logged_in(self) -> None:
        """Has the client log in to the present session, unless it already is."""
        if self.wire.line is None:
            requests = {} if self.wire.is_new else dict(self._requests)
            await self.logs_in(new_day=self.wire.is_new and self.wire.login is not None)
            self._requests |= requests

    async def reconnects(self, *, missed: bool = False) -> None:
        await self._logged_in("the client to reconnect by itself", missed)

    async def logs_out(self) -> None:
        self.tell("logout", "Log out.")
        await self.sends("a logout message", Kind.LOGOUT)

    async def sends(
        self,
        expected: str,
        *kinds: Kind,
        where: Callable[[Meaning], bool] = lambda _: True,
        within_s: float | None = None,
    ) -> Message:
        """Waits for the client's next such message.

        Any other new request on the way is a failure.
        """
        if self.relay is None:
            return await self._next(expected, True, kinds, where, within_s)
        relay, self.relay = self.relay, None
        if (message := await relay).meaning.kind not in kinds:
            raise FailedError(expected, summary(message), message)
        return message

    async def sends_again(self, lost: Message | None) -> Message:
        """Waits for the client's next request, when this one at least is still to come."""
        expected = f"the lost {summary(lost)} again" if lost else "the last request asked for"
        return await self._next(expected, True, tuple(REQUESTS), lambda _: True, None, False)

    async def comes_to(self, ready: Callable[[], object], expected: str, seen: str = "") -> None:
        """Waits for one step's time until the traffic makes `ready` true."""
        try:
            async with asyncio.timeout(self.patience_s):
                await self.wire.until(ready)
        except TimeoutError:
            raise FailedError(expected, seen or f"nothing in {self.patience_s:g} s") from None

    async def asks_for_resend(self, after: int) -> None:
        """Waits for a Resend Request that begins past this number."""
        asked = partial(self.wire.resend_requests, after)
        await self.sends("a Resend Request", Kind.RESEND_REQUEST, where=lambda _: bool(asked()))

    async def recovers(self) -> None:
        """Ends the loss of FIX messages, and waits until the client has had them resent."""
        self.exchange.clear_faults()
        journal = self.wire.fix_account.journal
        await self.comes_to(lambda: not journal.missed, "a Resend Request for the lost messages")

    async def is_sent(self, kind: Kind, expected: str = "the exchange's message") -> Message:
        return await self._next(expected, False, (kind,), lambda _: True, None)

    def check_the_rest(self) -> None:
        """Checks the messages that came after the one that the case's last step waited for."""
        while (message := self._unread()) is not None:
            if message.meaning.kind in REQUESTS:
                advice = "Send each request once. Under a new token, a copy is a second order."
                raise FailedError("no further request", summary(message), message, advice)

    def frees_token(self, replace: Meaning) -> None:
        """Lets the token of an ignored replace be used again. The replace may still be resent."""
        self._requests[replace.contents] = self._requests.pop(replace.token)

    def expects_again(self, request: Meaning) -> None:
        """Takes the next use of a request or its token as new, since this one did nothing."""
        self._requests.pop(request.token or request.contents, None)

    def _send_admin(self, kind: bytes, *pairs: tuple[bytes, bytes]) -> None:
        body = encode(pairs)
        self._on_fix_session(lambda session, now: session.sender.send_admin(kind, body, now.utc_ns))

    def _on_fix_session(self, act: Callable[[Acceptor, Now], None]) -> None:
        connection, now = self.wire.fix_connection, Now(monotonic(), time_ns())
        act(connection._session, now)
        connection._in_batch(connection._sync_session, now)

    async def _logged_in(self, expected: str, missed: bool) -> None:
        await self.is_sent(Kind.LOGIN, expected)
        if missed and self.wire.dialect.asks_for_resends:
            await self.sends("a Resend Request for the missed messages", Kind.RESEND_REQUEST)

    async def _next(
        self,
        expected: str,
        inbound: bool,
        kinds: tuple[Kind, ...],
        where: Callable[[Meaning], bool],
        within_s: float | None,
        names_lost: bool = True,
    ) -> Message:
        wait_s, first = within_s or self.patience_s, self._read

        def renew() -> None:
            if not timeout.expired():
                timeout.reschedule(asyncio.get_running_loop().time() + wait_s)

        try:
            async with asyncio.timeout(wait_s) as timeout:
                self._renew_wait = renew
                while True:
                    message = await self._take()
                    meaning = message.meaning
                    if message.inbound is inbound and meaning.kind in kinds and where(meaning):
                        return message
                    if meaning.kind in REQUESTS:
                        raise FailedError(expected, summary(message), message)
        except TimeoutError:
            seen = f"nothing in {wait_s:g} s{self._clue(first, names_lost)}"
            raise FailedError(expected, seen) from None
        finally:
            self._renew_wait = lambda: None

    async def _take(self) -> Message:
        while (message := self._unread()) is None:
            await self.wire.until(lambda: self._read < len(self.wire.entries))
        return message

    def _unread(self) -> Message | None:
        """Returns the next message that is neither lost nor a resend."""
        while True:
            if len(self.wire.entries) == MAX_ENTRIES:
                advice = "Look for a loop that sends or reconnects without a pause."
                raise FailedError("a few messages", f"{MAX_ENTRIES:,} or more", advice=advice)
            if self._read == len(self.wire.entries):
                return None
            entry = self.wire.entries[self._read]
            self._read += 1
            if isinstance(entry, Message):
                self.screen(entry)
                if not (
                    entry.lost or self._is_resend(entry) or entry.meaning.kind in self.unjudged
                ):
                    return entry
            elif entry.sender == "warning":
                self._say(entry.text)

    def screen(self, message: Message) -> None:
        """Raises FailedError for a message that is wrong in every case."""
        meaning = message.meaning
        if message.inbound and message.decoded.error:
            raise FailedError("a well-formed message", message.decoded.error, message, _MALFORMED)
        if message.inbound and meaning.kind is Kind.LOGIN:
            self.wire.dialect.check_login(message)
        # A refused login may be tried again, so its explanation is no failure.
        explains, self._refused = self._refused, meaning.kind is Kind.REFUSAL
        if meaning.kind is Kind.COMPLAINT and not (explains or self._is_our_doing(message)):
            seen = f"the {message.sender}'s {message.decoded.name}: {meaning.text or 'no reason'}"
            raise FailedError("a session with no protocol error", seen, message)

    def _is_our_doing(self, complaint: Message) -> bool:
        about = complaint.decoded.fields.get("RefSeqNum")
        return not complaint.inbound and about is not None and int(about) in self.garbled

    def _is_resend(self, message: Message) -> bool:
        meaning = message.meaning
        if meaning.kind not in REQUESTS:
            return False
        contents = meaning.contents
        key = meaning.token if meaning.token and contents not in self._requests else contents
        first = self._requests.setdefault(key, meaning)
        check_is_resend(message, first)
        return first is not meaning

    def _clue(self, first: int, names_lost: bool = True) -> str:
        """Returns the latest entry that may explain a missing message."""
        self.record_warnings()
        for entry in reversed(self.wire.entries[first:]):
            if isinstance(entry, Note) and entry.sender == "warning":
                return f". {entry.text.rstrip('.')}"
            if not isinstance(entry, Message):
                continue
            if entry.meaning.kind is Kind.COMPLAINT:
                return f". The exchange said: {entry.meaning.text}"
            if names_lost and entry.lost and entry.meaning.kind in REQUESTS:
                return f". The client's {entry.decoded.name} was lost, and it did not send it again"
        return "" if self.wire.line else ", and the client is not logged in"


def check_is_resend(message: Message, first: Meaning) -> None:
    """Raises FailedError unless a request is the same as the first that had its token."""
    if not message.meaning.repeats(first):
        seen = f"{message.meaning.token} again, on another request"
        raise FailedError("a new token", seen, message, _REUSED)
