"""A decoded message, in a form for people to read."""

from dataclasses import dataclass, field
from typing import Final

UNKNOWN: Final = "Unknown"
MASK: Final = "********"


@dataclass(slots=True)
class Decoded:
    """One decoded message. Its text is all printable ASCII, and never holds a password."""

    name: str
    fields: dict[str, str] = field(default_factory=dict)
    raw: bytes = b""  # with its Soup framing
    error: str = ""  # why it could not be decoded, if so
    meanings: dict[str, str] = field(default_factory=dict)  # of codes and times, by field
    tags: dict[str, str] = field(default_factory=dict)  # FIX's numbers, by field
    offset: int = 0  # of `raw` in the stream
    sequence: int | None = None  # where Soup or MoldUDP64 gives it one
    session: str = ""  # of its MoldUDP64 packet


def hidden(raw: bytes, kept: int = 0) -> bytes:
    """Mask all but the first `kept` bytes, since unreadable bytes may be a malformed login."""
    return raw[:kept].ljust(len(raw), b"*")
