"""When the imbalance messages of the open and the close go out: 4752(d)(1), 4754(b)(1), 4755(b)."""

from collections.abc import Iterable, Iterator
from typing import Final

from exchange.core.book import Book
from exchange.core.crosses import extended_close, imbalance, official_close, reference_prices
from exchange.core.events.market import TradingState
from exchange.core.rulebook import Edition
from exchange.core.terms import SECOND_NS, Cross
from exchange.core.trading_day.schedule import TradingDay

EARLY_EVERY_NS: Final = 10 * SECOND_NS


def times(now: int, day: TradingDay, edition: Edition, books: Iterable[Book]) -> Iterator[int]:
    """Yield the next time at which each series of messages is due."""
    series = [
        (day.open - edition.opening_lock_in_ns, day.opening_cut_off, EARLY_EVERY_NS),
        (day.opening_cut_off, day.open, SECOND_NS),
        (day.close - edition.closing_lock_in_ns, day.closing_cut_off, EARLY_EVERY_NS),
        (day.closing_cut_off, day.close, SECOND_NS),
    ]
    if now >= day.close and any(book.extended_close.price for book in books):
        end = day.close + extended_close.LASTS_NS
        series.append((day.close, end, extended_close.IMBALANCE_EVERY_NS))
    for start, end, every in series:
        if now < end:
            yield start if now < start else now - (now - start) % every + every


def publish(book: Book, day: TradingDay) -> None:
    """Publish the message that is due now, and keep the prices that later rules need."""
    now, edition = book.exchange_state.time, book.rulebook.edition
    if now > day.close:
        _step_extended_close(book, day)
        return
    official_close.sample_midpoint(book, day)
    if book.recorded_crosses:  # the recording has the messages
        return
    if not (book.waiting or book.halted) or book.halt.state is TradingState.HALTED:
        return
    if now < day.open:
        cross, cut_off = Cross.OPENING, day.opening_cut_off
        lock_in = day.open - edition.opening_lock_in_ns
    else:
        cross, cut_off = Cross.CLOSING, day.closing_cut_off
        lock_in = day.close - edition.closing_lock_in_ns
    match = imbalance.publish(book, cross, early=now < cut_off)
    if match and now in (lock_in, cut_off):
        reference_prices.keep(book, cross, match.price, match.imbalance, early=now < cut_off)


def _step_extended_close(book: Book, day: TradingDay) -> None:
    if not book.extended_close.price:
        return
    if book.exchange_state.time < day.close + extended_close.LASTS_NS:
        extended_close.publish(book)
    else:
        extended_close.end(book)
