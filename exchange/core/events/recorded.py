"""The event for what a recording announces and no rule here acts on."""

from dataclasses import dataclass

from exchange.core.events.market import MarketEvent


@dataclass(slots=True)
class Relayed(MarketEvent):
    """A recorded market data message, such as an imbalance, that is to be published as it is."""

    symbol: str  # empty if it is about the whole market
    message: bytes  # the core does not read it
