"""The client's end of one connection."""

from collections.abc import Iterator

from protocols.soup import packets
from protocols.soup.framing import Framing, PacketReader
from protocols.soup.liveness import Liveness
from protocols.soup.packets import Debug, EndOfSession, LoginAccepted, LoginRejected

Received = bytes | LoginAccepted | LoginRejected | Debug | EndOfSession


class ClientSession:
    """Reads the server's packets, counts its messages, and makes the client's packets."""

    def __init__(self, liveness: Liveness, framing: Framing) -> None:
        self.liveness = liveness
        self.framing = framing
        self.name = ""
        self.next_sequence = 0  # of the first message not yet yielded
        self._reader = PacketReader()

    def receive(self, data: bytes, now_s: float) -> Iterator[Received]:
        """Yield application messages as bytes, or raise ProtocolError at the first bad packet."""
        self.liveness.received(now_s)
        for kind, payload in self._reader.read(self.framing, data):
            if kind == packets.DEBUG:
                yield Debug(packets.printable(payload))
            elif not self.liveness.logged_in:
                yield self._login_reply(kind, payload, now_s)
            elif self._ends_session(kind, payload):
                self.name, self.next_sequence = "", 1  # where the next session is joined
                yield EndOfSession()
            elif kind == packets.SEQUENCED_DATA:
                self.next_sequence += 1
                yield payload
            elif kind != packets.SERVER_HEARTBEAT:
                raise packets.unexpected(kind, "after login")

    def unsequenced(self, message: bytes, now_s: float) -> bytes:
        return self._send(packets.UNSEQUENCED_DATA, message, now_s)

    def heartbeat(self, now_s: float) -> bytes:
        return self._send(packets.CLIENT_HEARTBEAT, b"", now_s)

    def logout(self, now_s: float) -> bytes:
        return self._send(packets.LOGOUT_REQUEST, b"", now_s)

    def _send(self, kind: int, payload: bytes, now_s: float) -> bytes:
        packet = self.framing.packet(kind, payload)
        self.liveness.sent(now_s)
        return packet

    def _login_reply(self, kind: int, payload: bytes, now_s: float) -> Received:
        if kind == packets.LOGIN_REJECTED:
            return LoginRejected.decode(payload)
        if kind != packets.LOGIN_ACCEPTED:
            raise packets.unexpected(kind, "before login")
        accepted = LoginAccepted.decode(payload, self.framing)
        self.name, self.next_sequence = accepted.session, accepted.sequence
        self.liveness.log_in(now_s)
        return accepted

    def _ends_session(self, kind: int, payload: bytes) -> bool:
        if kind == packets.END_OF_SESSION:
            return self.framing is not Framing.TEXT  # SoupTCP 2.00 has no such packet
        return kind == packets.SEQUENCED_DATA and not payload and self.framing is not Framing.BINARY
