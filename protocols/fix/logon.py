"""Handles the Logon, for the acceptor and for the initiator."""

from collections.abc import Callable
from typing import Final, NamedTuple

from mypy_extensions import mypyc_attr

from protocols.fix import codes, tags
from protocols.fix.dialect import INET, Dialect
from protocols.fix.journal import Journal
from protocols.fix.message import Fields, SessionRejectError, encode, quoted, read_number, require
from protocols.fix.session import DisconnectError, Listener, Session, too_low
from protocols.fix.timers import Now

MAX_HEARTBEAT_S: Final = 86_400
_REQUIRED: Final = (
    tags.SENDER_COMP_ID,
    tags.TARGET_COMP_ID,
    tags.SENDING_TIME,
    tags.ENCRYPT_METHOD,
)


class LogonRefusedError(DisconnectError):
    """The Logon is refused, and the connection closes with no reply."""


class _Logon(NamedTuple):
    number: int
    heartbeat_s: int
    asks_reset: bool


def _read_logon(fields: Fields) -> _Logon:
    if (kind := fields[tags.MSG_TYPE]) != codes.LOGON:
        raise LogonRefusedError(f"the first message must be a Logon, not type {quoted(kind)}")
    if (version := fields[tags.BEGIN_STRING]) not in codes.BEGIN_STRINGS:
        raise LogonRefusedError(f"BeginString (8) {quoted(version)} is not FIX.4.0, 4.1 or 4.2")
    require(fields, _REQUIRED)
    number = read_number(fields, tags.MSG_SEQ_NUM)
    heartbeat_s = read_number(fields, tags.HEART_BT_INT)
    if not number:
        raise LogonRefusedError("MsgSeqNum (34) starts at 1")
    if heartbeat_s > MAX_HEARTBEAT_S:
        raise LogonRefusedError(f"HeartBtInt (108) is over {MAX_HEARTBEAT_S}")
    return _Logon(number, heartbeat_s, fields.get(tags.RESET_SEQ_NUM_FLAG) == codes.YES)


def _logon_body(heartbeat_s: int, reset: bool) -> bytes:
    return encode(
        [
            (tags.ENCRYPT_METHOD, b"0"),
            (tags.HEART_BT_INT, b"%d" % heartbeat_s),
            (tags.RESET_SEQ_NUM_FLAG, codes.YES if reset else None),
        ]
    )


@mypyc_attr(allow_interpreted_subclasses=True)
class Acceptor(Session):
    """The server's side of a session.

    `admit` returns the journal for a valid Logon, or raises LogonRefusedError.
    """

    def __init__(
        self,
        listener: Listener,
        logon_timeout_s: float,
        now: Now,
        *,
        comp_id: bytes,
        admit: Callable[[Fields], Journal],
        honor_reset: bool,
        dialect: Dialect = INET,
    ) -> None:
        super().__init__(listener, logon_timeout_s, now, dialect)
        self._comp_id = comp_id
        self._admit = admit
        self._honor_reset = honor_reset

    def _check_logon(self, fields: Fields) -> _Logon:
        logon = _read_logon(fields)
        if fields[tags.BEGIN_STRING] not in (versions := self._dialect.begin_strings):
            raise LogonRefusedError(f"BeginString (8) must be {b' or '.join(versions).decode()}")
        if (target := fields[tags.TARGET_COMP_ID]) != self._comp_id:
            why = f"TargetCompID (56) must be {quoted(self._comp_id)}, not {quoted(target)}"
            raise LogonRefusedError(why)
        return logon

    def _on_first_message(self, fields: Fields) -> None:
        try:
            logon = self._check_logon(fields)
        except (LogonRefusedError, SessionRejectError) as error:
            self._listener.on_protocol_error(f"the login was refused: {error}")
            raise
        journal = self._admit(fields)
        self._bind(journal, fields[tags.BEGIN_STRING], self._comp_id, fields[tags.SENDER_COMP_ID])
        reset = logon.asks_reset and self._honor_reset
        if logon.number < journal.next_in and not reset:
            self._refuse_too_low(logon)
        else:
            self._accept(logon, fields, reset)

    def _restarts(self, fields: Fields) -> bool:
        if not self._honor_reset or fields.get(tags.RESET_SEQ_NUM_FLAG) != codes.YES:
            return False
        if fields.get(tags.POSS_DUP_FLAG) == codes.YES:
            return False
        self._sender.send_outbox(self._now.utc_ns)
        self._accept(_read_logon(fields), fields, reset=True)
        return True

    def _accept(self, logon: _Logon, fields: Fields, reset: bool) -> None:
        if reset:
            self.journal.reset()
        else:
            self.journal.number_outbox(self._now.utc_ns)
        sub_id = fields.get(tags.SENDER_SUB_ID) if self._dialect.returns_sub_id else None
        body = encode([(tags.TARGET_SUB_ID, sub_id)]) + _logon_body(logon.heartbeat_s, reset)
        self._sender.send_admin(codes.LOGON, body, self._now.utc_ns)
        self._begin(logon.number, logon.heartbeat_s)

    def _refuse_too_low(self, logon: _Logon) -> None:
        self.ended = too_low(self.journal.next_in, logon.number)
        if logon.asks_reset:
            self.ended += "; ResetSeqNumFlag (141) is ignored on this port"
        self._listener.on_protocol_error(f"the login was refused: {self.ended}")
        # A client that has reset its own numbers is not following ours, so it uses none of them up.
        body, counted = encode([(tags.TEXT, self.ended.encode())]), not logon.asks_reset
        self._sender.send_admin(codes.LOGOUT, body, self._now.utc_ns, counted=counted)


class Initiator(Session):
    def log_on(
        self,
        journal: Journal,
        begin_string: bytes,
        ours: bytes,
        theirs: bytes,
        *,
        heartbeat_s: int,
        reset: bool,
        password: bytes = b"",
    ) -> None:
        if reset:
            journal.reset()
        self._bind(journal, begin_string, ours, theirs)
        body = _logon_body(heartbeat_s, reset) + encode([(tags.PASSWORD, password)])
        self._sender.send_admin(codes.LOGON, body, self._now.utc_ns)

    def _on_first_message(self, fields: Fields) -> None:
        if fields[tags.MSG_TYPE] == codes.LOGOUT:
            self._on_logout(fields)
            return
        logon = _read_logon(fields)
        if logon.number < self.journal.next_in:
            raise DisconnectError(too_low(self.journal.next_in, logon.number))
        self._check_identity(fields)
        self._begin(logon.number, logon.heartbeat_s)
