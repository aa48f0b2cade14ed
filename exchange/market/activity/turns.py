"""Times a symbol's turns. They depend on nothing that has happened, so a restart keeps them."""

from typing import Final

from exchange.core.book import Book
from exchange.core.terms import SECOND_NS
from exchange.core.trading_day.schedule import Phase, TradingDay
from exchange.market.activity import crossing, draws
from exchange.market.activity.profile import HALF_HOUR_NS, volume_at

TURNS_PER_S: Final = {"calm": 4, "busy": 50}


def is_asleep(book: Book) -> bool:
    """Return whether it is outside the Day Session, the only one that the crowd trades in."""
    return book.exchange_state.phase in (Phase.CLOSED, Phase.NIGHT)


def eve(book: Book, day: TradingDay) -> int:
    """Return the time of the turn that adjusts the price, just before corporate actions apply."""
    night = book.rulebook.night
    return (day.start if night is None else night.start(day)) - 1


def next_turn(book: Book, name: str, activity: str, now: int, least_ns: int) -> int:
    """Return the time of the next turn, which is never after the day's next scheduled event."""
    day = book.exchange_state.day
    if day is not None and is_asleep(book):
        return eve(book, day) if now < eve(book, day) else max(day.start, now + 1)
    # Each slot of a half hour has one turn, at a random place.
    after = now + least_ns
    begun = after - after % HALF_HOUR_NS
    slot_ns = int(SECOND_NS / TURNS_PER_S[activity] / volume_at(day, after))
    slot = after - (after - begun) % slot_ns
    while (due := slot + int(draws.uniform(f"{name} turn {slot}") * slot_ns)) <= after:
        slot += slot_ns
    due = min(due, begun + HALF_HOUR_NS)
    if day is None:
        return due
    fixed = day.open, day.close, day.end, *crossing.times(day)
    return min(at for at in (due, *fixed) if at > now)
