"""The quotations of other markets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Final

from exchange.core.prices import BidAndOffer, Increments, crosses, locks, more_aggressive
from exchange.core.routing.venues import Venue
from exchange.core.terms import SECOND_NS

FLICKER_NS: Final = SECOND_NS


@dataclass(frozen=True, slots=True)
class AwayQuote:
    """One venue's quote, and its hidden midpoint interest. A price of 0 is none."""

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

    def size(self, sign: int) -> int:
        return self.bid_size if sign > 0 else self.ask_size

    def midpoint_size(self, sign: int) -> int:
        return self.midpoint_buy_size if sign > 0 else self.midpoint_sell_size


class AwayMarket:
    """Every venue's quote in one symbol. Sides go by sign: 1 for bids, -1 for offers."""

    __slots__ = (
        "_table",
        "best",
        "earlier",
        "enforced",
        "opened",
        "protected",
        "quotes",
        "venues",
    )

    def __init__(self, routing_table: tuple[Venue, ...]) -> None:
        self._table = routing_table
        self.venues: list[Venue] = []  # those that have quoted, in routing order
        self.quotes: dict[str, AwayQuote] = {}
        self.best = BidAndOffer()  # of the protected venues
        self.protected = BidAndOffer()  # what orders must respect: `best`, less swept quotes
        self.enforced = True  # Regulation NMS protects quotations only in Market Hours
        self.opened: dict[tuple[str, int], int] = {}
        self.earlier: dict[tuple[str, int], dict[int, int]] = {}  # price, and when it was left

    def update(self, mic: str, quote: AwayQuote, time: int) -> None:
        """Set a venue's quote. One not in the routing table is protected, and routed to last."""
        if mic not in self.quotes:
            listed = {venue.mic: venue for venue in (*self._table, *self.venues)}
            listed.setdefault(mic, Venue(mic))
            self.venues = [v for v in listed.values() if v.mic in self.quotes or v.mic == mic]
        before, self.quotes[mic] = self.quotes.get(mic, quote), quote
        for sign in (1, -1):
            if before.price(sign) not in (0, quote.price(sign)):
                self._remember(mic, sign, before.price(sign), time)
            self.opened.pop((mic, sign), None)
            self._find_best(sign)

    def enforce(self, enforced: bool) -> None:
        """Turn the protection of these quotes on or off, as Market Hours begin or end."""
        self.enforced = enforced
        self.opened.clear()
        self.refresh()

    def refresh(self) -> None:
        """Recompute the best and the protected prices from the quotes."""
        for sign in (1, -1):
            self._find_best(sign)

    def fill(self, mic: str, sign: int, shares: int, at_midpoint: bool, time: int) -> None:
        """Deduct a routed order's execution from a venue's size. An emptied quote goes away."""
        quote = self.quotes[mic]
        if at_midpoint:
            name = "midpoint_buy_size" if sign > 0 else "midpoint_sell_size"
            self.quotes[mic] = replace(quote, **{name: quote.midpoint_size(sign) - shares})
            return
        name, left = "bid" if sign > 0 else "ask", quote.size(sign) - shares
        if not left:
            self._remember(mic, sign, quote.price(sign), time)
        changes = {name: quote.price(sign) if left else 0, f"{name}_size": left}
        self.quotes[mic] = replace(quote, **changes)
        self._find_best(sign)

    def open_level(self, sign: int, price: int, increments: Increments) -> None:
        """Mark as swept each quote that a displayed ISO at `price` locks or crosses: 4703(j).

        Such a venue counts as quoting just beyond that price, until it quotes again.
        """
        for venue in self._protected_venues() if self.enforced else ():
            if locks(sign, price, self._protected_at(venue.mic, -sign)):
                self.opened[venue.mic, -sign] = max(increments.behind(-sign, price), 0)
        self._find_best(-sign)

    def accessible_price(self, mic: str, sign: int) -> int:
        """Give the price that can be routed to at a venue; 0 if it has none, or was swept."""
        return (
            0 if (mic, sign) in self.opened or mic not in self.quotes else self._quoted(mic, sign)
        )

    def protected_price(self, mic: str, sign: int) -> int:
        """Give one venue's Protected Quotation, or 0 if it has none."""
        protected = self.enforced and any(venue.mic == mic for venue in self._protected_venues())
        return self._protected_at(mic, sign) if protected else 0

    def quoting_at(self, price: int) -> Iterator[tuple[str, int]]:
        """Yield the venue and side of each Protected Quotation at this price."""
        for venue in self._protected_venues() if price else ():
            yield from ((venue.mic, s) for s in (1, -1) if self._quoted(venue.mic, s) == price)

    def is_flickering(self, mic: str, sign: int, time: int) -> bool:
        """Whether the venue showed a worse price within the last second."""
        price, earlier = self._quoted(mic, sign), self.earlier.get((mic, sign), {})
        return any(crosses(sign, price, p) and time - at < FLICKER_NS for p, at in earlier.items())

    def _remember(self, mic: str, sign: int, price: int, time: int) -> None:
        """Record a price that a venue has just left, for the flickering quote exception."""
        # An earlier price is dropped once the venue has shown one that is no better.
        earlier = self.earlier.get((mic, sign), {})
        kept = {
            p: t for p, t in earlier.items() if time - t < FLICKER_NS and crosses(sign, price, p)
        }
        self.earlier[mic, sign] = {**kept, price: time}

    def _protected_venues(self) -> Iterator[Venue]:
        return (venue for venue in self.venues if venue.protected)

    def _quoted(self, mic: str, sign: int) -> int:
        return self.quotes[mic].price(sign)

    def _protected_at(self, mic: str, sign: int) -> int:
        return self.opened.get((mic, sign), self._quoted(mic, sign))

    def _find_best(self, sign: int) -> None:
        best = protected = 0
        for venue in self._protected_venues():
            best = more_aggressive(sign, best, self._quoted(venue.mic, sign))
            protected = more_aggressive(sign, protected, self._protected_at(venue.mic, sign))
        self.best.put(sign, best)
        self.protected.put(sign, protected if self.enforced else 0)
