"""Reviews resting orders when the market moves, and re-enters those that must move: 4702(a)."""

from collections.abc import Iterable
from itertools import groupby
from typing import Final, NamedTuple

from exchange.core.attributes import discretion, reserve
from exchange.core.book import IN_HALT, Book
from exchange.core.events import Repriced
from exchange.core.lifecycle import watching
from exchange.core.lifecycle.change_limit import count_change
from exchange.core.lifecycle.pricing import (
    MARKET_MAKER_PEG,
    must_stay_held,
    reprice,
    review_peg,
    rules_for,
)
from exchange.core.lifecycle.processing import process
from exchange.core.order import BookEntry, Order
from exchange.core.order_types.base import InTimePriority, Slide, WholeOrder
from exchange.core.order_types.non_displayed import RETREATED, review_hidden
from exchange.core.reasons import CancelReason, Reason
from exchange.core.regulation import price_controls, resumption
from exchange.core.terms import OrderType, Peg

RELEASED: Final = Reason("4703(d)", "The NBBO gives it a price again, so it goes on the book.")
_NO_CAUSE_TO_ROUTE: Final = (RETREATED, discretion.REPOSTED)


class Move(NamedTuple):
    """An entry that must be re-entered or canceled, and why."""

    entry: BookEntry
    reason: Reason


def reenter(order: Order, book: Book, why: Reason) -> None:
    """Reprice an order's unbooked shares, count the change, and process them as a new order."""
    if order.unbooked and reprice(order, book) and count_change(order, book):
        # An order that steps back from another market's quote routes only if it is reactive.
        retreats = why in _NO_CAUSE_TO_ROUTE or book.regime.is_retreat(why)
        routes = order in book.reactive or not retreats
        process(order, book, event=Repriced, why=why, routes=routes)


def review(book: Book) -> bool:
    """Re-enter or cancel the entries that the market has moved; give whether to look again."""
    moves = _find_moves(book)
    if not moves:
        return bool(book.unreviewed)
    # All leave before any returns, or one would trade with another at a stale price.
    orders: dict[Order, Reason] = {}
    for entry, reason in _in_order_of_reentry(moves, book):
        if not entry.shares:
            continue
        if isinstance(reason, CancelReason):
            book.cancel(entry.order, entry.order.leaves, reason)
            continue
        alone = reason is resumption.RESUMED and not entry.order.terms.max_floor
        if isinstance(reason, WholeOrder) or (entry.displayed and not alone):
            book.withdraw_all(entry.order, reason)
        else:
            book.withdraw(entry, entry.shares, reason)
        orders.setdefault(entry.order, reason)
    for order, reason in orders.items():
        reenter(order, book, reason)
    return True


def _find_moves(book: Book) -> list[Move]:
    """List the entries that are due for review and must move.

    Displayed orders set the NBBO, so while any of them must move, hidden pegs wait a round.
    """
    due = [entry for entry in watching.due_for_review(book) if entry.shares]
    moves = _moves_among([entry for entry in due if not _is_hidden_peg(entry)], book)
    pegs = [entry for entry in due if _is_hidden_peg(entry)]
    if any(move.entry.displayed for move in moves):
        book.unreviewed.update(dict.fromkeys(pegs))
        return moves
    return moves + _moves_among(pegs, book)


def _is_hidden_peg(entry: BookEntry) -> bool:
    return entry.order.terms.peg is not None and not entry.displayed


def _moves_among(entries: list[BookEntry], book: Book) -> list[Move]:
    moves = []
    for entry in entries:
        if reason := _reason_to_move(entry, book):
            moves.append(Move(entry, reason))
        else:
            watching.keep_watching(entry, book)
    return moves


def _reason_to_move(entry: BookEntry, book: Book) -> Reason | None:
    """Say why an entry must be re-entered or canceled, or give None if it stays."""
    order = entry.order
    if entry.reason is IN_HALT:
        return resumption.review(entry, book)
    if order.terms.peg in (Peg.PRIMARY, Peg.MARKET):
        return review_peg(entry, book) or _review_place(entry, book)
    if order.terms.peg or order.terms.order_type is OrderType.MARKET_MAKER_PEG:
        return _review_place(entry, book)
    if reason := price_controls.review(entry, book):
        return reason
    # A band or the bid may have moved without reaching it, which changes how far it could go.
    price, order.price = order.price, price_controls.allowed(order, order.limit, book)
    reason = _review_place(entry, book)
    order.price = price
    return reason


def _review_place(entry: BookEntry, book: Book) -> Reason | None:
    """Ask the symbol's regime, or else the order type, whether an entry must move."""
    order, rules = entry.order, rules_for(entry.order.terms)
    in_reserve = order.terms.max_floor and not entry.displayed
    if book.regime.governs(entry, book):
        place = reserve.place(order, book) if in_reserve else rules.place_on_review(order, book)
        return None if isinstance(place, CancelReason) else book.regime.review(entry, book, place)
    if entry.displayed:
        slid = isinstance(entry.reason, Slide)
        at_percentage = rules is MARKET_MAKER_PEG and not order.terms.peg
        return rules.review(entry, book) if slid or at_percentage else None
    if in_reserve:
        return review_hidden(entry, book, reserve.place(order, book)[0])
    return rules.review(entry, book)


def _in_order_of_reentry(moves: list[Move], book: Book) -> list[Move]:
    """Sort moves for re-entry: by price, and at one price at random, as 4702(a) says.

    Displayed orders set the NBBO, so they go first.
    """
    moves.sort(key=lambda move: move.entry.timestamp)
    # The Permitted Price of a short sale depends on the bid, so under that test bids go first.
    first_sign = 1 if book.short_sale.days_left else moves[0].entry.order.sign

    def place(move: Move) -> tuple[bool, bool, int]:
        sign = move.entry.order.sign
        return not move.entry.displayed, sign != first_sign, -sign * move.entry.ranked

    ordered: list[Move] = []
    for _, group in groupby(sorted(moves, key=place), key=place):
        at_price = list(group)
        in_time = iter([move for move in at_price if isinstance(move.reason, InTimePriority)])
        book.exchange_state.random.shuffle(at_price)
        ordered += (next(in_time) if isinstance(m.reason, InTimePriority) else m for m in at_price)
    return ordered


def release_held(book: Book) -> bool:
    """Re-enter the held orders that have a price again, and give whether there were any."""
    if not book.held or (book.is_crossed() and not book.rulebook.edition.peg_wait_ns):
        return False
    orders = [order for order in book.held if not must_stay_held(order, book)]
    for order in orders:
        del book.held[order]
    book.exchange_state.random.shuffle(orders)
    for order in orders:
        reenter(order, book, RELEASED)
    return bool(orders)


def resting_in_time_order(orders: Iterable[Order]) -> list[Order]:
    """List those of the orders that are on the book with no shares routed away, oldest first."""
    resting = [order for order in orders if order.entries and order.routing is None]
    return sorted(resting, key=lambda order: order.entries[0].timestamp)
