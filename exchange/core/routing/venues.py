"""The other markets. Their order is that of the System routing table, 4758(a)(1)(A)."""

from dataclasses import dataclass
from typing import Final

BX: Final = "XBOS"
PSX: Final = "XPSX"
NYSE: Final = "XNYS"
NYSE_AMERICAN: Final = "XASE"


@dataclass(frozen=True, slots=True)
class Venue:
    mic: str
    protected: bool = True  # its quote is part of the NBBO, and may not be traded through
    latency_ns: int = 0  # from sending an order to its answer
    low_fee: bool = False
    midpoint: bool = True  # it takes midpoint orders


DEFAULT_ROUTING_TABLE: Final = (
    Venue(BX, low_fee=True),
    Venue(PSX),
    Venue("DARK", protected=False, low_fee=True),
    Venue("BATY", low_fee=True),
    Venue("EDGA", low_fee=True),
    *map(Venue, ("ARCX", NYSE, "BATS", "EDGX", "IEXG", NYSE_AMERICAN, "XCIS", "XCHI")),
    *map(Venue, ("LTSE", "MEMX", "EPRL", "24EQ")),
)
