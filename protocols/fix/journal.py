"""What one side of a FIX session keeps between connections."""

from dataclasses import dataclass, field

Outgoing = tuple[bytes, bytes]  # MsgType, and the fields that follow the standard header


@dataclass(slots=True)
class Journal:
    next_in: int = 1
    # Message n is at n - 1, with its SendingTime. An administrative one is None: it is not resent.
    sent: list[tuple[bytes, bytes, int] | None] = field(default_factory=list)
    # Application messages that have no number yet. They gather here while no one is logged on.
    outbox: list[Outgoing] = field(default_factory=list)
    # Those that were given a number but have never been on the wire.
    missed: dict[int, Outgoing] = field(default_factory=dict)

    @property
    def next_out(self) -> int:
        return len(self.sent) + 1

    def number_outbox(self, utc_ns: int) -> None:
        """Leave a gap for the peer to find, and to fill with a Resend Request."""
        for message in self.outbox:
            self.missed[self.next_out] = message
            self.sent.append((*message, utc_ns))
        self.outbox.clear()

    def reset(self) -> None:
        """Start both ways from 1. What the peer was never sent goes out under new numbers."""
        self.next_in = 1
        self.outbox[:0] = self.missed.values()
        self.sent.clear()
        self.missed.clear()
