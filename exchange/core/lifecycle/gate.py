"""The checks that every execution passes, however its two orders came to meet.

An order on the book is checked by `resting_price`, and the order that takes it by
`lawful_price`. Orders that are never ranked, and so trade at a given price or not at all, are
checked by `allows`.
"""

from exchange.core.attributes import fixed_midpoint
from exchange.core.book import Book
from exchange.core.lifecycle.pricing import current_price, review_peg
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Unpriced, is_managed
from exchange.core.order_types.non_displayed import SWEPT
from exchange.core.prices import crosses, less_aggressive
from exchange.core.regulation.price_controls import allowed
from exchange.core.terms import Peg


def lawful_price(order: Order, price: int, book: Book) -> int:
    """Cap a price at the order's own bounds and at other markets' quotes: Rule 611."""
    price, away = _bounded_price(order, price, book), book.protected_quote(order)
    if not crosses(order.sign, price, away):
        return price
    # 4703(d) lets a midpoint order use the exception for a crossed market, Rule 611(b)(4).
    return price if order.terms.peg is Peg.MIDPOINT and book.is_crossed() else away


def resting_price(entry: BookEntry, taker: Order, book: Book, trade_at: bool) -> int:
    """Give the best price at which a resting entry may execute now, or 0 if there is none.

    `trade_at` says whether the Trade-at prohibition binds this taker.
    """
    if entry.displayed != entry.ranked:
        price = _non_displayed_price(entry, book)
        if crosses(taker.sign, entry.displayed, price) or not entry.displayed:
            barred = trade_at and not book.regime.allows_unquoted(price, book, taker)
            if price and not barred:
                return price
    # A displayed price is firm, even for a short sale that the bid has reached: 4763(f).
    sign = entry.order.sign
    return 0 if crosses(sign, entry.displayed, book.bands.limits[sign]) else entry.displayed


def trades_through(entry: BookEntry, book: Book) -> bool:
    """Whether executing a displayed entry would trade through another market's quote.

    It would if that quote has crossed the entry while the NBBO is not crossed.
    """
    sign = entry.order.sign
    overtaken = entry.displayed and crosses(sign, entry.displayed, book.away.protected[-sign])
    return bool(overtaken) and not book.is_crossed()


def meets_minimum(order: Order, shares: int) -> bool:
    """Whether one contra order of this size is enough for an order that has posted: 4703(e)."""
    minimum = order.terms.minimum_quantity
    return not minimum or shares >= min(minimum, order.leaves)


def allows(one: Order, other: Order, shares: int, price: int, book: Book) -> bool:
    """Whether two orders may trade so many shares at this price, away from the ranked book."""
    return book.regime.allows_unquoted(price, book) and all(
        meets_minimum(order, shares) and lawful_price(order, price, book) == price
        for order in (one, other)
    )


def stands(entry: BookEntry, book: Book) -> bool:
    """Whether an entry's peg, if it has one, still lets it trade at its ranked price."""
    return _pegged_price(entry, book) == entry.ranked


def _bounded_price(order: Order, price: int, book: Book) -> int:
    """Cap a price at the limit, the collar, the price band and the Permitted Price."""
    sign, terms = order.sign, order.terms
    has_discretion = terms.discretion_price or terms.discretion_peg
    if not has_discretion:
        price = less_aggressive(sign, price, order.limit)
    return allowed(order, less_aggressive(sign, price, order.collar), book)


def _non_displayed_price(entry: BookEntry, book: Book) -> int:
    """Give the best price at which an entry may execute undisplayed, or 0 if there is none."""
    order = entry.order
    price = _pegged_price(entry, book)
    if not price:
        return 0
    swept = entry.reason is SWEPT
    price = _bounded_price(order, price, book) if swept else lawful_price(order, price, book)
    # A minimum or a Post-Only Order can leave it crossing Nasdaq's own Protected Quotation.
    price = less_aggressive(order.sign, price, book.own_quote(-order.sign))
    return book.regime.execution_price(order.sign, price, book)


def _pegged_price(entry: BookEntry, book: Book) -> int:
    """Give an entry's price, allowing for a peg whose quote has moved since its last review."""
    order = entry.order
    if not order.terms.peg:
        return entry.ranked
    if fixed_midpoint.is_suspended(order, book):
        return 0
    if review_peg(entry, book) is None:
        return entry.ranked
    if book.settling:
        return 0  # its own turn to be repriced is coming
    price = current_price(order, book)
    if isinstance(price, Unpriced):
        # The taker may itself have been the missing quote, until the replace that is under way.
        return 0 if book.national_best(-order.sign) else entry.ranked
    if not crosses(order.sign, entry.ranked, price):
        return entry.ranked
    return price if is_managed(order) else 0
