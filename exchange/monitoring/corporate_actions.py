"""Tells the positions when a dividend or split takes effect, which no event of the core says."""

from exchange.core.book import Book
from exchange.core.commands import CorporateAction
from exchange.core.engine import Engine
from exchange.core.events.market import MarketEvent, PhaseChanged
from exchange.monitoring.positions import AppliedAction, Positions


class CorporateActions:
    """Follows one engine's corporate actions, from their announcement to their ex-date."""

    def __init__(self, engine: Engine, positions: Positions) -> None:
        self._books, self._positions = engine.books, positions
        self._waiting = {
            symbol: list(book.corporate_actions)
            for symbol, book in engine.books.items()
            if book.corporate_actions
        }

    def announced(self, action: CorporateAction, next_match: int) -> None:
        """Call it once the core has the action. `next_match` is from just before that."""
        book = self._books[action.symbol]
        if book.corporate_actions:
            self._waiting[book.symbol] = list(book.corporate_actions)
        else:
            self._apply(book, [action], book.exchange_state.time, next_match)

    def on_market_event(self, event: MarketEvent) -> None:
        if isinstance(event, PhaseChanged):
            for book in [self._books[symbol] for symbol in self._waiting]:
                if event.phase is book.rulebook.first_phase:
                    self._apply(book, self._waiting.pop(book.symbol), event.time, 0)

    def _apply(
        self, book: Book, actions: list[CorporateAction], time: int, next_match: int
    ) -> None:
        # The previous close is adjusted for all of them, so each one's price is worked back.
        price, applied = book.previous_close, []
        for action in reversed(actions):
            applied.append(AppliedAction(time, next_match, action.dividend, action.split, price))
            price = round(price * action.split) + action.dividend
        for each in reversed(applied):
            self._positions.add_action(book.symbol, each)
