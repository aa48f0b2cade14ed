"""Joins one TCP connection to the FIX session layer, and that to real time."""

from collections.abc import Callable, Iterator
from math import inf
from time import monotonic, time_ns
from typing import Final

from exchange.batches import UNSTORED_HEARTBEATS
from exchange.gateways.connection import Connection, Gateway
from exchange.gateways.fix.session import tampering
from exchange.gateways.fix.session.account import Application, FixAccountState
from exchange.monitoring.client_warnings import WarningKind
from exchange.settings import PortSettings
from exchange.settings.faults import FaultKind
from protocols.fix import Acceptor, Dialect, Fields, Journal, LogonRefusedError, Now, codes, tags
from protocols.fix.message import quoted

_MOST_WAITING: Final = 1000  # resends and administrative messages
_TIMER_RESOLUTION_S: Final = 0.001
# The tags in our reports that a stock FIX 4.2 dictionary lacks.
_OWN_TAGS: Final = (tags.LIQUIDITY_FLAG, tags.DISPLAY_INST, tags.CUSTOMER_TYPE, tags.GROUP_ID)
_DICTIONARY_CURE: Final = (
    "; the tag is Nasdaq's own, so use openbell's inet42.xml or flite42.xml as the "
    "DataDictionary, in place of FIX42.xml"
)

# Raises LogonRefusedError.
Admit = Callable[[PortSettings, Fields], Application]


def _now() -> Now:
    return Now(monotonic(), time_ns())


class FixConnection(Connection):
    def __init__(
        self,
        gateway: Gateway,
        port: PortSettings,
        admit: Admit,
        greet: Callable[[FixAccountState], None],
        dialect: Dialect,
    ) -> None:
        super().__init__(gateway, port)
        self._find_application = admit
        self._greet = greet
        self._application: Application  # from the Logon on
        self._timer_at_s = inf
        self._day_ended = False
        self._unstored_heartbeats = 0
        self._comp_id = ""
        self._session = Acceptor(
            self,
            port.login_timeout_s,
            _now(),
            comp_id=port.comp_id.encode(),
            admit=self._admit,
            honor_reset=port.honor_reset_seq_num,
            dialect=dialect,
        )
        self._session.checks_form, self._session.strict = True, port.strict
        self._began_at = b""  # the Logon's SendingTime, if the sequence numbers began with it
        limits = self.services.limiter.settings
        self._session.set_limits(limits.frame_bytes, limits.fix_held_messages)

    def on_connect(self) -> None:
        self._sync_session(_now())

    def on_data(self, data: bytes) -> None:
        if self.closed:  # by the end of the day, as this batch began
            return
        now = _now()
        if self.line is not None:
            self._sync_faults()
        self._session.sender.holding = self.is_congested()
        self._session.receive(data, now)
        self._sync_session(now)

    def on_timer(self) -> None:
        if self.closed:
            return
        now, self._timer_at_s, self._unstored_heartbeats = _now(), inf, 0
        self._sync_faults()
        unanswered = self._session.unanswered
        self._session.tick(now, reading=self.is_heard)
        if self._session.unanswered and not unanswered:
            why = "nothing came within HeartBtInt (108), so a Test Request was sent"
            self.warn(WarningKind.MISSED_HEARTBEATS, why)
        self._sync_session(now)

    def keep_alive(self) -> None:
        now = _now()
        self._sync_faults()
        if self._unstored_heartbeats < UNSTORED_HEARTBEATS and self._session.beat_ahead(now):
            self._unstored_heartbeats += 1
            self._application.state.record_change()
            self._write_framed(now)

    def on_close(self) -> None:
        if self._session.logged_on:
            self._application.state.wake = None
            if not self._day_ended:  # or cancel on disconnect would take the overnight orders
                self._application.leave()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self.login:
            self._session.sender.discard()

    def packets(self, data: bytes) -> Iterator[tuple[bytes, bool]]:
        return tampering.packets(data)

    def packet_end(self, data: bytes) -> int:
        return tampering.packet_end(data)

    def is_swamped(self) -> bool:
        return len(self._session.sender.later) > _MOST_WAITING

    def is_behind(self) -> bool:
        return bool(self._session.sender.later)

    def write_more(self) -> None:
        now = _now()
        self._application.state.record_change()
        self._session.sender.release(now.utc_ns)
        self._write_framed(now)
        self.write(b"")  # a slice may hold nothing to resend, and still be the last

    def send_test_request(self) -> None:
        self._in_batch(self._ask)

    def _ask(self) -> None:
        now = _now()
        self._session.ask(now)
        self._sync_session(now)

    def end_day(self) -> None:
        if self._session.logged_on:
            now, self._day_ended = _now(), True
            if not self._transport.is_closing():
                self._session.end(codes.END_OF_DAY, now)
                self._drain(now)
            self.close(codes.END_OF_DAY)

    def on_logon(self) -> None:
        state = self._application.state
        state.wake = lambda: self.sequencer.before_storing(self._send_outbox)
        state.begin_string = self._session.begin_string
        if not self.login:  # or this Logon only resets the numbers
            self.record_login(self._comp_id)
        self.log.info("logged in", version=state.begin_string.decode())
        self._greet(state)

    def on_message(self, fields: Fields) -> None:
        if fields[tags.MSG_TYPE] != codes.REJECT:
            if tags.ORIG_SENDING_TIME in fields:
                self._warn_if_older_than_session(fields)
            self.sequencer.finish_cancels()  # the messages held after a gap cannot be paused
            self._application.receive(fields)
            self._session.paused = self.sequencer.due_cancels is not None
            return
        number, text = (quoted(fields.get(tag, b"")) for tag in (tags.REF_SEQ_NUM, tags.TEXT))
        why = f"the client rejected message {number}: {text}"
        if tag := fields.get(tags.REF_TAG_ID):
            why += f", for tag {quoted(tag)}{_DICTIONARY_CURE if tag in _OWN_TAGS else ''}"
        self.warn(WarningKind.SESSION, why)

    def _warn_if_older_than_session(self, fields: Fields) -> None:
        """Warns of a resent order from before a reset, a restart or a new day.

        Both times are by the client's clock, and are written so that they sort as text.
        """
        first_sent = fields[tags.ORIG_SENDING_TIME]
        if fields[tags.MSG_TYPE] == codes.NEW_ORDER and first_sent < self._began_at:
            self.warn(
                WarningKind.SESSION,
                f"resent order {quoted(fields.get(tags.CL_ORD_ID, b''))} was first sent at "
                f"{quoted(first_sent)}, before this session began, and may trade again; "
                "gap-fill old orders (in QuickFIX, PersistMessages=N)",
            )

    def on_protocol_error(self, why: str) -> None:
        self.warn(WarningKind.SESSION, why)

    def _sync_faults(self) -> None:
        withheld = self.line is not None and FaultKind.WITHHOLD_HEARTBEATS in self.line.faults
        self._session.withholds_heartbeats = withheld

    def _admit(self, logon: Fields) -> Journal:
        self._comp_id = logon[tags.SENDER_COMP_ID].decode("latin-1").upper()
        if self.services.faults.refuses_login(self.port.name, self._comp_id):
            raise LogonRefusedError("a fault refuses logins")
        if why := self.limit_refusal(self._comp_id):
            raise LogonRefusedError(why)
        try:
            self._application = self._find_application(self.port, logon)
        except LogonRefusedError as error:
            self.warn(WarningKind.SESSION, f"the login was refused: {error}")
            raise
        self.log = self.log.bind(account=self._comp_id)
        journal = self._application.state.journal
        if journal.next_in == 1 or logon.get(tags.RESET_SEQ_NUM_FLAG) == codes.YES:
            self._began_at = logon.get(tags.SENDING_TIME, b"")
        return journal

    def _send_outbox(self) -> None:
        if self._application.state.journal.outbox and not self.closed:
            self._drain(_now())

    def _drain(self, now: Now) -> None:
        session, sender = self._session, self._session.sender
        if session.logged_on:
            self._application.state.record_change()
        # A report that cannot be written stays in the outbox, where even a reset keeps it.
        if self._transport.is_closing():
            return
        sender.holding = self.is_congested()
        if session.logged_on and not session.ended:
            sender.send_outbox(now.utc_ns)
        if sender.later and not sender.holding:
            sender.release(now.utc_ns)
        self._write_framed(now)
        size, sender.put_off = sender.put_off, 0
        if sender.later:
            self.flow.owe(size if sender.holding else 0)

    def _write_framed(self, now: Now) -> None:
        if data := self._session.take(now):
            # A closed connection's journal may already be another's.
            line = None if self.closed else self.line
            self.write(data if line is None else tampering.tamper(data, line, self._session, now))

    def _sync_session(self, now: Now) -> None:
        session = self._session
        self._drain(now)
        if session.ended:
            self.close(session.ended)
        elif (due_at_s := session.due_at_s) < self._timer_at_s:
            # Traffic only moves the deadlines later, so it does not reset the timer.
            self._timer_at_s = due_at_s
            self.call_timer_in(max(due_at_s - now.monotonic_s, _TIMER_RESOLUTION_S))
