"""Defines a `[[venues]]` table, which describes one market that orders can be routed to."""

from decimal import Decimal
from typing import Annotated, Final

from pydantic import BeforeValidator

from exchange.core.routing.venues import DEFAULT_ROUTING_TABLE, Venue
from exchange.inputs.problems import Table
from exchange.inputs.values import Mic, read_number

_MILLISECOND_NS: Final = 1_000_000
_Latency = Annotated[Decimal, BeforeValidator(lambda value: read_number(value, 0, 60_000))]


class VenueSettings(Table):
    mic: Mic
    protected: bool = True
    latency_ms: _Latency = Decimal(0)
    low_fee: bool = False
    midpoint: bool = True

    def venue(self) -> Venue:
        latency_ns = round(self.latency_ms * _MILLISECOND_NS)
        return Venue(self.mic, self.protected, latency_ns, self.low_fee, self.midpoint)


DEFAULT_VENUES: Final = tuple(
    VenueSettings(
        mic=each.mic,
        protected=each.protected,
        latency_ms=Decimal(each.latency_ns) / _MILLISECOND_NS,
        low_fee=each.low_fee,
        midpoint=each.midpoint,
    )
    for each in DEFAULT_ROUTING_TABLE
)
