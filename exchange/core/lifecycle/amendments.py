"""Applies a participant's changes to a live order: 4756(a)(3), and the timestamps of 4702(a)."""

from typing import Final

from exchange.core.attributes.reserve import terms_for_size
from exchange.core.book import IN_HALT, Book
from exchange.core.commands import Cancel, ChildAnswered, Modify, Replace, Request
from exchange.core.crosses import extended_close
from exchange.core.events import (
    CancelRefused,
    Modified,
    Replaced,
    ReplaceRejected,
    RequestLapsed,
    RequestPending,
)
from exchange.core.lifecycle import pending, processing, validation, watching
from exchange.core.order import Order, Routing
from exchange.core.order_types import supplemental
from exchange.core.policy import FIXED
from exchange.core.reasons import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.regulation import price_controls
from exchange.core.routing import children
from exchange.core.terms import MAX_SHARES, OrderType, Side

MAX_WAITING_REQUESTS: Final = 100

REQUESTED: Final = CancelReason("4756(a)(3)", "The participant asked.", CancelCause.USER)
REPLACED: Final = Reason("4756(a)(3)", "It was replaced, so it is processed as a new order.")
NOTHING_LEFT: Final = Reason("4756(a)(3)", "It was replaced by no more than has been executed.")
KEPT_PRIORITY: Final = Reason(
    "4702(a)", "Its size fell or its sale was re-marked, so it keeps its timestamp."
)
ENLARGED: Final = Reason("4702(a)", "Its size rose, so it is processed as a new order.")
WAITING: Final = Reason("4758(a)(1)", "The request waits for shares that are at another market.")
TOO_LATE: Final = Reason("4756(a)(3)", "The order finished while the request was waiting.")
TOO_MANY_WAITING: Final = Reason("4758(a)(1)", "Too many requests are waiting on this order.")
AFTER_CROSS: Final = Reason("4703(l)", "It is locked into a cross, so the cancel waits for that.")
AFTER_OPEN: Final = Reason("4752(a)(10)", "The change waits until the Opening Cross is over.")
FROZEN: Final = RejectReason(
    "4703(l)", "It is locked into a cross, and cannot be changed.", RejectCause.CROSS
)
REMARKED_BELOW_PERMITTED: Final = CancelReason(
    "4763", "It was re-marked short while under the Permitted Price.", CancelCause.REGULATORY
)
OTHER_SIDE: Final = RejectReason(
    "4756(a)(3)", "A buy cannot become a sell, nor a sell a buy.", RejectCause.SIDE
)


def cancel(order: Order, command: Cancel, book: Book) -> None:
    shares, routing = order.leaves - max(command.shares - order.executed, 0), order.routing
    if shares <= 0:
        return
    if book.waiting and pending.is_frozen(order, book):
        if command.shares and not pending.suspends_changes(order, book):
            book.exchange_state.events.append(
                CancelRefused(book.exchange_state.time, order, FROZEN, command)
            )
        else:
            why = AFTER_OPEN if command.shares else AFTER_CROSS
            _wait(order, book.frozen_cancels.setdefault(order, []), command, book, why)
        return
    if routing is not None and (routing.requests or shares > order.leaves - routing.away):
        if shares > order.leaves - routing.away:
            book.withdraw_all(order, WAITING)
        _wait(order, routing.requests, command, book, WAITING)
        return
    book.cancel(order, shares, REQUESTED)
    supplemental.cancel_if_odd_lot(order, book)


def child_answered(order: Order, child: ChildAnswered, book: Book) -> None:
    """Once the last child is back, do what was waiting for it, and route on."""
    routing = order.routing
    assert routing is not None, "an order has its routing for as long as shares are away"
    children.answer(order, routing, book, child)
    if routing.away:
        return
    _end_routing(order, routing, book)
    unranked = order.terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE
    set_aside = unranked or order in book.held or order in book.waiting
    if order.unbooked and not order.routing and not set_aside:
        order.routing = routing
        processing.route_and_post(order, routing, book)
    book.depleted[order] = None
    book.may_react = bool(book.reactive)


def _end_routing(order: Order, routing: Routing, book: Book) -> None:
    """Carry out what waited for the routed shares. A replace may send the order away again."""
    order.routing = None
    del book.routed[order]
    if routing.canceled and order.leaves:
        book.cancel(order, order.leaves, routing.canceled)
    requests, routing.requests = routing.requests, []
    resume(order, requests, book)


def _wait(order: Order, queue: list[Request], request: Request, book: Book, why: Reason) -> None:
    state = book.exchange_state
    if len(queue) < MAX_WAITING_REQUESTS:
        queue.append(request)
        state.events.append(RequestPending(state.time, order, why, request))
    else:
        state.events.append(RequestLapsed(state.time, order, TOO_MANY_WAITING, request))


def resume(order: Order, requests: list[Request], book: Book) -> None:
    for request in requests:
        if not order.leaves:
            book.exchange_state.events.append(
                RequestLapsed(book.exchange_state.time, order, TOO_LATE, request)
            )
        elif isinstance(request, Cancel):
            cancel(order, request, book)
        else:
            replace(order, request, book)


def modify(order: Order, command: Modify, book: Book) -> None:
    valid = not _changes_side(order, command.side) and 0 <= command.shares <= MAX_SHARES
    if not valid or order.routing or pending.is_frozen(order, book):
        return
    leaves = _open_shares(order, command.shares)
    was, order.side = order.side, command.side
    enlarged = leaves > order.leaves
    reason = ENLARGED if enlarged else KEPT_PRIORITY
    if enlarged:
        _take_off_book(order, book, reason)
    _resize(order, leaves, book, reason)
    book.exchange_state.events.append(
        Modified(book.exchange_state.time, order, reason, order.side, leaves)
    )
    if enlarged:
        processing.rejoin(order, book)
    else:
        _after_remarking(order, was, book)
    supplemental.cancel_if_odd_lot(order, book)


def replace(order: Order, command: Replace, book: Book) -> None:
    if order.routing is not None:
        _wait(order, order.routing.requests, command, book, WAITING)
        return
    if book.waiting and pending.is_frozen(order, book):
        # OUCH and FLITE have no pending replace, and reject that of a locked-in order.
        if pending.suspends_changes(order, book) and order.account.policy.protocol not in FIXED:
            _wait(order, book.frozen_cancels.setdefault(order, []), command, book, AFTER_OPEN)
        else:
            book.exchange_state.events.append(
                ReplaceRejected(book.exchange_state.time, order, FROZEN, command.token)
            )
        return
    state, leaves = book.exchange_state, _open_shares(order, command.shares)
    draft = Order(
        order.id,
        order.account,
        command.token,
        order.symbol,
        command.side,
        command.shares,
        command.limit,
        extended_close.replacement_terms(order, command.terms),
        order.firm,
        command.ticket,
    )
    reject_reason = (
        OTHER_SIDE if _changes_side(order, draft.side) else validation.admit_terms(draft, book)
    )
    keeps = (
        not reject_reason and command.may_keep_priority and _keeps_priority(order, draft, leaves)
    )
    if not reject_reason and not keeps:
        reject_reason = _price_without(order, draft, book)
    if reject_reason:
        _refuse(order, command, reject_reason, book)
        return
    reason = KEPT_PRIORITY if keeps else REPLACED if leaves else NOTHING_LEFT
    previous_token, was, price, slid = order.token, order.side, draft.price, False
    order.token, order.side, order.ticket = draft.token, draft.side, draft.ticket
    if keeps:
        order.reference, price, slid = _standing(order)
    else:
        _take_off_book(order, book, reason)
        _adopt(order, draft, book)
        order.reference = state.new_reference()
    _resize(order, leaves, book, reason)
    event = Replaced(
        state.time,
        order,
        reason,
        order.reference,
        leaves,
        price,
        slid,
        not leaves,
        order.token,
        previous_token,
        keeps,
    )
    if keeps or not leaves:
        state.events.append(event)
        _after_remarking(order, was, book)
        supplemental.cancel_if_odd_lot(order, book)
    else:
        processing.arrive(event, book)


def _standing(order: Order) -> tuple[int, int, bool]:
    """Returns the reference number, price and slide that an order keeps with its place."""
    if not order.entries:
        return order.reference, order.price, False
    entry = order.entries[0]
    return entry.reference, entry.ranked, 0 != entry.displayed != entry.ranked


def _after_remarking(order: Order, was: Side, book: Book) -> None:
    """Applies the short sale price test to a re-marked order.

    A sale re-marked short stays only if it is at the Permitted Price or above: 4763.
    """
    if order.side is was or not book.short_sale.days_left:
        return
    if any(
        price_controls.permitted_price(order, e.ranked, book) != e.ranked for e in order.entries
    ):
        book.cancel(order, order.leaves, REMARKED_BELOW_PERMITTED)
    for entry in order.entries:
        watching.on_remarking(entry, book)


def _changes_side(order: Order, side: Side) -> bool:
    return (side is Side.BUY) != (order.side is Side.BUY)


def _open_shares(order: Order, chain_shares: int) -> int:
    return max(chain_shares - order.executed - order.decremented, 0)


def _keeps_priority(order: Order, draft: Order, leaves: int) -> bool:
    smaller = leaves < order.leaves
    # A size at or under the display size needs no reserve, so gateways leave that attribute out.
    same_terms = draft.terms in (order.terms, terms_for_size(order.terms, draft.leaves))
    same = draft.limit == order.limit and same_terms
    return same and (smaller or (leaves == order.leaves and draft.side is not order.side))


def _price_without(order: Order, draft: Order, book: Book) -> RejectReason | None:
    """Price a replacement against the NBBO that there will be once the old order has left."""
    side = book.sides[order.sign]
    shown = [
        (side.levels[order.sign * e.displayed], e.shares)
        for e in order.entries
        if e.displayed and e.reason is not IN_HALT
    ]
    for level, shares in shown:
        level.displayed_shares -= shares
    reject_reason = validation.admit_to_market(draft, book)
    for level, shares in shown:
        level.displayed_shares += shares
    return reject_reason


def _refuse(order: Order, command: Replace, reject_reason: RejectReason, book: Book) -> None:
    if command.cancel_if_invalid:
        why = f"Its replacement was invalid, which cancels it. {reject_reason.why}"
        book.cancel(order, order.leaves, CancelReason(reject_reason.rule, why, CancelCause.USER))
    else:
        book.exchange_state.events.append(
            ReplaceRejected(book.exchange_state.time, order, reject_reason, command.token)
        )


def _take_off_book(order: Order, book: Book, reason: Reason) -> None:
    book.withdraw_all(order, reason)
    book.held.pop(order, None)
    book.waiting.pop(order, None)


def _adopt(order: Order, draft: Order, book: Book) -> None:
    order.terms, order.limit, order.price = draft.terms, draft.limit, draft.price
    order.collar = draft.collar
    order.expires, order.changes = 0, 0
    book.unlist(order)


def _resize(order: Order, leaves: int, book: Book, reason: Reason) -> None:
    if leaves < order.leaves:
        book.unbook(order, order.leaves - leaves, reason)
        book.reduce_leaves(order, order.leaves - leaves)
    else:
        order.unbooked += leaves - order.leaves
        order.leaves = leaves
