"""Keeps each symbol's latest imbalance, until its cross has run."""

from exchange.core.events.market import (
    Crossed,
    ImbalancePublished,
    MarketEvent,
    PhaseChanged,
    TradingStateChanged,
)


class Imbalances:
    def __init__(self) -> None:
        self.latest: dict[str, ImbalancePublished] = {}

    def on_market_event(self, event: MarketEvent) -> None:
        if isinstance(event, ImbalancePublished):
            self.latest[event.symbol] = event
        elif isinstance(event, Crossed | TradingStateChanged):
            self.latest.pop(event.symbol, None)
        elif isinstance(event, PhaseChanged):
            self.latest.clear()
