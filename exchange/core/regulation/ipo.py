"""An initial public offering, 4120(b)(4)(C). The operator acts for Nasdaq and the underwriter."""

from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind, AnnounceIpo, ReleaseIpo
from exchange.core.crosses import imbalance
from exchange.core.events.market import IpoAnnounced, TradingState
from exchange.core.lifecycle import validation
from exchange.core.prices import CENT
from exchange.core.regulation import halts
from exchange.core.status import Halt
from exchange.core.terms import SECOND_NS, Cross
from exchange.core.trading_day.schedule import MINUTE_NS, Phase

DISPLAY_ONLY_NS: Final = 10 * MINUTE_NS
WIDEST_BAND: Final = 50 * CENT
NOT_YET_TRADING: Final = "IPO1"
QUOTING: Final = "IPOQ"


def announcement_refusal(command: AnnounceIpo, book: Book) -> str | None:
    """Say why an IPO cannot be announced, or give None if it can."""
    day = book.exchange_state.day
    if not book.rulebook.edition.ipo_cross:
        return "This edition of the rules has no IPO cross."
    if reject_reason := validation.check_price(command.price, book):
        return f"The offering price is not valid. {reject_reason.why}"
    if book.last_sale:
        return f"{book.symbol} has already traded today."
    quoting = command.time + command.wait_ns
    if command.wait_ns < 0 or (day is not None and not day.start <= quoting < day.close):
        return "Quoting must begin between the start of System Hours and the close."
    return None


def release_refusal(command: ReleaseIpo, book: Book) -> str | None:
    """Say which condition of 4120(b)(4)(C)(i) or (ii) is not met, or give None if all are."""
    status, state = book.halt, book.exchange_state
    if not (0 <= command.upper_band <= WIDEST_BAND and 0 <= command.lower_band <= WIDEST_BAND):
        return "A price band must be from $0 to $0.50."
    if status.state is not TradingState.QUOTING or state.time < status.reopens:
        return "The IPO has not yet had its 10 minutes of quoting."
    if state.phase is not Phase.MARKET_HOURS:
        return "An IPO is released only in Market Hours."
    found = imbalance.indication(book, Cross.HALT)
    match = None if found is None else found.reference
    if match and match.market_left:
        return f"{abs(match.market_left)} shares of market orders would not execute."
    if not command.expected_price:
        return None
    if not match or not match.shares:
        return "No orders would execute, so there is no price to compare with the expected one."
    if not -command.lower_band <= match.price - command.expected_price <= command.upper_band:
        return "The cross price is outside the price bands around the expected price."
    return None


def announce(command: AnnounceIpo, book: Book) -> None:
    """Halt a symbol for its IPO, and set the time at which quoting begins."""
    quoting = command.time + command.wait_ns
    _hold(book, command.price, quoting)
    halts.cancel_midpoint_orders(book)
    if command.wait_ns:
        _look_at(book, quoting)
    else:
        _begin_quoting(book)


def postpone(book: Book) -> None:
    """Stop an IPO's quoting until it is announced again. Its orders stay."""
    _hold(book, book.halt.ipo_price, 0)


def look(book: Book) -> None:
    """Begin the quoting when it is due, and then publish the imbalance each second."""
    status, state = book.halt, book.exchange_state
    if not status.ipo_price or state.time != status.next_look:
        return
    if state.phase is Phase.POST_MARKET:
        postpone(book)
    elif status.state is TradingState.HALTED:
        _begin_quoting(book)
    else:
        imbalance.publish(book, Cross.HALT)
        _look_at(book, state.time + SECOND_NS)


def _hold(book: Book, price: int, quoting_time: int) -> None:
    state, halted = book.exchange_state, TradingState.HALTED
    book.halt = Halt(halted, NOT_YET_TRADING, ipo_price=price)
    book.bands.pauses = 0
    book.sync_state()
    state.events.append(
        IpoAnnounced(state.time, book.symbol, halted, NOT_YET_TRADING, price, quoting_time)
    )


def _begin_quoting(book: Book) -> None:
    now, price = book.exchange_state.time, book.halt.ipo_price
    status = Halt(TradingState.QUOTING, QUOTING, now + DISPLAY_ONLY_NS, ipo_price=price)
    halts.set_state(book, status)
    _look_at(book, now + SECOND_NS)


def _look_at(book: Book, time: int) -> None:
    book.halt.next_look = time
    book.exchange_state.schedule(Alarm(time, AlarmKind.IPO, book.symbol))
