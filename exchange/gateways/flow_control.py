"""Controls the flow on one connection, so that no client holds up the rest or piles up bytes.

Input is taken a slice in each turn of the loop. Output that is long, or that the client is not
reading, stays with its protocol as a place in a stream, and is fetched a slice at a time.
"""

import asyncio
import selectors
from collections.abc import Callable
from time import monotonic
from typing import Final, Protocol

from exchange.limits import Limiter

TURN_BYTES: Final = 32_768  # of input in one turn, shared among the connections that flood
_STORED_TURN_BYTES: Final = 262_144  # a longer transaction writes an order, and a page, less often
_LEAST_TURN_BYTES: Final = 512
_FIRST_SLICES_BYTES: Final = 524_288  # shared among all connections, which may all send at once
_JUST_READ_S: Final = 0.1
# Neither takes a descriptor, and only `poll` accepts high ones.
_SELECTOR: Final[Callable[[], selectors.BaseSelector]] = getattr(
    selectors, "PollSelector", selectors.SelectSelector
)


class Client(Protocol):
    """Lists what flow control needs from a connection."""

    def take(self, data: bytes) -> None: ...

    def is_behind(self) -> bool:
        """Whether it has output that has yet to be fetched."""

    def is_congested(self) -> bool:
        """Whether more output would only pile up."""

    def is_swamped(self) -> bool:
        """Whether it has asked for so much that further requests must wait."""

    def send_more(self) -> None: ...

    def drop_slow(self, why: str) -> None: ...


class Flow:
    def __init__(self, client: Client, transport: asyncio.Transport, limiter: Limiter) -> None:
        self.blocked = False  # the socket's buffers are full
        self.reading = True
        self._client = client
        self._transport = transport
        self._limiter = limiter
        self._loop = asyncio.get_running_loop()
        self._max_unread = limiter.settings.unread_bytes
        self._unread = 0  # bytes that have come due since the client last took any
        self._input = b""
        self._read_at_s = 0.0
        self._throttled = False
        self._suspended = False
        self._turn: asyncio.Handle | None = None
        self._deadline: asyncio.TimerHandle | None = None

    def receive(self, data: bytes) -> None:
        self._read_at_s = monotonic()
        size = len(data)
        if size > _LEAST_TURN_BYTES:
            first_slice = _FIRST_SLICES_BYTES // max(self._limiter.connections, 1)
            size = min(self._share(), max(first_slice, _LEAST_TURN_BYTES))
        if not self._input and len(data) <= min(size, TURN_BYTES):
            self._client.take(data)
            return
        waiting = bool(self._input)
        self._hold(self._input + data)
        # The loop reads on and on in one turn until it is paused, so a long slice takes the next.
        if not waiting and size <= TURN_BYTES:
            self._take_slice(size)
        self.sync_transport()

    def has_overdue_input(self) -> bool:
        """Whether input waits in the socket, which has not been read for a while."""
        if not self.reading or monotonic() - self._read_at_s < _JUST_READ_S:
            return False
        if self._transport.is_closing():
            return False
        if (socket := self._transport.get_extra_info("socket")) is None:
            return False
        with _SELECTOR() as selector:
            selector.register(socket.fileno(), selectors.EVENT_READ)
            return bool(selector.select(0))

    def throttle(self, throttled: bool) -> None:
        self._throttled = throttled
        self.sync_transport()

    def suspend(self, suspended: bool) -> None:
        """Takes no input meanwhile, not even what has been read."""
        self._suspended = suspended
        self.sync_transport()

    @property
    def has_input(self) -> bool:
        return bool(self._input)

    def block(self) -> None:
        self.blocked = True
        self.start_deadline()

    def unblock(self) -> None:
        self.blocked = False
        self._cancel_deadline()
        if self._transport.is_closing():
            self.start_deadline()
        self.record_progress()

    def record_progress(self) -> None:
        self._unread = 0
        self.sync_transport()

    def owe(self, size: int) -> None:
        """Records that more output is due which the client is not taking.

        One batch counts for at most a quarter of the limit: it may be vast, and the client sound.
        """
        before, most = self._unread, self._max_unread
        self._unread += min(size, most // 4)
        if before <= most < self._unread:
            why = f"it read nothing while {most:,} bytes came due (limits.unread_bytes)"
            self._loop.call_soon(self._client.drop_slow, why)
        self.sync_transport()

    def start_deadline(self) -> None:
        """Starts the time limit within which the client must read something."""
        if self._deadline is None:
            wait_s = self._limiter.settings.unread_timeout_s
            why = f"it read nothing for {wait_s} s (limits.unread_timeout_s)"
            self._deadline = self._loop.call_later(wait_s, self._client.drop_slow, why)

    def sync_transport(self) -> None:
        """Pauses or resumes the transport to match the backlog.

        Call it when anything may have changed.
        """
        if self._transport.is_closing():
            return
        reading = not (self._input or self._throttled or self._suspended or self._is_backed_up())
        if reading != self.reading:
            self.reading = reading
            if reading:
                self._transport.resume_reading()
            else:
                self._transport.pause_reading()
        if self._turn is None and (self._can_take() or self._can_send()):
            self._turn = self._loop.call_soon(self._take_turn)

    def end(self) -> bytes:
        """Ends the flow, and returns the input that was never handled."""
        self._cancel_deadline()
        if self._turn is not None:
            self._turn.cancel()
        rest = self._input
        self._hold(b"")
        return rest

    def _is_backed_up(self) -> bool:
        """Whether the client has too much unread output.

        Its own requests wait from here on, so that their replies never get it dropped.
        """
        return self._unread > self._max_unread // 2 or self._client.is_swamped()

    def _can_take(self) -> bool:
        return bool(self._input) and not (self._suspended or self._is_backed_up())

    def _can_send(self) -> bool:
        return self._client.is_behind() and not self._client.is_congested()

    def _take_turn(self) -> None:
        self._turn = None
        if self._can_send() and not self._transport.is_closing():
            self._client.send_more()
        if self._can_take():
            self._take_slice(self._share())
        self.sync_transport()

    def _take_slice(self, size: int) -> None:
        data = self._input
        self._hold(data[size:])
        self._client.take(data[:size])

    def _share(self) -> int:
        turn_bytes = _STORED_TURN_BYTES if self._limiter.stored else TURN_BYTES
        return max(turn_bytes // max(self._limiter.flooding, 1), _LEAST_TURN_BYTES)

    def _hold(self, data: bytes) -> None:
        self._limiter.flooding += bool(data) - bool(self._input)
        self._input = data

    def _cancel_deadline(self) -> None:
        if self._deadline is not None:
            self._deadline.cancel()
            self._deadline = None
