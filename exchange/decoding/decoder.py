"""Decodes one direction of one connection, on a port of any protocol."""

from typing import Final

from exchange.decoding.decoded import Decoded
from exchange.decoding.fix import FixStream
from exchange.decoding.messages import MessageReader
from exchange.decoding.soup import SoupStream
from protocols import rash

# Spelled out, so that `openbell decode` starts without loading the settings. A test compares them.
FIX_PROTOCOLS: Final = ("fix", "flite-fix", "drop-copy")
PROTOCOLS: Final = ("ouch42", "ouch50", "rash", "flite", "qix", "itch", "glimpse", *FIX_PROTOCOLS)


class Decoder:
    """Decodes a byte stream into messages.

    `inbound` is from the client to the exchange. Only RASH's `version` changes the layouts.
    """

    def __init__(self, protocol: str, inbound: bool, version: str = "") -> None:
        if protocol not in PROTOCOLS:
            raise ValueError(f"{protocol!r} is not one of {', '.join(PROTOCOLS)}")
        if protocol == "rash" and version and version not in rash.VERSIONS:
            raise ValueError(f"RASH's versions are {' and '.join(rash.VERSIONS)}, not {version!r}")
        self._stream = (
            FixStream(protocol)
            if protocol in FIX_PROTOCOLS
            else SoupStream(MessageReader(protocol, inbound, version))
        )

    def feed(self, data: bytes) -> list[Decoded]:
        """Return the messages that these bytes complete. Each has its own decode `error`."""
        return self._stream.feed(data)

    def finish(self) -> list[Decoded]:
        """Return the unfinished message, if any. Call it when the connection has ended."""
        return self._stream.finish()
