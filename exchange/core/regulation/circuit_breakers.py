"""Market-wide circuit breakers, Rule 4121. The index is not modelled: a command trips them."""

from collections.abc import Iterable
from typing import Final

from exchange.core.book import Book
from exchange.core.events.market import CircuitBreakerTripped, TradingState
from exchange.core.regulation import collars, halts, ipo
from exchange.core.state import ExchangeState
from exchange.core.trading_day.schedule import MINUTE_NS, Phase

HALT_NS: Final = 15 * MINUTE_NS
LAST_HALT_NS: Final = 35 * MINUTE_NS  # before the close, for levels 1 and 2
FOR_THE_DAY: Final = "MWC3"


def refusal(level: int, state: ExchangeState) -> str | None:
    """Say why this level cannot be tripped now, or give None if it can."""
    if level not in (1, 2, 3):
        return "The level must be 1, 2 or 3."
    if state.phase is not Phase.MARKET_HOURS:
        return "A circuit breaker trips only in Market Hours."
    if level <= state.breaker_level:
        return f"Level {state.breaker_level} has already been reached today."
    return None


def trip(level: int, state: ExchangeState, books: Iterable[Book]) -> None:
    """Halt every symbol: for 15 minutes at levels 1 and 2, and for the day at level 3."""
    state.breaker_level = level
    state.events.append(CircuitBreakerTripped(state.time, level))
    for book in books:
        if level < 3 and _is_too_late(book):
            return
        if book.halt.ipo_price:
            ipo.postpone(book)
        elif book.halt.state is not TradingState.HALTED or collars.is_breaker(book.halt):
            _halt(book, level)  # a halt of the symbol's own outlasts this one


def _is_too_late(book: Book) -> bool:
    """Whether the close is too near for a level 1 or 2 halt. Today's rule still halts at 15:25."""
    state = book.exchange_state
    if state.day is None:
        return False
    last = state.day.close - LAST_HALT_NS
    return state.time > last if book.rulebook.edition.breaker_quoting else state.time >= last


def _halt(book: Book, level: int) -> None:
    halts.halt(book, f"MWC{level}")
    if level == 3:
        return
    if book.rulebook.edition.breaker_quoting:
        halts.resume(book, HALT_NS)
    else:
        halts.reopen_in(book, HALT_NS)
