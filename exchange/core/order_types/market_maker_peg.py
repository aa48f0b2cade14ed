"""Market Maker Peg Order, 4702(b)(7): a quote that keeps within the band of Rule 4613(a)(2)."""

from itertools import chain
from typing import Final

from exchange.core.attributes.pegging import pegged_price
from exchange.core.book import Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Placement, Unpriced
from exchange.core.order_types.price_to_display import PriceToDisplay
from exchange.core.prices import DOLLAR, crosses, divide, less_aggressive, more_aggressive
from exchange.core.reasons import (
    CancelCause,
    CancelReason,
    Reason,
    RejectCause,
    RejectReason,
    Tallied,
)
from exchange.core.regulation.price_controls import BAND, allowed

_RULE: Final = "4702(b)(7)(A)"
# Percentages are in basis points.
_WHOLE: Final = 10_000
_DRIFT: Final = 150  # the Defined Limit, less the Designated Percentage
_NEAREST: Final = 400

FROM_NBBO: Final = Tallied(_RULE, "It is set the Designated Percentage away from the NBBO.")
FROM_LAST_PRICE: Final = Reason(
    _RULE,
    "With no NBBO on its side, it is set the Designated Percentage away from a later and "
    "better odd lot, or else the last sale, or else the previous close.",
)
TOO_FAR: Final = Reason(_RULE, "Its distance from the Reference Price reached the Defined Limit.")
TOO_NEAR: Final = Reason(_RULE, "The Reference Price came nearer to it than 4%.")
NBBO_GONE: Final = Reason(_RULE, "The quote that was its Reference Price is gone.")
NO_REFERENCE_PRICE: Final = Unpriced(
    RejectReason(_RULE, "There is no Reference Price.", RejectCause.NO_PEG_PRICE),
    CancelReason(_RULE, "There is no longer a Reference Price.", CancelCause.SYSTEM),
)
LIMIT_OUTSIDE: Final = Unpriced(
    RejectReason(_RULE, "Its limit is not within the Designated Percentage.", RejectCause.PRICE),
    CancelReason(_RULE, "Its limit is outside the Defined Limit.", CancelCause.SYSTEM),
)
LIMIT_NOT_WITHIN: Final = Unpriced(
    LIMIT_OUTSIDE.reject, CancelReason(_RULE, LIMIT_OUTSIDE.reject.why, CancelCause.SYSTEM)
)
OFFSET_TOO_PASSIVE: Final = RejectReason(
    _RULE, "Its offset is less aggressive than the Designated Percentage.", RejectCause.PEG
)


def designated_percentage(book: Book) -> int:
    """Give how far from the Reference Price the order is set, in basis points."""
    if book.security.tier == 1:
        return 2000 if book.exchange_state.wide_bands else 800
    return 3000 if 0 < book.previous_close < DOLLAR else 2800


def _quoted_reference(order: Order, book: Book) -> int:
    """Give the NBBO on the order's side, leaving out the Market Maker Pegs priced from it.

    If they counted, they would chase one another away from the market.
    """
    sign = order.sign
    pegs = book.sides[sign].tallies.get(FROM_NBBO, {})
    itself = [entry for entry in order.entries if entry.reason is not FROM_NBBO]
    return more_aggressive(sign, book.own_quote_without(sign, pegs, itself), book.away.best[sign])


def _bettered_at(order: Order, book: Book) -> int:
    """Give the best price of a later displayed order that betters this peg, or 0.

    For a peg that is the NBBO, "any Displayed Order" that betters it is a Reference Price.
    """
    if order.leaves < book.round_lot:
        return 0
    sign, best = order.sign, 0
    for level in book.sides[sign].levels_through(order.price + sign):
        if best and sign * best >= level.key:
            break  # no order displays a better price than it ranks at
        for entry in chain(level.displayed, level.hidden):
            if entry.reference > order.reference and entry.order is not order:
                best = more_aggressive(sign, best, entry.displayed)
    return best if best and crosses(sign, best, order.price) else 0


def _reference_price(order: Order, book: Book) -> int:
    quoted = _quoted_reference(order, book)
    if not quoted or crosses(order.sign, order.price, quoted):
        quoted = _bettered_at(order, book) or quoted
    return quoted or book.last_sale or book.previous_close


def _awaits_reference_price(entry: BookEntry, book: Book) -> bool:
    """Whether a peg not priced from the NBBO has become the NBBO, with nothing bettering it."""
    sign = entry.order.sign
    is_best = book.national_best(sign) == entry.displayed != book.away.best[sign]
    return entry.reason is not FROM_NBBO and is_best and not _bettered_at(entry.order, book)


def _away_from(reference: int, percentage: int, sign: int, book: Book) -> int:
    """Give the price a percentage from the Reference Price, rounded to stay within it."""
    return book.increments.round(
        -sign, divide(-sign, reference * (_WHOLE - sign * percentage), _WHOLE)
    )


def _reaches_defined_limit(price: int, reference: int, sign: int, book: Book) -> bool:
    beyond = (
        sign * (reference - price) * _WHOLE - (designated_percentage(book) + _DRIFT) * reference
    )
    return beyond > 0 or (
        beyond == 0 and book.rulebook.edition.market_maker_peg_resets_at_defined_limit
    )


def _stays_at_inside(entry: BookEntry, quoted: int, book: Book) -> bool:
    """Whether a round lot has become the NBBO, and no better Reference Price has come since."""
    order = entry.order
    if not book.rulebook.edition.market_maker_peg_stays_at_inside or entry.shares < book.round_lot:
        return False
    bettered = crosses(order.sign, quoted or entry.displayed, entry.displayed)
    return entry.reason is FROM_NBBO and not bettered and not _bettered_at(order, book)


class MarketMakerPeg(PriceToDisplay):
    """The rules of a Market Maker Peg Order.

    With an offset of its own, it is a Price to Display Order with Primary Pegging.
    """

    def __init__(self) -> None:
        super().__init__("4702(b)(7)")

    def reject_reason(self, order: Order, book: Book) -> RejectReason | None:
        """Check the Reference Price, the limit and the offset of an arriving order."""
        sign, reference = order.sign, _reference_price(order, book)
        if not reference:
            return NO_REFERENCE_PRICE.reject
        percentage = designated_percentage(book)
        if sign * order.limit < sign * _away_from(reference, percentage, sign, book):
            return LIMIT_OUTSIDE.reject
        if -sign * order.terms.peg_offset * _WHOLE > percentage * reference:
            return OFFSET_TOO_PASSIVE
        return None

    def price(self, order: Order, book: Book) -> int | Unpriced:
        sign, reference = order.sign, _reference_price(order, book)
        if not reference:
            return NO_REFERENCE_PRICE
        price = _away_from(reference, designated_percentage(book), sign, book)
        if book.rulebook.edition.market_maker_peg_rechecks_limit:
            if crosses(sign, price, order.limit):
                return LIMIT_NOT_WITHIN
        elif _reaches_defined_limit(order.limit, reference, sign, book):
            return LIMIT_OUTSIDE
        if order.terms.peg:
            return pegged_price(order, book)
        return allowed(order, less_aggressive(sign, price, order.limit), book)

    def place(self, order: Order, book: Book) -> Placement | CancelReason:
        place = super().place(order, book)
        if isinstance(place, CancelReason) or place[2] is not self.at_price or order.terms.peg:
            return place
        return place[0], place[1], FROM_NBBO if _quoted_reference(order, book) else FROM_LAST_PRICE

    def review(self, entry: BookEntry, book: Book) -> Reason | None:
        order = entry.order
        if order.terms.peg:
            return super().review(entry, book)
        if crosses(order.sign, entry.displayed, book.bands.limits[order.sign]):
            return BAND.followed
        if entry.reason is self.adjusted and (follows := super().review(entry, book)):
            return follows
        quoted = _quoted_reference(order, book)
        if entry.reason is FROM_NBBO and quoted and not self._drift(entry, quoted, book):
            return None  # the usual case, which every change of the quote asks of every peg
        if _awaits_reference_price(entry, book) or _stays_at_inside(entry, quoted, book):
            return None
        price = self.price(order, book)
        if isinstance(price, Unpriced) and price is not LIMIT_NOT_WITHIN:  # that waits for a reset
            return price.resting
        if entry.reason is FROM_NBBO and not quoted:
            return NBBO_GONE
        if entry.reason is FROM_LAST_PRICE and quoted:
            # Its wait is over, whether or not it has to move.
            book.sides[order.sign].set_reason(entry, FROM_NBBO)
            book.exchange_state.record_silent_change(order)
        if price == entry.displayed:
            return None
        return self._drift(entry, _reference_price(order, book), book)

    def _drift(self, entry: BookEntry, reference: int, book: Book) -> Reason | None:
        """Say whether an entry is now too far from its Reference Price, or too near."""
        sign = entry.order.sign
        if _reaches_defined_limit(entry.displayed, reference, sign, book):
            return None if entry.reason is self.adjusted else TOO_FAR  # slid, it can go no nearer
        nearest = _away_from(reference, _NEAREST, sign, book)
        return TOO_NEAR if sign * entry.displayed > sign * nearest else None
