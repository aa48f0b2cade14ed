"""Runs a cross: executes at one price, then cancels the orders that were only for that cross."""

from typing import Final

from exchange.core.book import Book
from exchange.core.commands import Cancel, Replace
from exchange.core.crosses import extended_close, guards, interest, official_close, priority
from exchange.core.crosses.interest import Interest, Role
from exchange.core.crosses.price import Auction
from exchange.core.events import ExecutedInCross, Liquidity
from exchange.core.events.market import Crossed
from exchange.core.lifecycle import amendments, last_sale, processing, settling, watching
from exchange.core.lifecycle.pending import awaited_cross, suspends_changes
from exchange.core.order import Order
from exchange.core.order_types.base import is_managed
from exchange.core.policy import FIXED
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
    auction = Auction(interest.sizes_of(everyone), book.increments)
    match = guards.guarded(auction, book, cross) if everyone else None
    tested = match if match and match.shares and cross is Cross.OPENING else None
    if tested and not guards.passes_opening_tests(tested.price, book):
        _fail(everyone, book)
        match = None
    price, shares = (match.price, match.shares) if match and match.shares else (0, 0)
    if match and shares:
        price, buys, sells = priority.allocate(everyone, match, auction, cross, book)
        _execute(buys, sells, price=price, cross=cross, book=book)
    _print(book, cross, shares, price)
    if cross is Cross.CLOSING:
        _record_close(book, price, shares)
    clear(book, cross, LEFT_OVER[cross])
    return price


def skip(book: Book, cross: Cross) -> None:
    """Report an empty Opening or Closing Cross for a halted symbol, and end the orders for it."""
    _print(book, cross, 0, 0)
    if cross is Cross.CLOSING:
        _record_close(book, 0, 0)
    clear(book, cross, HALTED_AT_OPEN if cross is Cross.OPENING else LEFT_OVER[cross])


def clear(book: Book, cross: Cross, why: CancelReason) -> None:
    """Answer the cancels that waited for this cross, and end the orders that end with it."""
    for order in [order for order in book.frozen_cancels if _was_for(order, cross, book)]:
        if order.leaves and suspends_changes(order, book):
            continue  # see `release_at_open`
        book.waiting.pop(order, None)
        amendments.resume(order, book.frozen_cancels.pop(order), book)
    for order, wait in list(book.waiting.items()):
        if not _was_for(order, cross, book):
            continue
        ioc = order.terms.time_in_force is TimeInForce.IOC
        if ioc and not order.terms.cross:  # no cross order: it only waited out a halt
            book.cancel(order, order.leaves, processing.IOC_REMAINDER)
        elif ioc or (wait.late and _is_fixed(order, book)):
            if not extended_close.carry_over(order, book):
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


def release_at_open(book: Book) -> None:
    """Release the Market Hours Orders, and carry out their suspended requests: 4752(a)(10).

    Cancels come first. A replacement is a new order, so it comes after all the others.
    """
    suspended, book.frozen_cancels = book.frozen_cancels, {}
    replaced = [it for it in suspended if not all(isinstance(r, Cancel) for r in suspended[it])]
    later = {order: suspended.pop(order) for order in replaced}
    for order, requests in suspended.items():
        amendments.resume(order, requests, book)
    release(book)
    for order, requests in later.items():
        for request in requests:
            if isinstance(request, Replace) and request.terms.time_in_force is not TimeInForce.IOC:
                cross = None if request.terms.cross is Cross.OPENING else request.terms.cross
                request.terms = request.terms._replace(cross=cross)
        amendments.resume(order, requests, book)
        settling.settle(book)


def _record_close(book: Book, price: int, shares: int) -> None:
    if shares:
        last_sale.record_sale(book, price)  # the other crosses count once trading has begun
    official_close.record(book, price, shares)
    if book.rulebook.edition.extended_trading_close and official_close.is_set_by_cross(
        book, shares
    ):
        book.extended_close.price = price


def _is_fixed(order: Order, book: Book) -> bool:
    if book.rulebook.edition.strict_cross_flags:
        return order.account.policy.protocol in FIXED  # 4702(b)(9)(B) goes by the protocol alone
    return not is_managed(order)


def _was_for(order: Order, cross: Cross, book: Book) -> bool:
    awaited = awaited_cross(order.terms, book)
    return awaited is cross or (awaited is None and cross is Cross.HALT)


def _fail(everyone: list[Interest], book: Book) -> None:
    """Cancel the orders for an Opening Cross whose price failed the price tests."""
    for each in everyone:
        if each.role is not Role.BOOK and each.order.leaves:  # Reserve Size is listed apart
            book.cancel(each.order, each.order.leaves, FAILED_PRICE_TESTS)


def _execute(
    buys: priority.Fills,
    sells: priority.Fills,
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
            for each in (buyer, seller) if buyer.timestamp <= seller.timestamp else (seller, buyer):
                _fill(each, shares, price, cross, book)


def _fill(each: Interest, shares: int, price: int, cross: Cross, book: Book) -> None:
    order, entry, state = each.order, each.entry, book.exchange_state
    if entry is not None:
        book.remove_from_level(entry, shares)
        book.depleted[order] = None
    book.reduce_leaves(order, shares)
    order.executed += shares
    flag = _FLAGS[cross, each.role is Role.IMBALANCE_ONLY]
    if book.halt.ipo_price:
        flag = Liquidity.IPO_CROSS
    place = (0, 0) if entry is None else (entry.reference, entry.displayed)
    trade = shares, price, order.leaves, flag, state.match_number
    state.events.append(ExecutedInCross(state.time, order, FILLED[cross], *trade, *place))


def _print(book: Book, cross: Cross, shares: int, price: int) -> None:
    """Publish the result of a cross, under a match number of its own."""
    state = book.exchange_state
    state.match_number += 1
    state.events.append(Crossed(state.time, book.symbol, cross, shares, price, state.match_number))
