"""Decides which resting orders must be looked at again, and when.

An entry whose price follows the market is in `book.watched`, and is reviewed whenever anything
in `_market` changes. Any other entry costs nothing until a quote or a price band reaches it, or
the short sale price test begins. Each of those puts it in `book.unreviewed`.
"""

from typing import Final

from exchange.core.book import IN_HALT, Book
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import Slide, locks_by_design
from exchange.core.order_types.market_maker_peg import FROM_NBBO
from exchange.core.order_types.non_displayed import AT_PRICE, SWEPT
from exchange.core.prices import BidAndOffer
from exchange.core.regulation.price_controls import is_restricted
from exchange.core.terms import OrderType, Side

_MARKET_MAKER_PEG: Final = OrderType.MARKET_MAKER_PEG


def watch_if_dependent(entry: BookEntry, book: Book) -> None:
    """Watch an entry that has just taken its place, if its price depends on the market."""
    order, terms = entry.order, entry.order.terms
    pegged = terms.peg is not None or terms.order_type is _MARKET_MAKER_PEG
    adjusted = order.price != order.limit or isinstance(entry.reason, Slide)
    if pegged or adjusted or is_restricted(order, book):
        book.watched[entry] = None
        book.unreviewed[entry] = None
    if entry.displayed == book.bands.limits[order.sign]:
        book.bands.touched = True


def watch_if_locking(entry: BookEntry, book: Book) -> None:
    """Watch an entry that was barred from the orders it locks, to take them once it may."""
    order = entry.order
    if book.sides[-order.sign].reaches(entry.ranked) and not locks_by_design(order):
        book.locking[entry] = None


def keep_watching(entry: BookEntry, book: Book) -> None:
    """Watch an entry that a review left in place, if the symbol's regime now governs it.

    That happens when a quote has come to lock it.
    """
    if entry not in book.watched and book.regime.governs(entry, book):
        book.watched[entry] = None
        book.exchange_state.record_silent_change(entry.order)


def on_away_quote(book: Book, before: BidAndOffer, venue: str = "") -> None:
    """Mark for review the hidden entries that other markets' quotes now lock or cross.

    `before` is `book.away.protected` as it was.
    """
    book.may_react = bool(book.reactive)
    book.bands.touched = True
    for sign in (1, -1):
        side, protected = book.sides[sign], book.away.protected[-sign]
        if protected and protected != before[-sign]:
            for level in side.levels_through(protected):
                book.unreviewed.update({e: None for e in level.hidden if not e.displayed})
        if quoted := book.away.protected_price(venue, -sign):
            # A hidden ISO did not sweep this new quote. Under Trade-at, a lock is enough to bar it.
            levels = side.levels_through(quoted if book.regime.trade_at else quoted + sign)
            for entry in [e for level in levels for e in level.hidden if e.reason is SWEPT]:
                entry.reason = AT_PRICE
                book.unreviewed[entry] = None
                book.exchange_state.record_silent_change(entry.order)


def on_resumption(book: Book) -> None:
    """Mark for review the entries that were made in a halt, if that halt is over."""
    for side in book.sides.values():
        if book.trading and IN_HALT in side.tallies:
            book.unreviewed.update({e: None for e in side.entries() if e.reason is IN_HALT})


def on_price_bands(book: Book) -> None:
    """Mark for review the entries that are beyond the new price bands."""
    book.bands.touched = True
    for sign, band in book.bands.limits.items():
        for level in book.sides[sign].levels_through(band + sign) if band else ():
            book.unreviewed.update(dict.fromkeys([*level.displayed, *level.hidden]))


def on_short_sale_test(book: Book) -> None:
    """Mark every short sale for review, when the short sale price test changes."""
    for entry in book.sides[-1].entries():
        if entry.order.side is Side.SELL_SHORT:
            on_remarking(entry, book)


def on_remarking(entry: BookEntry, book: Book) -> None:
    """Mark an entry for review, when the short sale price test begins or ceases to apply."""
    book.may_react = bool(book.reactive)
    book.watched[entry] = None
    book.unreviewed[entry] = None


def due_for_review(book: Book) -> dict[BookEntry, None]:
    """Give the entries that a change since the last call may have moved."""
    entries, book.unreviewed = book.unreviewed, {}
    if (book.watched or book.reactive) and (market := _market(book)) != book.reviewed_market:
        book.reviewed_market = market
        book.may_react = bool(book.reactive)
        entries.update(book.watched)
    return entries


def due_to_route(book: Book) -> list[Order]:
    """Give the orders with a reactive option that a quote may now lock or cross."""
    if book.may_react:
        return list(book.reactive)
    # A pegged range is measured without the order's own shares, which `_market` cannot follow.
    return [it for it in book.discretionary if it.terms.discretion_peg and it in book.reactive]


def _market(book: Book) -> tuple[int, ...]:
    """List all that an order's price, place or routing can depend on."""
    market = [
        book.last_sale,
        book.previous_close,
        book.exchange_state.wide_bands,
        *book.bands.limits.values(),
    ]
    for sign in (1, -1):
        side = book.sides[sign]
        market += book.away.best[sign], book.away.protected[sign]
        market += side.best_displayed(), book.own_quote(sign)
        if pegs := side.tallies.get(FROM_NBBO):
            market.append(book.own_quote_without(sign, pegs))
        if not book.rulebook.edition.post_only_locks_non_displayed:
            market.append(side.best_ranked())
    return tuple(market)
