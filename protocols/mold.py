"""MoldUDP64 1.00, with no sockets: its packets, and a receiver that puts messages in order."""

from collections.abc import Iterable, Iterator, Sequence
from struct import Struct
from typing import Final, NamedTuple

END_OF_SESSION: Final = 0xFFFF  # as a message count
MAX_PACKET: Final = 1400  # within an Ethernet frame, with room for a tunnel's headers
_HEADER: Final = Struct(">10sQH")
_LENGTH: Final = Struct(">H")
_MAX_REQUESTED: Final = END_OF_SESSION - 1


class MoldError(ValueError):
    """Bytes that are not the packet that was expected."""


class Header(NamedTuple):
    """A packet's header. Sent alone, it is a heartbeat, an End of Session or a Request Packet."""

    session: bytes
    sequence: int
    message_count: int

    def encode(self) -> bytes:
        return _HEADER.pack(self.session.ljust(10), self.sequence, self.message_count)


def blocks(messages: Iterable[bytes]) -> bytes:
    """Join the messages, each after its 2-byte length. An ITCH file has the same form."""
    return b"".join([_LENGTH.pack(len(message)) + message for message in messages])


def encode(session: bytes, sequence: int, messages: Sequence[bytes]) -> bytes:
    return Header(session, sequence, len(messages)).encode() + blocks(messages)


def packets(session: bytes, sequence: int, messages: Sequence[bytes]) -> Iterator[bytes]:
    """Pack messages into as few Downstream Packets as possible, numbered from `sequence`."""
    first, size = 0, _HEADER.size
    for index, message in enumerate(messages):
        if size + 2 + len(message) > MAX_PACKET and index > first:
            yield encode(session, sequence + first, messages[first:index])
            first, size = index, _HEADER.size
        size += 2 + len(message)
    if messages:
        yield encode(session, sequence + first, messages[first:])


def decode(packet: bytes) -> tuple[Header, list[bytes]]:
    """Split a Downstream Packet into its header and messages."""
    if len(packet) < _HEADER.size:
        raise MoldError(f"{len(packet)} bytes are too few for a header of {_HEADER.size}")
    header, at, messages = Header(*_HEADER.unpack_from(packet)), _HEADER.size, []
    for index in range(header.message_count % END_OF_SESSION):
        end = at + 2 + int.from_bytes(packet[at : at + 2])
        if end > len(packet):
            raise MoldError(f"it ends inside message {index + 1} of {header.message_count}")
        messages.append(packet[at + 2 : end])
        at = end
    if at < len(packet):
        raise MoldError(f"{len(packet) - at} bytes follow its last message")
    return header, messages


def decode_request(packet: bytes) -> Header:
    if len(packet) != _HEADER.size:
        raise MoldError(f"a Request Packet has {_HEADER.size} bytes, not {len(packet)}")
    return Header(*_HEADER.unpack(packet))


class Receiver:
    """Delivers a session's messages in order from the first, despite loss, repeats or disorder."""

    def __init__(self) -> None:
        self.session = b""  # that of the first packet
        self.next_sequence = 1  # of the first message not yet given
        self._announced = 1  # the sender's next number, so far as we know
        self._ending = False
        self._early: dict[int, bytes] = {}

    @property
    def ended(self) -> bool:
        """Whether the session is over and every message has been delivered."""
        return self._ending and self.next_sequence >= self._announced

    def receive(self, packet: bytes) -> list[bytes]:
        """Take a packet, and return the messages that can now be delivered in order."""
        header, messages = decode(packet)
        if not self._is_ours(header):
            return []
        if not self._ending:  # a sender that starts over may use the same name again
            self._ending = header.message_count == END_OF_SESSION
            self._announced = max(self._announced, header.sequence + len(messages))
        for number, message in enumerate(messages, header.sequence):
            if self.next_sequence <= number < self._announced:
                self._early[number] = message
        ready = []
        while self.next_sequence in self._early:
            ready.append(self._early.pop(self.next_sequence))
            self.next_sequence += 1
        return ready

    def request(self) -> bytes | None:
        """Return the Request Packet for the first gap, or None if there is no gap."""
        if (missing := self._announced - self.next_sequence) <= 0:
            return None
        return Header(self.session, self.next_sequence, min(missing, _MAX_REQUESTED)).encode()

    def _is_ours(self, header: Header) -> bool:
        if not self.session:
            if header.message_count == END_OF_SESSION:
                return False  # it was over before we came
            self.session = header.session
        if header.session != self.session and not self._ending:
            ours, theirs = (each.decode("latin-1") for each in (self.session, header.session))
            raise MoldError(f"it is of session {theirs!a}, not {ours!a}")
        return header.session == self.session
