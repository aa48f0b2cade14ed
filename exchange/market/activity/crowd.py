"""Simulates the other participants in one symbol: what they do at each turn."""

from random import Random
from typing import Final

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.prices import more_aggressive
from exchange.core.quotes import AwayQuote
from exchange.market.activity import crossing, prices, turns
from exchange.market.activity.prices import FairPrice, Ladders
from exchange.market.activity.quoting import Venues
from exchange.market.activity.trading import Traders
from exchange.market.desk import NO_QUOTE, Desk

_FIRST_ORDERS: Final = 8  # on each side, besides one at every level
_ACTS: Final = ("add",) * 9 + ("cancel",) * 5 + ("take",) * 4 + ("quote",) * 3 + ("hide",) * 4


class Crowd:
    """One symbol's simulated away venues and traders, who quote around a fair price.

    It remembers nothing but that price and its orders, and draws anew from the time at each turn,
    so it goes on the same after a restart. `held` names the venues whose quotes the operator set.
    """

    def __init__(
        self,
        desk: Desk,
        book: Book,
        name: str,
        price: FairPrice,
        held: set[str],
        orders: list[Order],
    ) -> None:
        self._desk, self.book, self._name = desk, book, name
        self.price, self._held, self._random = price, held, Random(0)
        self._venues = Venues(desk, book, self._random, held)
        self._traders = Traders(desk, book, self._random, orders)
        self.activity = "calm"

    @property
    def fair_price(self) -> int:
        return int(self.price.at(self._desk.sequencer.now))

    @property
    def _trades(self) -> bool:
        return self.book.trading and not turns.is_asleep(self.book)

    def arrive(self) -> None:
        """Quote and build a book at once."""
        is_new = not self._traders.for_cross(None)
        ladders = self.sync_quotes()
        for sign, ladder in ladders.items() if is_new and self._trades else ():
            for _ in range(_FIRST_ORDERS if ladder else 0):
                self._traders.add(sign, ladder)

    def leave(self) -> None:
        self._traders.cancel_all()
        self._venues.withdraw()

    def turn(self, in_long_jump: bool) -> None:
        """Requote at the fair price, take one random action and join any coming cross."""
        book, now = self.book, self._desk.sequencer.now
        if (day := book.exchange_state.day) is not None and now == turns.eve(book, day):
            for action in book.corporate_actions:
                before = self.price.underlying(now)
                self.price.scale(now, (before - action.dividend) / action.split / before)
            return
        # With few turns the bands lag behind the price, which must not be taken for a shock.
        ladders = self.sync_quotes(in_long_jump and book.trading and not book.bands.pauses)
        if self._trades:
            self._act("take" if in_long_jump else self._random.choice(_ACTS), ladders)
            crossing.join_scheduled(self._traders, book, ladders, now, self._random)

    def next_turn(self, least_ns: int = 0) -> int:
        now = self._desk.sequencer.now
        return turns.next_turn(self.book, self._name, self.activity, now, least_ns)

    def make_way(self, venue: str, quote: AwayQuote) -> None:
        """Pull the orders and quotes that would conflict with a quote the operator is setting."""
        now = self._desk.sequencer.now
        ladders = self._wanted(self.price.at(now), {venue: quote})
        self._traders.cancel_stale(ladders)
        self._venues.fade(ladders)

    def sync_quotes(self, inside_bands: bool = False) -> Ladders:
        """Bring the quotes and the book to the fair price, and return their levels."""
        book, now = self.book, self._desk.sequencer.now
        self._random.seed(f"{self._name} {now}")
        fair = self.price.at(now)
        ladders = self._wanted(prices.inside_bands(book, fair) if inside_bands else fair, {})
        if not self._trades:
            self._withdraw()
            if not turns.is_asleep(book):
                crossing.join_halt(self._traders, book, ladders)
            return ladders
        hidden_sign = self._hidden_sign(ladders)
        self._traders.cancel_stale(ladders, hidden_sign)
        self._venues.fade(ladders)
        self._traders.sweep(ladders)
        self._venues.refresh(ladders, hidden_sign)
        self._traders.fill_gaps(ladders)
        return ladders

    def _withdraw(self) -> None:
        self._traders.cancel(self._traders.for_cross(None) + self._traders.imbalance_only())
        self._venues.withdraw()

    def _wanted(self, fair: float, coming: dict[str, AwayQuote]) -> Ladders:
        """Return the price levels to quote, allowing for the operator's present and `coming`
        quotes.
        """
        book, by_hand = self.book, {1: 0, -1: 0}
        unprotected = {venue.mic for venue in book.rulebook.routing_table if not venue.protected}
        for mic in self._held - unprotected:
            quote = coming.get(mic) or book.away.quotes.get(mic, NO_QUOTE)
            by_hand = {s: more_aggressive(s, by_hand[s], quote.price(s)) for s in by_hand}
        return prices.ladders(book, fair, self._desk.sequencer.now, by_hand)

    def _hidden_sign(self, ladders: Ladders) -> int:
        """Return the side that gains by trading at the midpoint, or 0. The other would be prey."""
        if not (self.book.in_continuous_trading and all(ladders.values())):
            return 0
        fair = self.price.at(self._desk.sequencer.now)
        return 1 if 2 * fair >= ladders[1][0] + ladders[-1][0] else -1

    def _act(self, act: str, ladders: Ladders) -> None:
        sign = self._random.choice((1, -1))
        own, contra = ladders[sign], ladders[-sign]
        if act == "quote":
            self._venues.requote_one(ladders, self._hidden_sign(ladders))
        elif act == "cancel":
            self._traders.cancel_one(sign)
        elif act == "add" and own:
            self._traders.add(sign, own)
        elif act == "take" and contra:
            if self._hidden_sign(ladders) == -sign:  # most hidden orders are short-lived
                self._traders.hide(-sign, ladders)
            # Where a nickel is a tenth of the price, a sale at the bid is no fall in the price.
            if not contra[0] <= self.book.short_sale.trigger < self.fair_price:
                self._traders.take(sign, contra[0])
        elif act == "hide" and (hidden_sign := self._hidden_sign(ladders)):
            self._traders.hide(hidden_sign, ladders)
