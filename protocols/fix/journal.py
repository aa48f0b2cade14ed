"""What one side of a FIX session keeps between connections."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from protocols.spool import BLOCK, Spool

Outgoing = tuple[bytes, bytes]  # MsgType, and the fields that follow the standard header
Sent = tuple[bytes, bytes, int] | None  # with its SendingTime; None if it is administrative


@dataclass(slots=True)
class Journal:
    next_in: int = 1
    new_spool: Callable[[], Spool[Any]] = field(default=Spool, compare=False)
    # Message n is at n - 1. An administrative one is not resent.
    sent: Spool[Sent] = field(init=False)
    # Application messages that have no number yet. They gather while no one is logged on, and
    # then the older ones are parked.
    parked: Spool[Outgoing] = field(init=False)
    outbox: list[Outgoing] = field(default_factory=list)
    # The (first, end) of each range of messages that were numbered but never sent.
    missed: list[tuple[int, int]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.sent, self.parked = self.new_spool(), self.new_spool()

    @property
    def next_out(self) -> int:
        return len(self.sent) + 1

    @property
    def waiting_count(self) -> int:
        return len(self.parked) + len(self.outbox)

    def waiting(self, start: int) -> list[Outgoing]:
        """Return the messages that have no sequence number yet, from this index on."""
        return self.parked[start:] + self.outbox[max(start - len(self.parked), 0) :]

    def park(self) -> None:
        if len(self.outbox) >= BLOCK:
            self.parked.extend(self.outbox)
            self.parked.spill()
            self.outbox.clear()

    def drop_waiting(self) -> None:
        self.parked.release()
        self.parked = self.new_spool()
        self.outbox.clear()

    def put_last_first(self) -> None:
        if self.parked:
            self._park_first([self.outbox.pop()])
        else:
            self.outbox.insert(0, self.outbox.pop())

    def number_waiting(self, utc_ns: int) -> None:
        if self.parked:
            for kind, body in self.parked:
                self.sent.append((kind, body, utc_ns))
            self.parked.release()
            self.parked = self.new_spool()
        self.sent.extend([(kind, body, utc_ns) for kind, body in self.outbox])
        self.outbox.clear()

    def number_outbox(self, utc_ns: int) -> None:
        """Number the waiting messages without sending them.

        That leaves a gap for the peer to find, and to fill with a Resend Request.
        """
        first = self.next_out
        self.number_waiting(utc_ns)
        self.miss(first, self.next_out)

    def miss(self, first: int, end: int) -> None:
        if first < end:
            self.missed.append((first, end))

    def record_resent(self, first: int, end: int) -> None:
        runs = [(start, min(stop, first)) for start, stop in self.missed]
        runs += [(max(start, end), stop) for start, stop in self.missed]
        self.missed[:] = sorted([(start, stop) for start, stop in runs if start < stop])

    def reset(self) -> None:
        """Start both ways from 1. What the peer was never sent goes out under new numbers."""
        self.next_in = 1
        if self.missed:
            self._park_first(self._missed_messages())
        self.sent.release()
        self.sent = self.new_spool()
        self.missed.clear()

    def _missed_messages(self) -> Iterable[Outgoing]:
        for first, end in self.missed:
            for number in range(first, end, BLOCK):
                for message in self.sent.read(number - 1, min(number + BLOCK, end) - 1):
                    if message:
                        yield message[0], message[1]

    def _park_first(self, messages: Iterable[Outgoing]) -> None:
        parked: Spool[Outgoing] = self.new_spool()
        for source in (messages, self.parked):
            for message in source:
                parked.append(message)
        self.parked.release()
        self.parked = parked
