"""A participant's changes to a live order: 4756(a)(3), and the timestamps of 4702(a)."""

from typing import Final

from exchange.core import admission, processing
from exchange.core.book import Book
from exchange.core.causes import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.commands import Cancel, ChildAnswered, Modify, Replace, Request
from exchange.core.events import Modified, Replaced, ReplaceRejected, RequestLapsed, RequestPending
from exchange.core.order import Order, Trip
from exchange.core.order_types import supplemental
from exchange.core.pricing import reprice
from exchange.core.routing import children
from exchange.core.terms import MAX_SHARES, Side

MAX_WAITING_REQUESTS: Final = 100

REQUESTED: Final = CancelReason("4756(a)(3)", "The participant asked.", CancelCause.USER)
REPLACED: Final = Reason("4756(a)(3)", "It was replaced, so it is processed as a new order.")
NOTHING_LEFT: Final = Reason("4756(a)(3)", "It was replaced by no more than has been executed.")
KEPT_PRIORITY: Final = Reason(
    "4702(a)", "Its size fell or its sale was re-marked, so it keeps its timestamp."
)
ENLARGED: Final = Reason("4702(a)", "Its size rose, so it is processed as a new order.")
WAITING: Final = Reason("4758(a)(1)", "The request waits for shares that are at another market.")
TOO_LATE: Final = Reason("4758(a)(1)", "The order finished while the request was waiting.")
TOO_MANY_WAITING: Final = Reason("4758(a)(1)", "Too many requests are waiting on this order.")
OTHER_SIDE: Final = RejectReason(
    "4756(a)(3)", "A buy cannot become a sell, nor a sell a buy.", RejectCause.SIDE
)


def cancel(order: Order, command: Cancel, book: Book) -> None:
    shares, trip = order.leaves - max(command.shares - order.executed, 0), order.trip
    if shares <= 0:
        return
    if trip is not None and (trip.requests or shares > order.leaves - trip.away):
        if shares > order.leaves - trip.away:
            book.withdraw_all(order, WAITING)
        _wait(order, trip, command, book)
        return
    book.cancel(order, shares, REQUESTED)
    supplemental.cancel_if_odd_lot(order, book)


def child_answered(order: Order, child: ChildAnswered, book: Book) -> None:
    """Once the last child is back, do what was waiting for it, and route on."""
    trip = order.trip
    assert trip is not None, "an order has a trip for as long as shares are away"
    children.answer(order, trip, book, child)
    if trip.away:
        return
    order.trip = None
    if trip.canceled and order.leaves:
        book.cancel(order, order.leaves, trip.canceled)
    requests, trip.requests = trip.requests, []
    for request in requests:
        _resume(order, request, book)
    if order.loose and not order.trip and order not in book.held:
        order.trip = trip
        processing.travel(order, trip, book)
    book.depleted[order] = None
    book.may_react = bool(book.reactive)


def _wait(order: Order, trip: Trip, request: Request, book: Book) -> None:
    ledger = book.ledger
    if len(trip.requests) < MAX_WAITING_REQUESTS:
        trip.requests.append(request)
        ledger.events.append(RequestPending(ledger.time, order, WAITING, request))
    else:
        ledger.events.append(RequestLapsed(ledger.time, order, TOO_MANY_WAITING, request))


def _resume(order: Order, request: Request, book: Book) -> None:
    if not order.leaves:
        book.ledger.events.append(RequestLapsed(book.ledger.time, order, TOO_LATE, request))
    elif isinstance(request, Cancel):
        cancel(order, request, book)
    else:
        replace(order, request, book)


def modify(order: Order, command: Modify, book: Book) -> None:
    if order.trip or _changes_side(order, command.side) or not 0 <= command.shares <= MAX_SHARES:
        return
    leaves = _open_shares(order, command.shares)
    order.side = command.side
    enlarged = leaves > order.leaves
    reason = ENLARGED if enlarged else KEPT_PRIORITY
    if enlarged:
        _take_off_book(order, book, reason)
    _resize(order, leaves, book, reason)
    book.ledger.events.append(Modified(book.ledger.time, order, reason, order.side, leaves))
    if enlarged and reprice(order, book):
        processing.process(order, book)
    supplemental.cancel_if_odd_lot(order, book)


def replace(order: Order, command: Replace, book: Book) -> None:
    if order.trip is not None:
        _wait(order, order.trip, command, book)
        return
    ledger, leaves = book.ledger, _open_shares(order, command.shares)
    draft = Order(
        order.id,
        order.account,
        command.token,
        order.symbol,
        command.side,
        command.shares,
        command.limit,
        command.terms,
        order.firm,
        command.ticket,
    )
    refusal = OTHER_SIDE if _changes_side(order, draft.side) else admission.check(draft, book)
    keeps = not refusal and command.may_keep_priority and _keeps_priority(order, draft, leaves)
    if not refusal and not keeps:
        refusal = _price_without(order, draft, book)
    if refusal:
        _refuse(order, command, refusal, book)
        return
    reason = KEPT_PRIORITY if keeps else REPLACED if leaves else NOTHING_LEFT
    previous_token, price = order.token, draft.price
    order.token, order.side, order.ticket = draft.token, draft.side, draft.ticket
    if keeps:
        price = order.entries[0].ranked if order.entries else order.price
    else:
        _take_off_book(order, book, reason)
        _adopt(order, draft, book)
    _resize(order, leaves, book, reason)
    reference = order.id if keeps else ledger.new_reference()
    event = Replaced(
        ledger.time,
        order,
        reason,
        reference,
        leaves,
        price,
        False,
        not leaves,
        order.token,
        previous_token,
        keeps,
    )
    if keeps or not leaves:
        ledger.events.append(event)
        supplemental.cancel_if_odd_lot(order, book)
    else:
        processing.arrive(event, book)


def _changes_side(order: Order, side: Side) -> bool:
    return (side is Side.BUY) != (order.side is Side.BUY)


def _open_shares(order: Order, chain_shares: int) -> int:
    return max(chain_shares - order.executed - order.decremented, 0)


def _keeps_priority(order: Order, draft: Order, leaves: int) -> bool:
    smaller = leaves < order.leaves
    # A size at or under the display size needs no reserve, so gateways leave that attribute out.
    unreserved = order.terms._replace(max_floor=0, random_reserve=0)
    all_shown = draft.terms == unreserved and draft.leaves <= order.terms.max_floor
    same = draft.limit == order.limit and (draft.terms == order.terms or all_shown)
    return same and (smaller or (leaves == order.leaves and draft.side is not order.side))


def _price_without(order: Order, draft: Order, book: Book) -> RejectReason | None:
    """Price a replacement against the NBBO that there will be once the old order has left."""
    side = book.sides[order.sign]
    shown = [
        (side.levels[order.sign * e.displayed], e.shares) for e in order.entries if e.displayed
    ]
    for level, shares in shown:
        level.displayed_shares -= shares
    refusal = admission.set_price(draft, book)
    for level, shares in shown:
        level.displayed_shares += shares
    return refusal


def _refuse(order: Order, command: Replace, refusal: RejectReason, book: Book) -> None:
    if command.cancel_if_invalid:
        why = f"Its replacement was invalid, which cancels it. {refusal.why}"
        book.cancel(order, order.leaves, CancelReason(refusal.rule, why, CancelCause.USER))
    else:
        book.ledger.events.append(ReplaceRejected(book.ledger.time, order, refusal, command.token))


def _take_off_book(order: Order, book: Book, reason: Reason) -> None:
    book.withdraw_all(order, reason)
    book.held.pop(order, None)


def _adopt(order: Order, draft: Order, book: Book) -> None:
    order.terms, order.limit, order.price = draft.terms, draft.limit, draft.price
    order.collar = draft.collar
    order.expires = order.changes = 0
    book.unlist(order)


def _resize(order: Order, leaves: int, book: Book, reason: Reason) -> None:
    if leaves < order.leaves:
        book.loosen(order, order.leaves - leaves, reason)
        book.spend(order, order.leaves - leaves)
    else:
        order.loose += leaves - order.leaves
        order.leaves = leaves
