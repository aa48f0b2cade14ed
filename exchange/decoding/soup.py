"""Decodes one direction of a SoupBinTCP or SoupTCP connection."""

from collections.abc import Iterator
from typing import Final

from exchange.decoding.decoded import MASK, UNKNOWN, Decoded, hidden
from exchange.decoding.messages import MessageReader
from protocols.soup import Framing, LoginAccepted, LoginRequest, ProtocolError, packets, printable
from protocols.soup.framing import MAX_LINE, PacketReader

FROM_CLIENT: Final = {
    packets.DEBUG: "Debug",
    packets.LOGIN_REQUEST: "Login Request",
    packets.UNSEQUENCED_DATA: "Unsequenced Data",
    packets.CLIENT_HEARTBEAT: "Client Heartbeat",
    packets.LOGOUT_REQUEST: "Logout Request",
}
FROM_SERVER: Final = {
    packets.DEBUG: "Debug",
    packets.LOGIN_ACCEPTED: "Login Accepted",
    packets.LOGIN_REJECTED: "Login Rejected",
    packets.SEQUENCED_DATA: "Sequenced Data",
    packets.SERVER_HEARTBEAT: "Server Heartbeat",
    packets.END_OF_SESSION: "End of Session",
}
_REJECTS: Final = {
    packets.NOT_AUTHORIZED.code: "not authorized",
    packets.SESSION_NOT_AVAILABLE.code: "session not available",
}
_PASSWORD: Final = slice(6, 16)  # of a Login Request's payload


class SoupStream:
    """Decodes a Soup byte stream.

    The first byte settles the framing: a line begins with a type, a packet with its length.
    """

    def __init__(self, messages: MessageReader, framing: Framing | None = None) -> None:
        self._messages = messages
        self._names = FROM_CLIENT if messages.inbound else FROM_SERVER
        self._framing = framing
        self._rest, self._offset = b"", 0
        self._sequence: int | None = None

    def feed(self, data: bytes) -> list[Decoded]:
        self._rest += data
        if not self._rest:
            return []
        self._framing = self._framing or (Framing.TEXT if self._rest[0] >= 0x20 else Framing.BINARY)
        return list(self._cut(self._framing))

    def finish(self) -> list[Decoded]:
        if not (rest := self._rest):
            return []
        why = f"it ends after {len(rest)} bytes of a line, with no line feed"
        if self._framing is Framing.BINARY:
            size = f" of {2 + int.from_bytes(rest[:2])}" if len(rest) > 1 else ""
            why = f"it ends after {len(rest)} bytes of a Soup packet{size}"
        self._rest = b""
        return [self._placed(Decoded(UNKNOWN, raw=hidden(rest, 3), error=why))]

    def _cut(self, framing: Framing) -> Iterator[Decoded]:
        while True:
            start = self._offset
            try:
                for kind, payload in PacketReader().read(framing, self._rest):
                    yield self._placed(self._packet(kind, payload, framing))
                return
            except ProtocolError as error:
                rest = self._rest[self._offset - start :]
                size = 2 if framing is Framing.BINARY else 1 if rest[0] == 0x0A else MAX_LINE
                yield self._placed(Decoded(UNKNOWN, raw=hidden(rest[:size], 3), error=str(error)))
            finally:
                self._rest = self._rest[self._offset - start :]

    def _placed(self, decoded: Decoded) -> Decoded:
        decoded.offset = self._offset
        self._offset += len(decoded.raw)
        return decoded

    def _packet(self, kind: int, payload: bytes, framing: Framing) -> Decoded:
        name = self._names.get(kind, UNKNOWN)
        if name == "Sequenced Data" and not payload and framing is not Framing.BINARY:
            name = FROM_SERVER[packets.END_OF_SESSION]
        try:
            decoded = self._payload(name, kind, payload, framing)
        except ProtocolError as error:
            decoded = Decoded(name, raw=hidden(payload), error=str(error))
        decoded.raw = framing.packet(kind, decoded.raw)
        return decoded

    def _payload(self, name: str, kind: int, payload: bytes, framing: Framing) -> Decoded:
        if name == UNKNOWN:
            raise packets.unexpected(
                kind, "from a client" if self._messages.inbound else "from a server"
            )
        if name in ("Sequenced Data", "Unsequenced Data"):
            return self._data(payload)
        if kind == packets.LOGIN_REQUEST:
            return _login(payload, _width(framing, payload, LoginRequest.payload_size(framing)))
        decoded = Decoded(name, raw=payload)
        if kind == packets.LOGIN_ACCEPTED:
            size = len(LoginAccepted("", 0).encode(Framing.TEXT)) - 2
            accepted = LoginAccepted.decode(payload, _width(framing, payload, size))
            self._sequence = accepted.sequence
            decoded.fields["session"] = _shown(accepted.session)
            decoded.fields["sequence_number"] = str(accepted.sequence)
        elif kind == packets.LOGIN_REJECTED:
            code = decoded.fields["reject_reason_code"] = packets.LoginRejected.decode(payload).code
            decoded.meanings = {"reject_reason_code": _REJECTS[code]} if code in _REJECTS else {}
        elif kind == packets.DEBUG:
            decoded.fields["text"] = printable(payload)
        else:
            packets.expect_size(name, payload, 0)
        return decoded

    def _data(self, payload: bytes) -> Decoded:
        decoded = self._messages.read(payload)
        if self._sequence is not None:
            decoded.sequence, self._sequence = self._sequence, self._sequence + 1
        return decoded


def _width(framing: Framing, payload: bytes, narrow_size: int) -> Framing:
    """Return a login packet's framing.

    A SoupTCP line may have SoupBinTCP's wider sequence number.
    """
    extra = Framing.TEXT_20.number_width - Framing.TEXT.number_width
    is_wide = framing is Framing.TEXT and len(payload) == narrow_size + extra
    return Framing.TEXT_20 if is_wide else framing


def _login(payload: bytes, framing: Framing) -> Decoded:
    login = LoginRequest.decode(payload, framing)
    fields = {
        "username": _shown(login.username),
        "password": MASK if login.password else "",
        "requested_session": _shown(login.session),
        "requested_sequence_number": str(login.sequence),
    }
    raw = bytearray(payload)
    if login.password:
        raw[_PASSWORD] = hidden(payload[_PASSWORD])
    return Decoded("Login Request", fields, bytes(raw))


def _shown(text: str) -> str:
    return printable(text.encode("latin-1"))
