"""Reserve Size, 4703(h): a displayed entry, refilled from a hidden one."""

from typing import Final

from exchange.core.book import Book
from exchange.core.lifecycle.pricing import rules_for
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Placement, Slide
from exchange.core.reasons import Reason
from exchange.core.terms import Terms

IN_RESERVE: Final = Reason("4703(h)", "The shares that it does not display rank as hidden.")
SLID_IN_RESERVE: Final = Slide(
    "4703(h)",
    "The shares that it does not display rank as hidden, short of crossing another market.",
)
REPLENISHED: Final = Reason(
    "4703(h)", "Less than a round lot was left on display, so more is drawn from reserve."
)


def terms_for_size(terms: Terms, shares: int) -> Terms:
    """Returns the terms without Reserve Size if the whole order fits its display size."""
    if terms.max_floor and terms.max_floor >= shares:
        return terms._replace(max_floor=0, random_reserve=0)
    return terms


def display_size(order: Order, book: Book) -> int:
    nominal, spread = order.terms.max_floor, order.terms.random_reserve
    if not spread:
        return nominal
    return book.exchange_state.random.randrange(nominal - spread, nominal + spread, book.round_lot)


def is_depleted(order: Order, book: Book) -> bool:
    return sum(entry.shares for entry in order.entries if entry.displayed) < book.round_lot


def hidden_entry(order: Order) -> BookEntry | None:
    return next((entry for entry in order.entries if not entry.displayed), None)


def place(order: Order, book: Book) -> Placement:
    ranked = rules_for(order.terms).marketable_limit(order, book)
    usual = ranked, 0, IN_RESERVE if ranked == order.price else SLID_IN_RESERVE
    return book.regime.hidden(order, book, usual)
