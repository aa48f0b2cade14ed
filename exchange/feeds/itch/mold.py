"""Sends the feed over MoldUDP64. One UDP socket sends the stream and answers re-requests."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Final, NamedTuple, cast

from exchange.gateways.soup import Stream
from exchange.log import log
from protocols import itch, mold
from protocols.spool import Spool

Address = tuple[Any, ...]

HEARTBEAT_S: Final = 1.0
_ENDING_BEATS: Final = 10
_MOST_QUEUED: Final = 16_000_000  # bytes; a packet that is left out can be asked for again
_MOST_IN_A_PACKET: Final = mold.MAX_PACKET // itch.SYSTEM_EVENT.size


class _Session(NamedTuple):
    name: bytes
    messages: Spool[bytes]


class MoldOutlet(asyncio.DatagramProtocol):
    """Sends the feed's messages as UDP packets. Attach it once it has its transport."""

    def __init__(self, stream: Stream, addresses: Sequence[Address]) -> None:
        self.loses: Callable[[bytes], bool] | None = None  # asked of each outgoing packet
        self._stream = stream
        self._addresses = addresses
        self._sent = 0
        self._ended: _Session | None = None  # the last one, for a short while
        self._ending_beats = 0
        self._until_stored = b""  # the heartbeat to repeat while the end of a session is not stored
        self._errors: set[str] = set()
        self._paused = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)
        transport.set_write_buffer_limits(_MOST_QUEUED)  # type: ignore[attr-defined]
        self.port: int = transport.get_extra_info("sockname")[1]
        self._timer = asyncio.get_running_loop().call_later(HEARTBEAT_S, self._beat)

    def pause_writing(self) -> None:
        self._paused = True

    def resume_writing(self) -> None:
        self._paused = False

    def resume(self) -> None:
        """Skip the messages already in the stream, which were sent before a restart."""
        self._sent = len(self._stream.messages)

    def close(self) -> None:
        if self._record_end():
            self._send(self._heartbeat(), self._addresses)
        self.abandon()

    def abandon(self) -> None:
        """Close with no End of Session."""
        self._timer.cancel()
        self._transport.close()

    def catch_up(self) -> None:
        messages = self._stream.messages[self._sent :]
        packets = list(mold.packets(self._stream.session.encode(), self._sent + 1, messages))
        self._sent += len(messages)
        self._stream.once_stored(partial(self._broadcast, packets))

    def end_session(self) -> None:
        self._until_stored = self._until_stored or self._heartbeat()
        self.catch_up()
        packets = [self._heartbeat()] if self._record_end() else []
        self._stream.once_stored(partial(self._announce_end, packets))

    def _announce_end(self, packets: list[bytes]) -> None:
        self._until_stored = b""
        self._broadcast(packets)

    def _record_end(self) -> bool:
        """Keep the ended session for re-requests. Returns False if it never began."""
        if not self._sent:
            return False
        self._forget_ended()
        self._stream.messages.hold()
        self._ended = _Session(self._stream.session.encode(), self._stream.messages)
        self._sent, self._ending_beats = 0, _ENDING_BEATS
        return True

    def _forget_ended(self) -> None:
        if self._ended is not None:
            self._ended.messages.release()
            self._ended = None

    def _broadcast(self, packets: list[bytes]) -> None:
        for packet in packets:
            self._send(packet, self._addresses)

    def datagram_received(self, data: bytes, addr: Address) -> None:
        if self._until_stored:
            return  # the client asks again
        try:
            self._send(self._answer(mold.decode_request(data)), [addr])
        except mold.MoldError as error:  # the protocol has no way to say so
            log.debug("MoldUDP64 request ignored", peer=f"{addr[0]}:{addr[1]}", why=str(error))

    def error_received(self, exc: Exception) -> None:
        if str(exc) not in self._errors:
            self._errors.add(str(exc))
            log.warning("a MoldUDP64 packet was not sent; logged only once", why=str(exc))

    def _answer(self, request: mold.Header) -> bytes:
        current = _Session(self._stream.session.encode(), self._stream.messages)
        session = current if request.session == current.name else self._ended
        if session is None or session.name != request.session:
            raise mold.MoldError(f"there is no session {request.session!r}")
        at, count = request.sequence - 1, request.message_count
        # A long batch may have added messages that are not stored yet.
        end = self._sent if session is current else len(session.messages)
        if not (count and 0 <= at < end):
            raise mold.MoldError(f"there are no {count} messages from {request.sequence}")
        try:
            wanted = session.messages[at : min(at + min(count, _MOST_IN_A_PACKET), end)]
        except ValueError as error:  # a reset has deleted the spill file
            raise mold.MoldError(str(error)) from None
        return next(mold.packets(session.name, request.sequence, wanted))

    def _beat(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(HEARTBEAT_S, self._beat)
        self._ending_beats -= 1
        if self._ending_beats < 0:
            self._forget_ended()
        self._send(self._until_stored or self._heartbeat(), self._addresses)

    def _heartbeat(self) -> bytes:
        """Return a heartbeat, or End of Session just after one ends and until the next begins."""
        if (ended := self._ended) is not None and not self._sent:
            end = len(ended.messages) + 1
            return mold.Header(ended.name, end, mold.END_OF_SESSION).encode()
        return mold.Header(self._stream.session.encode(), self._sent + 1, 0).encode()

    def _send(self, packet: bytes, addresses: Sequence[Address]) -> None:
        if self._transport.is_closing() or (self.loses is not None and self.loses(packet)):
            return
        if self._paused:
            return
        for address in addresses:
            self._transport.sendto(packet, address)
