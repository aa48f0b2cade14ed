"""One direction of one connection, on a port of any kind."""

from typing import Final

from exchange.decoding.decoded import Decoded
from exchange.decoding.fix import FixStream
from exchange.decoding.messages import MessageReader
from exchange.decoding.soup import SoupStream
from protocols import rash

FIX_PROTOCOLS: Final = ("fix", "flite-fix", "drop-copy")
PROTOCOLS: Final = ("ouch42", "ouch50", "rash", "flite", "qix", "itch", "glimpse", *FIX_PROTOCOLS)


class Decoder:
    """`inbound` is from the client to the exchange. Only RASH's `version` changes the layouts."""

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
        """The messages that are now whole, wherever the reads end. Bad bytes have a `fault`."""
        return self._stream.feed(data)

    def finish(self) -> list[Decoded]:
        """When the connection has ended: the unfinished message, if there is one."""
        return self._stream.finish()
