"""The prices within which a halted or paused symbol may reopen: 4120(b)(4), 4121(d), 4754(b)."""

from typing import Final

from exchange.core.book import Book
from exchange.core.crosses.reference_prices import rounded
from exchange.core.events.market import AuctionCollarsSet, TradingState
from exchange.core.lifecycle import last_sale
from exchange.core.prices import CENT, DOLLAR, Increments
from exchange.core.status import Halt
from exchange.core.trading_day.schedule import MINUTE_NS, Phase

LAST_REOPENING_NS: Final = 10 * MINUTE_NS  # before the close
BREAKER_SALES_NS: Final = 15 * MINUTE_NS  # before the open
CLOSING_PERCENT: Final = 10  # Nasdaq sets this one outside its rules


def is_breaker(status: Halt) -> bool:
    """Whether a market-wide circuit breaker caused this halt."""
    return status.code.startswith("MWC")


def ends_in_closing_cross(book: Book) -> bool:
    """Whether a pause or a quoting period has run so late that the Closing Cross will end it."""
    state, status = book.exchange_state, book.halt
    if state.day is None or state.phase is not Phase.MARKET_HOURS:
        return False
    if state.time < state.day.close - LAST_REOPENING_NS:
        return False
    if status.state is TradingState.QUOTING and book.rulebook.edition.bounded_closing_crosses:
        return not status.ipo_price and not is_breaker(status)
    return status.state is TradingState.PAUSED


def bound_the_close(book: Book) -> bool:
    """Whether the symbol's close is a LULD Closing Cross or a Hybrid Closing Cross."""
    return book.rulebook.edition.bounded_closing_crosses and ends_in_closing_cross(book)


def set_for_pause(book: Book, sign: int) -> None:
    """Set a pause's first collars. `sign` is 1 for limit up and -1 for limit down."""
    status, limits = book.halt, book.bands.limits
    status.collar_reference = limits[sign] or book.bands.reference
    status.collars = {sign: status.collar_reference, -sign: limits[-sign]}
    if bound_the_close(book):
        status.widened = sign  # 4754(b)(6)(E)(iii) starts from the bands themselves
    else:
        widen(book, sign)


def set_for_quoting(book: Book) -> None:
    """Set a quoting period's first collars. With no last sale or close, there are none."""
    status, day = book.halt, book.exchange_state.day
    sale = book.last_sale
    if is_breaker(status) and day is not None:
        sale = last_sale.since(book, day.open - BREAKER_SALES_NS)
    reference = status.collar_reference = sale or book.previous_close
    if reference:
        status.collars = {1: reference, -1: reference}
        widen(book, 1, -1)


def widen(book: Book, *signs: int) -> None:
    """Move the collars outward by a step, and publish them.

    A pause or a circuit breaker moves only those of `signs`. Any other halt moves both.
    """
    status, state = book.halt, book.exchange_state
    reference, collars = status.collar_reference, status.collars
    if not collars:
        return
    if status.state is TradingState.PAUSED or is_breaker(status):
        for sign in signs:
            if collars[sign]:
                collars[sign] = max(collars[sign] + sign * _five_percent(reference), 1)
            if book.rulebook.edition.bounded_closing_crosses:
                status.widened = sign
    else:
        step = _step(reference, 10 if status.extensions < 2 else 20)
        for sign in (1, -1):
            collars[sign] = _nearest(collars[sign] + sign * step, book.increments)
    figures = reference, collars[1], collars[-1], status.extensions
    state.events.append(AuctionCollarsSet(state.time, book.symbol, *figures))


def closing_bounds(book: Book) -> tuple[int, int]:
    """Give the lowest and highest price of a LULD or Hybrid Closing Cross; 0 for no bound.

    These are the Benchmark Prices of 4754(b)(6)(E) and the Threshold Prices of 4754(b)(7)(E).
    """
    status = book.halt
    bounds = {sign: status.collars.get(sign, 0) for sign in (1, -1)}
    step = _step(status.collar_reference, CLOSING_PERCENT)
    for sign in (status.widened,) if status.state is TradingState.PAUSED else (1, -1):
        if bounds[sign]:
            bounds[sign] = _nearest(bounds[sign] + sign * step, book.increments)
    return book.increments.round(-1, bounds[-1]), book.increments.round(1, bounds[1])


def _five_percent(reference: int) -> int:
    if reference <= 3 * DOLLAR:
        return 15 * CENT
    return (reference * 5 // 100 + CENT // 2) // CENT * CENT


def _step(reference: int, percent: int) -> int:
    return max(DOLLAR if reference > DOLLAR else 50 * CENT, reference * percent // 100)


def _nearest(price: int, increments: Increments) -> int:
    return max(rounded(price, increments), 1)
