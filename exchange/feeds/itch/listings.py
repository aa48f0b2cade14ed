"""Encodes symbols, Stock Locates and timestamps for ITCH."""

from collections.abc import Iterable

from exchange.timekeeping import eastern


class Listing:
    __slots__ = ("locate", "stock")

    def __init__(self, locate: int, symbol: str) -> None:
        self.locate = locate
        self.stock = symbol.encode().ljust(8)


def list_symbols(symbols: Iterable[str]) -> dict[str, Listing]:
    return {symbol: Listing(locate, symbol) for locate, symbol in enumerate(symbols, 1)}


def timestamp(time: int) -> bytes:
    return eastern.since_midnight_ns(time).to_bytes(6, "big")
