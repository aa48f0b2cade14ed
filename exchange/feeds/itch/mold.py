"""The feed on MoldUDP64. One UDP socket sends the stream and is the re-request server."""

import asyncio
from collections.abc import Callable, Sequence
from typing import Any, Final, NamedTuple, cast

from exchange.gateways.soup import Stream
from exchange.log_sink import log
from protocols import itch, mold

Address = tuple[Any, ...]

HEARTBEAT_S: Final = 1.0
_ENDING_BEATS: Final = 10
_KEPT_AFTER_END: Final = 100_000  # messages
_MOST_IN_A_PACKET: Final = mold.MAX_PACKET // itch.SYSTEM_EVENT.size


class _Session(NamedTuple):
    name: bytes
    first: int  # the number of the first of `messages`
    messages: Sequence[bytes]


class MoldOutlet(asyncio.DatagramProtocol):
    """A subscriber of the feed. Attach it once it has its transport."""

    def __init__(self, stream: Stream, addresses: Sequence[Address]) -> None:
        self.loses: Callable[[bytes], bool] | None = None  # asked of each outgoing packet
        self._stream = stream
        self._addresses = addresses
        self._sent = 0
        self._ended: _Session | None = None  # the last one, for a short while
        self._ending_beats = 0
        self._errors: set[str] = set()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.DatagramTransport, transport)
        self.port: int = transport.get_extra_info("sockname")[1]
        self._timer = asyncio.get_running_loop().call_later(HEARTBEAT_S, self._beat)

    def close(self) -> None:
        self.end_session()
        self._timer.cancel()
        self._transport.close()

    def catch_up(self) -> None:
        messages = self._stream.messages[self._sent :]
        for packet in mold.packets(self._stream.session.encode(), self._sent + 1, messages):
            self._send(packet, self._addresses)
        self._sent += len(messages)

    def end_session(self) -> None:
        self.catch_up()
        if self._sent:
            skipped = max(self._sent - _KEPT_AFTER_END, 0)
            name, kept = self._stream.session.encode(), self._stream.messages[skipped:]
            self._ended, self._ending_beats = _Session(name, skipped + 1, kept), _ENDING_BEATS
            self._sent = 0
            self._send(self._heartbeat(), self._addresses)

    def datagram_received(self, data: bytes, addr: Address) -> None:
        try:
            self._send(self._answer(mold.decode_request(data)), [addr])
        except mold.MoldError as error:  # the protocol has no way to say so
            log.debug("MoldUDP64 request ignored", peer=f"{addr[0]}:{addr[1]}", why=str(error))

    def error_received(self, exc: Exception) -> None:
        if str(exc) not in self._errors:
            self._errors.add(str(exc))
            log.warning("a MoldUDP64 packet was not sent; logged only once", why=str(exc))

    def _answer(self, request: mold.Header) -> bytes:
        current = _Session(self._stream.session.encode(), 1, self._stream.messages)
        session = current if request.session == current.name else self._ended
        if session is None or session.name != request.session:
            raise mold.MoldError(f"there is no session {request.session!r}")
        at, count = request.sequence - session.first, request.message_count
        if not (count and 0 <= at < len(session.messages)):
            raise mold.MoldError(f"there are no {count} messages from {request.sequence}")
        wanted = session.messages[at : at + min(count, _MOST_IN_A_PACKET)]
        return next(mold.packets(session.name, request.sequence, wanted))

    def _beat(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(HEARTBEAT_S, self._beat)
        self._ending_beats -= 1
        if self._ending_beats < 0:
            self._ended = None
        self._send(self._heartbeat(), self._addresses)

    def _heartbeat(self) -> bytes:
        """For a short while End of Session takes its place, unless the next one has begun."""
        if (ended := self._ended) is not None and not self._sent:
            end = ended.first + len(ended.messages)
            return mold.Header(ended.name, end, mold.END_OF_SESSION).encode()
        return mold.Header(self._stream.session.encode(), self._sent + 1, 0).encode()

    def _send(self, packet: bytes, addresses: Sequence[Address]) -> None:
        if self._transport.is_closing() or (self.loses is not None and self.loses(packet)):
            return
        for address in addresses:
            self._transport.sendto(packet, address)
