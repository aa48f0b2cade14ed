"""The quotations of other markets."""

from dataclasses import dataclass

from exchange.core.prices import Increments, locks, more_aggressive


@dataclass(frozen=True, slots=True)
class AwayQuote:
    """One venue's quote. A price of 0 is none."""

    bid: int = 0
    ask: int = 0
    bid_size: int = 100
    ask_size: int = 100
    midpoint_buy_size: int = 0
    midpoint_sell_size: int = 0

    def price(self, sign: int) -> int:
        if sign > 0:
            return self.bid if self.bid_size else 0
        return self.ask if self.ask_size else 0


class AwayMarket:
    """Every venue's quote in one symbol. Sides go by sign: 1 for bids, -1 for offers."""

    __slots__ = ("_opened", "best", "protected", "quotes")

    def __init__(self) -> None:
        self.quotes: dict[str, AwayQuote] = {}
        self.best = {1: 0, -1: 0}  # as quoted
        self.protected = {1: 0, -1: 0}  # what orders must respect: `best`, less levels opened
        self._opened: dict[tuple[str, int], int] = {}

    def update(self, venue: str, quote: AwayQuote) -> None:
        self.quotes[venue] = quote
        for sign in (1, -1):
            self._opened.pop((venue, sign), None)
            self._find_best(sign)

    def open_level(self, sign: int, price: int, increments: Increments) -> None:
        """4703(j): a displayed ISO at `price` has swept each quote that it locks or crosses.

        Such a venue counts as quoting just beyond that price, until it quotes again.
        """
        for venue in self.quotes:
            if locks(sign, price, self._protected_at(venue, -sign)):
                self._opened[venue, -sign] = max(increments.behind(-sign, price), 0)
        self._find_best(-sign)

    def _protected_at(self, venue: str, sign: int) -> int:
        return self._opened.get((venue, sign), self.quotes[venue].price(sign))

    def _find_best(self, sign: int) -> None:
        best = protected = 0
        for venue, quote in self.quotes.items():
            best = more_aggressive(sign, best, quote.price(sign))
            protected = more_aggressive(sign, protected, self._protected_at(venue, sign))
        self.best[sign], self.protected[sign] = best, protected
