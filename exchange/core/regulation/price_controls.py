"""How price bands, 4120(a)(12), and the short sale price test, 4763, hold back an order's price."""

from typing import Final

from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Slide, is_managed, remain_or_cancel
from exchange.core.prices import crosses, less_aggressive
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.terms import Side
from exchange.core.trading_day.schedule import STAYS

_SHORT: Final = Side.SELL_SHORT


class Control:
    """The reasons that an order is given when a price band or the short sale test binds it."""

    def __init__(self, rule: str, bound: str) -> None:
        self.held_back: Final = Reason(rule, f"It may not be priced beyond {bound}.")
        self.followed: Final = Reason(rule, f"It is repriced, since {bound} moved.")
        self.overtaken: Final = CancelReason(
            rule,
            f"It is now beyond {bound}, and on OUCH and FLITE it cannot be repriced.",
            CancelCause.REGULATORY,
        )
        self.canceled_back: Final = CancelReason(
            rule,
            f"It was held to {bound}, which moved away, and this port chose a cancel back.",
            CancelCause.SYSTEM,
        )


BAND: Final = Control("4120(a)(12)", "the price band")
SHORT_SALE: Final = Control("4763", "the Permitted Price, one increment above the best bid")
SWEEP_NOT_REPRICED: Final = CancelReason(
    "4763", "A short ISO is not repriced to the Permitted Price.", CancelCause.REGULATORY
)


def is_restricted(order: Order, book: Book) -> bool:
    """Whether an order is a short sale under the short sale price test."""
    return book.short_sale.days_left > 0 and order.side is _SHORT


def permitted_price(order: Order, price: int, book: Book) -> int:
    """Raise a restricted short sale's price to one increment above the best bid, if need be."""
    bid = book.national_best(1) if is_restricted(order, book) else 0
    return book.increments.behind(-1, bid) if bid and price <= bid else price


def allowed(order: Order, price: int, book: Book) -> int:
    """Give the price nearest to `price` that the price bands and the short sale test allow."""
    price = less_aggressive(order.sign, price, book.bands.limits[order.sign])
    return permitted_price(order, price, book) if book.short_sale.days_left else price


def binding(order: Order, book: Book) -> Control:
    """Give the control that has kept an order that is not pegged from its limit."""
    at_band = order.price == book.bands.limits[order.sign]
    return SHORT_SALE if is_restricted(order, book) and not at_band else BAND


def overtaken(order: Order, book: Book) -> Reason | None:
    """Say why a managed order may no longer post at its last price, or give None if it may."""
    price = allowed(order, order.price, book)
    if price == order.price:
        return None
    return BAND.followed if price == book.bands.limits[order.sign] else SHORT_SALE.followed


def _is_at_own_price(entry: BookEntry) -> bool:
    """Whether an entry ranks at its order's price, and has not slid.

    With Reserve Size, `order.price` is only that of the entry that was last repriced.
    """
    slid = isinstance(entry.reason, Slide) or entry.reason is STAYS
    return not slid and (entry.ranked == entry.order.price or entry.order.terms.max_floor > 0)


def _follows(order: Order, control: Control, book: Book) -> bool:
    """Whether an order is repriced when this control moves, rather than left or canceled."""
    on_any_port = book.rulebook.edition.short_sale_follows_bid_on_any_port
    return is_managed(order) or (control is SHORT_SALE and on_any_port)


def review(entry: BookEntry, book: Book) -> Reason | None:
    """Say why a band or the short sale test moves or cancels an unpegged entry, if one does."""
    order, sign = entry.order, entry.order.sign
    price = allowed(order, order.limit, book)
    if crosses(sign, entry.ranked, book.bands.limits[sign]):
        return BAND.followed if is_managed(order) else BAND.overtaken
    if crosses(sign, entry.ranked, price):
        if entry.displayed == entry.ranked:
            return None  # a short sale that was above the bid when first displayed may stay
        return SHORT_SALE.followed if _follows(order, SHORT_SALE, book) else SHORT_SALE.overtaken
    if _is_at_own_price(entry) and crosses(sign, price, entry.ranked):
        lifted = order.side is _SHORT and book.short_sale.changed == book.exchange_state.time
        control = SHORT_SALE if lifted or is_restricted(order, book) else BAND
        return (
            control.followed
            if _follows(order, control, book)
            else remain_or_cancel(order, control.canceled_back)
        )
    return None
