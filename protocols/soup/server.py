"""The server's end of one connection."""

from collections.abc import Iterator
from typing import Final

from protocols.soup import packets
from protocols.soup.framing import MAX_LINE, MAX_PACKET, Framing, PacketReader, ProtocolError
from protocols.soup.liveness import Liveness
from protocols.soup.packets import LoginAccepted, LoginRequest, Logout

_UNSEQUENCED_DATA: Final[int] = packets.UNSEQUENCED_DATA


class ServerSession:
    """Reads a client's packets and makes ours. The client's first bytes settle the framing."""

    def __init__(
        self,
        liveness: Liveness,
        *,
        allow_text: bool,
        max_packet: int = MAX_PACKET,
        max_line: int = MAX_LINE,
    ) -> None:
        self.liveness = liveness
        self.framing = Framing.BINARY
        self._allow_text = allow_text
        self._framing_known = False
        self._reader = PacketReader(max_packet, max_line)

    @property
    def offset(self) -> int:
        """The stream offset of the client's latest packet, or of the invalid one."""
        return self._reader.offset

    def receive(self, data: bytes, now_s: float) -> Iterator[bytes | LoginRequest | Logout]:
        """Yield application messages as bytes, or raise ProtocolError at the first invalid packet.

        Answer a LoginRequest before taking the next item: call `accept`, or stop reading.
        """
        if data and not self._framing_known:
            self._detect_framing(data[0])
        liveness = self.liveness
        liveness.received(now_s)
        for kind, payload in self._reader.read(self.framing, data):
            if kind == _UNSEQUENCED_DATA and liveness.logged_in:
                yield payload
            elif (request := self._session_packet(kind, payload)) is not None:
                yield request

    def packet_end(self, data: bytes) -> int:
        return self._reader.packet_end(self.framing, data)

    def split_output(self, data: bytes) -> Iterator[tuple[bytes, bool]]:
        """Split our output into packets, each with whether it carries a message."""
        for kind, payload in PacketReader().read(self.framing, data):
            yield self.framing.packet(kind, payload), kind == packets.SEQUENCED_DATA

    def first_sequence(self, requested: int, count: int) -> int:
        """Return the sequence number at which a login starts, in a stream of `count` messages."""
        if requested == 0 or (requested > count and self.framing is Framing.BINARY):
            return count + 1
        return requested

    def accept(self, session: str, sequence: int, now_s: float) -> bytes:
        self.liveness.log_in(now_s)
        return LoginAccepted(session, sequence).encode(self.framing)

    def sequenced(self, messages: list[bytes], now_s: float) -> bytes:
        self.liveness.sent(now_s)
        return self.framing.packets(packets.SEQUENCED_DATA, messages)

    def heartbeat(self, now_s: float) -> bytes:
        self.liveness.sent(now_s)
        return self.framing.packet(packets.SERVER_HEARTBEAT)

    def end_of_session(self) -> bytes:
        """Return the End of Session packet. In SoupTCP it is an empty message."""
        binary = self.framing is Framing.BINARY
        return self.framing.packet(packets.END_OF_SESSION if binary else packets.SEQUENCED_DATA)

    def _detect_framing(self, first: int) -> None:
        # A line begins with a printable type, and a short binary packet with its length.
        self._framing_known = True
        if first >= 0x20:
            if not self._allow_text:
                raise ProtocolError("not SoupBinTCP, whose packets begin with a 2-byte length")
            self.framing = Framing.TEXT

    def _session_packet(self, kind: int, payload: bytes) -> LoginRequest | Logout | None:
        logged_in = self.liveness.logged_in
        if kind == packets.DEBUG:
            return None
        if kind == packets.CLIENT_HEARTBEAT:
            packets.expect_size("Client Heartbeat", payload, 0)
            return None
        if kind == packets.LOGOUT_REQUEST:
            packets.expect_size("Logout Request", payload, 0)
            return Logout()
        if kind == packets.LOGIN_REQUEST and not logged_in:
            return self._login_request(payload)
        raise packets.unexpected(kind, "after login" if logged_in else "before login")

    def _login_request(self, payload: bytes) -> LoginRequest:
        wide = len(payload) == LoginRequest.payload_size(Framing.TEXT_20)
        if wide and self.framing is Framing.TEXT:
            self.framing = Framing.TEXT_20
        return LoginRequest.decode(payload, self.framing)
