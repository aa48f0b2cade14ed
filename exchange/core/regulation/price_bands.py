"""Limit Up-Limit Down, 4120(a)(12): where the bands are, and when a symbol is at one."""

from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Alarm, AlarmKind
from exchange.core.lifecycle import watching
from exchange.core.prices import CENT, DOLLAR, MAX_PRICE
from exchange.core.terms import SECOND_NS
from exchange.core.trading_day.schedule import Phase

WINDOW_S: Final = 300
LEAST_BETWEEN_CHANGES_NS: Final = 30 * SECOND_NS
LIMIT_STATE_NS: Final = 15 * SECOND_NS


def set_reference(book: Book, price: int) -> None:
    book.bands.reference, book.bands.changed = price, book.exchange_state.time
    place(book)


def restart(book: Book, price: int) -> None:
    """Set the reference price and forget earlier trades, as at an opening or a reopening."""
    book.bands.trades.clear()
    book.bands.pauses = 0
    set_reference(book, price)


def place(book: Book) -> None:
    """Set the bands about the reference price. They are frozen during a Limit State."""
    bands = book.bands
    applies = (
        book.rulebook.protections.price_bands and book.exchange_state.phase is Phase.MARKET_HOURS
    )
    if not applies or not bands.reference:
        bands.pauses = 0
        limits = {1: 0, -1: 0}
    elif bands.pauses:
        return
    else:
        limits = {sign: _band(sign, book) for sign in (1, -1)}
    if limits != bands.limits:
        bands.limits = limits
        watching.on_price_bands(book)


def _band(sign: int, book: Book) -> int:
    """Compute the upper band for a `sign` of 1, or the lower for -1; 0 if it is out of range."""
    reference, close = book.bands.reference, book.previous_close or book.bands.reference
    if close > 3 * DOLLAR:
        hundredths = reference * (5 if book.security.tier == 1 else 10)
    elif close >= 75 * CENT:
        hundredths = reference * 20
    else:
        hundredths = min(reference * 75, 15 * CENT * 100)
    exact = reference * 100 + sign * hundredths * (2 if _is_doubled(book, close) else 1)
    unit = CENT if exact >= DOLLAR * 100 else 1
    nearest = (exact + unit * 50) // (unit * 100) * unit
    band = book.increments.round(sign, nearest)
    return band if 0 < band <= MAX_PRICE else 0


def _is_doubled(book: Book, close: int) -> bool:
    state = book.exchange_state
    if not state.wide_bands or book.rulebook.edition.all_bands_double:
        return state.wide_bands
    near_close = state.day is not None and state.time >= state.day.narrow_until
    return near_close and (book.security.tier == 1 or close <= 3 * DOLLAR)


def record_trade_price(book: Book, price: int) -> None:
    """Add a trade to the five-minute mean that moves the reference price."""
    bands, second = book.bands, book.exchange_state.time // SECOND_NS
    if bands.trades and (last := bands.trades[-1])[0] == second:
        last[1] += price
        last[2] += 1
    elif book.rulebook.protections.price_bands and book.exchange_state.phase is Phase.MARKET_HOURS:
        bands.trades.append([second, price, 1])
        _look_at(book, (second + 1) * SECOND_NS)


def look(book: Book) -> None:
    """Move the reference price to the mean of the last five minutes, once that is 1% away."""
    bands, now = book.bands, book.exchange_state.time
    if now != bands.next_look:
        return
    bands.next_look = 0
    while bands.trades and (bands.trades[0][0] + WINDOW_S) * SECOND_NS <= now:
        bands.trades.popleft()
    if not bands.trades or book.exchange_state.phase is not Phase.MARKET_HOURS:
        return
    second = now // SECOND_NS  # more trades may yet join those of this second
    due = second + 1 if bands.trades[-1][0] == second else bands.trades[0][0] + WINDOW_S
    _look_at(book, due * SECOND_NS)
    mean = sum(trade[1] for trade in bands.trades) // sum(trade[2] for trade in bands.trades)
    if abs(mean - bands.reference) * 100 < bands.reference or not book.trading:
        return
    earliest = bands.changed + LEAST_BETWEEN_CHANGES_NS if bands.reference else now
    if bands.pauses or now < earliest:
        _look_at(book, max(earliest, now + SECOND_NS))
    else:
        set_reference(book, mean)


def _look_at(book: Book, time: int) -> None:
    if not book.bands.next_look or time < book.bands.next_look:
        book.bands.next_look = time
        book.exchange_state.schedule(Alarm(time, AlarmKind.PRICE_BANDS, book.symbol))


def limit_state(book: Book) -> int:
    """Give 1 if the best bid is at the upper band, -1 if the offer is at the lower, else 0."""
    for sign, band in book.bands.limits.items():
        if band and book.national_best(sign) == band and not book.is_crossed():
            return sign
    return 0


def watch_limit_state(book: Book) -> bool:
    """Start or end a Limit State, and give whether one ended, which may move the bands."""
    bands = book.bands
    if not bands.touched:
        return False
    if limit_state(book):
        if not bands.pauses:
            bands.pauses = book.exchange_state.time + LIMIT_STATE_NS
            book.exchange_state.schedule(Alarm(bands.pauses, AlarmKind.LIMIT_STATE, book.symbol))
        return False
    bands.touched = any(
        band and (book.sides[sign].reaches(band) or book.away.best[sign] == band)
        for sign, band in bands.limits.items()
    )
    if not bands.pauses:
        return False
    bands.pauses = 0
    place(book)
    return True
