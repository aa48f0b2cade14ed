"""Runs a cross: executes at one price, then cancels the orders that were only for that cross."""

from collections.abc import Iterator
from typing import Final

from exchange.core.book import Book
from exchange.core.crosses import guards, interest
from exchange.core.crosses.interest import Interest, Role
from exchange.core.crosses.price import Auction, Match, sizes_of
from exchange.core.events import ExecutedInCross, Liquidity
from exchange.core.events.market import Crossed
from exchange.core.lifecycle import amendments, last_sale, processing, settling, watching
from exchange.core.lifecycle.pending import awaited_cross
from exchange.core.order import Order
from exchange.core.order_types.base import is_managed
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.terms import Cross, TimeInForce

_RULES: Final = {Cross.OPENING: "4752(d)", Cross.HALT: "4753(b)", Cross.CLOSING: "4754(b)"}
FILLED: Final = {
    cross: Reason(rule, f"It executed in the {cross.title()} Cross.")
    for cross, rule in _RULES.items()
}
LEFT_OVER: Final = {
    cross: CancelReason(rule, f"It was only for the {cross.title()} Cross.", CancelCause.CROSS)
    for cross, rule in _RULES.items()
}
FAILED_PRICE_TESTS: Final = CancelReason(
    "4752(d)(2)(F)", "The opening price failed every price test.", CancelCause.OPENING_PROTECTION
)
HALTED_AT_OPEN: Final = CancelReason(
    "4752(d)", "The symbol was halted at the time of the Opening Cross.", CancelCause.HALTED
)
_FLAGS: Final = {
    (Cross.OPENING, False): Liquidity.OPENING_CROSS,
    (Cross.OPENING, True): Liquidity.OPENING_IMBALANCE_ONLY,
    (Cross.CLOSING, False): Liquidity.CLOSING_CROSS,
    (Cross.CLOSING, True): Liquidity.CLOSING_IMBALANCE_ONLY,
    (Cross.HALT, False): Liquidity.HALT_CROSS,
}


def run(book: Book, cross: Cross) -> int:
    """Run a cross and give its price, or 0 if nothing crossed.

    Call it before the phase or the halt ends.
    """
    everyone = interest.gather(book, cross)
    auction = Auction(sizes_of(everyone), book.increments)
    match = guards.guarded(auction, book, cross) if everyone else None
    tested = match if match and match.shares and cross is Cross.OPENING else None
    if tested and not guards.passes_opening_tests(tested.price, book):
        _fail(everyone, book)
        match = None
    price, shares = (match.price, match.shares) if match and match.shares else (0, 0)
    if match and shares:
        fills = (list(_allocate(everyone, sign, match, auction, cross)) for sign in (1, -1))
        _execute(*fills, price=price, cross=cross, book=book)
    _print(book, cross, shares, price)
    if shares and cross is Cross.CLOSING:
        last_sale.record_sale(book, price)  # the others count once trading has begun
    clear(book, cross, LEFT_OVER[cross])
    return price


def skip(book: Book, cross: Cross) -> None:
    """Report an empty Opening or Closing Cross for a halted symbol, and end the orders for it."""
    _print(book, cross, 0, 0)
    clear(book, cross, HALTED_AT_OPEN if cross is Cross.OPENING else LEFT_OVER[cross])


def clear(book: Book, cross: Cross, why: CancelReason) -> None:
    """Answer the cancels that waited for this cross, and end the orders that end with it."""
    for order in [order for order in book.frozen_cancels if _was_for(order, cross, book)]:
        book.waiting.pop(order, None)
        amendments.resume(order, book.frozen_cancels.pop(order), book)
    for order, wait in list(book.waiting.items()):
        if not _was_for(order, cross, book):
            continue
        ioc = order.terms.time_in_force is TimeInForce.IOC
        if ioc and not order.terms.cross:  # no cross order: it only waited out a halt
            book.cancel(order, order.leaves, processing.IOC_REMAINDER)
        elif ioc or (wait.late and not is_managed(order)):
            book.cancel(order, order.leaves, why)
        else:
            order.terms, wait.late = order.terms._replace(cross=None), False


def release(book: Book) -> None:
    """Put the orders whose wait is over on the book, in time order.

    The book settles before each joins, so none meets a stale price.
    """
    watching.on_resumption(book)
    settling.settle(book)
    for order, wait in list(book.waiting.items()):
        if order.leaves:
            processing.activate(order, wait, book)
            if book.is_unsettled():
                settling.settle(book)


def _was_for(order: Order, cross: Cross, book: Book) -> bool:
    awaited = awaited_cross(order.terms, book)
    return awaited is cross or (awaited is None and cross is Cross.HALT)


def _fail(everyone: list[Interest], book: Book) -> None:
    """Cancel the orders for an Opening Cross whose price failed the price tests."""
    for each in everyone:
        if each.role is not Role.BOOK and each.order.leaves:  # Reserve Size is listed apart
            book.cancel(each.order, each.order.leaves, FAILED_PRICE_TESTS)


def _allocate(
    everyone: list[Interest], sign: int, match: Match, auction: Auction, cross: Cross
) -> Iterator[tuple[Interest, int]]:
    """Yield the shares that each order on one side executes, in priority.

    Market orders; then better prices; then, at the cross price, displayed before hidden.
    """

    def priority(each: Interest) -> tuple[bool, int, bool, int]:
        by_display = cross is Cross.HALT or each.price == match.price
        hidden = each.hidden and by_display and each.price != 0
        return each.price != 0, -sign * each.price, hidden, each.timestamp

    willing = (
        each
        for each in everyone
        if each.sign == sign and (not each.price or sign * each.price >= sign * match.price)
    )
    left, offsetting = match.shares, auction.on_cross(-sign, match.price)
    for each in sorted(willing, key=priority):
        shares = min(each.shares, left)
        if each.role is Role.IMBALANCE_ONLY:
            shares = min(shares, offsetting)
            offsetting -= shares
        if shares:
            left -= shares
            yield each, shares


def _execute(
    buys: list[tuple[Interest, int]],
    sells: list[tuple[Interest, int]],
    *,
    price: int,
    cross: Cross,
    book: Book,
) -> None:
    """Pair buyers with sellers in priority and execute them, so each match has two sides."""
    sellers = iter(sells)
    seller, offered = next(sellers)
    for buyer, wanted in buys:
        while wanted:
            if not offered:
                seller, offered = next(sellers)
            shares = min(wanted, offered)
            wanted, offered = wanted - shares, offered - shares
            book.exchange_state.match_number += 1
            for each in sorted((buyer, seller), key=lambda each: each.timestamp):
                _fill(each, shares, price, cross, book)


def _fill(each: Interest, shares: int, price: int, cross: Cross, book: Book) -> None:
    order, entry, state = each.order, each.entry, book.exchange_state
    if entry is not None:
        book.remove_from_level(entry, shares)
        book.depleted[order] = None
    book.reduce_leaves(order, shares)
    order.executed += shares
    flag = _FLAGS[cross, each.role is Role.IMBALANCE_ONLY]
    place = (0, 0) if entry is None else (entry.reference, entry.displayed)
    trade = shares, price, order.leaves, flag, state.match_number
    state.events.append(ExecutedInCross(state.time, order, FILLED[cross], *trade, *place))


def _print(book: Book, cross: Cross, shares: int, price: int) -> None:
    """Publish the result of a cross, under a match number of its own."""
    state = book.exchange_state
    state.match_number += 1
    state.events.append(Crossed(state.time, book.symbol, cross, shares, price, state.match_number))
