"""Simulates the other participants in one symbol: what they do at each turn, and when."""

from random import Random
from typing import Final, NamedTuple

from exchange.core.book import Book
from exchange.core.order import Order
from exchange.core.prices import more_aggressive
from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS, Cross
from exchange.core.trading_day.schedule import MINUTE_NS, Phase
from exchange.market.activity import prices
from exchange.market.activity.prices import FINE, Ladders
from exchange.market.activity.quoting import Venues
from exchange.market.activity.trading import Traders
from exchange.market.desk import NO_QUOTE, Desk


class Pace(NamedTuple):
    turns_per_s: int
    volatility_bp: int  # over one second


PACES: Final = {"calm": Pace(4, 2), "busy": Pace(50, 5)}
_SLOWER_OUT_OF_HOURS: Final = 10
_BEFORE_CUT_OFF_NS: Final = 5 * MINUTE_NS
_FIRST_ORDERS: Final = 8  # on each side, besides one at every level
_ACTS: Final = ("add",) * 9 + ("cancel",) * 6 + ("take",) * 3 + ("quote",) * 5 + ("hide",) * 2


class Crowd:
    """One symbol's simulated away venues and traders, who quote around a random fair price.

    `held` names the venues whose quotes the operator has set.
    """

    def __init__(
        self, desk: Desk, book: Book, seed: int, held: set[str], orders: list[Order], fair: int = 0
    ) -> None:
        self._desk, self._book, self._held = desk, book, held
        self._random = Random(
            f"{seed} {book.symbol} {book.exchange_state.reference if fair else 0}"
        )
        self._venues = Venues(desk, book, self._random, held)
        self._traders = Traders(desk, book, self._random, orders)
        self.activity = "calm"
        self._fair = (fair or book.previous_close) * FINE
        self._center = self._fair // FINE  # the fair price when the quotes last moved
        self._ladders: Ladders = {}
        self._last_turn = desk.sequencer.now

    @property
    def fair_price(self) -> int:
        return self._fair // FINE

    def arrive(self) -> None:
        """Quote and build a book at once."""
        is_new = not any(self._desk.owns(e.order) for e in self._book.sides[1].entries())
        self.sync_quotes()
        for sign, ladder in self._ladders.items() if is_new and self._book.trading else ():
            for _ in range(_FIRST_ORDERS if ladder else 0):
                self._traders.add(sign, ladder)

    def leave(self) -> None:
        self._traders.cancel_all()
        self._venues.withdraw()

    def turn(self) -> None:
        """Move the fair price, requote, take one random action and join any coming cross."""
        book, now = self._book, self._desk.sequencer.now
        elapsed_ns, self._last_turn = now - self._last_turn, now
        if book.trading:
            elapsed_ns //= 1 if book.in_continuous_trading else _SLOWER_OUT_OF_HOURS
            volatility_bp = PACES[self.activity].volatility_bp
            self._fair = prices.wander(self._fair, book, elapsed_ns, volatility_bp, self._random)
        self.sync_quotes()
        if book.trading:
            self._act()
        if cross := self._coming_cross(now):
            self._traders.join_cross(cross, self._wanted({}))

    def next_turn(self, least_ns: int = 0) -> int:
        """Return the time of the next turn, which is never after the day's next scheduled event."""
        book, now = self._book, self._desk.sequencer.now
        day = book.exchange_state.day
        if day is not None and book.exchange_state.phase is Phase.CLOSED:
            return day.start
        mean_ns = SECOND_NS // PACES[self.activity].turns_per_s
        mean_ns *= 1 if book.in_continuous_trading else _SLOWER_OUT_OF_HOURS
        due = now + least_ns + self._random.randint(1, 2 * mean_ns)
        if day is None:
            return due
        cut_offs = (at - _BEFORE_CUT_OFF_NS for at in (day.opening_cut_off, day.closing_cut_off))
        return min(at for at in (due, day.open, day.close, day.end, *cut_offs) if at > now)

    def make_way(self, venue: str, quote: AwayQuote) -> None:
        """Pull the orders and quotes that would conflict with a quote the operator is setting."""
        ladders, self._ladders = self._wanted({venue: quote}), {}
        self._traders.cancel_stale(ladders)
        self._venues.fade(ladders)

    def sync_quotes(self) -> None:
        """Bring the quotes and the book to the fair price. In a halt they stand as they are."""
        if self._book.exchange_state.phase is Phase.CLOSED:
            self._venues.withdraw()
            self._ladders = {}
        elif self._book.trading:
            self._move(self._wanted({}))

    def _move(self, ladders: Ladders) -> None:
        before, self._ladders = self._ladders, ladders
        if moved := ladders != before:
            if not _is_next_to(ladders, before):  # cancel first, so a gap causes no trades
                self._traders.cancel_stale(ladders)
            self._venues.fade(ladders)
        self._traders.sweep(ladders)
        if moved:
            self._traders.cancel_stale(ladders)
            self._venues.refresh(ladders, every=True)
        self._traders.fill_gaps(ladders)

    def _wanted(self, coming: dict[str, AwayQuote]) -> Ladders:
        """Return the price levels to quote, allowing for the operator's present and `coming`
        quotes.
        """
        book, by_hand = self._book, {1: 0, -1: 0}
        unprotected = {venue.mic for venue in book.rulebook.routing_table if not venue.protected}
        for mic in self._held - unprotected:
            quote = coming.get(mic) or book.away.quotes.get(mic, NO_QUOTE)
            by_hand = {s: more_aggressive(s, by_hand[s], quote.price(s)) for s in by_hand}
        self._fair = prices.confine(self._fair, book)
        step = max(prices.gap(book), book.increments.at(self._center))
        if abs(self.fair_price - self._center) >= step:
            self._center = self.fair_price
        return prices.ladders(book, self._center, by_hand)

    def _act(self) -> None:
        act, sign = self._random.choice(_ACTS), self._random.choice((1, -1))
        own, contra = self._ladders[sign], self._ladders[-sign]
        if act == "quote":
            self._venues.refresh(self._ladders, every=False)
        elif act == "cancel":
            self._traders.cancel_one(sign)
        elif act == "add" and own:
            self._traders.add(sign, own)
        elif act == "take" and contra:
            self._traders.take(sign, contra)
        elif act == "hide" and contra:
            self._traders.hide(sign, contra)

    def _coming_cross(self, now: int) -> Cross | None:
        book, day = self._book, self._book.exchange_state.day
        if book.halted:
            return None if book.exchange_state.phase is Phase.CLOSED else Cross.HALT
        if day is None:
            return None
        cut_offs = {Cross.OPENING: day.opening_cut_off, Cross.CLOSING: day.closing_cut_off}
        return next((c for c, at in cut_offs.items() if at - _BEFORE_CUT_OFF_NS <= now < at), None)


def _is_next_to(ladders: Ladders, before: Ladders) -> bool:
    """Return whether, on each side, the old and the new best two levels share a price."""
    return all(set(ladders[sign][:2]) & set(before.get(sign, [])[:2]) for sign in ladders)
