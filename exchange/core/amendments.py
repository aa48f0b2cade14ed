"""A participant's changes to a live order: 4756(a)(3), and the timestamps of 4702(a)."""

from typing import Final

from exchange.core import admission, processing
from exchange.core.book import Book
from exchange.core.causes import CancelCause, CancelReason, Reason, RejectCause, RejectReason
from exchange.core.commands import Modify, Replace
from exchange.core.events import Modified, Replaced, ReplaceRejected
from exchange.core.order import Order
from exchange.core.repricing import reprice
from exchange.core.terms import MAX_SHARES, Side

REQUESTED: Final = CancelReason("4756(a)(3)", "The participant asked.", CancelCause.USER)
REPLACED: Final = Reason("4756(a)(3)", "It was replaced, so it is processed as a new order.")
NOTHING_LEFT: Final = Reason("4756(a)(3)", "It was replaced by no more than has been executed.")
KEPT_PRIORITY: Final = Reason(
    "4702(a)", "Its size fell or its sale was re-marked, so it keeps its timestamp."
)
ENLARGED: Final = Reason("4702(a)", "Its size rose, so it is processed as a new order.")
OTHER_SIDE: Final = RejectReason(
    "4756(a)(3)", "A buy cannot become a sell, nor a sell a buy.", RejectCause.SIDE
)


def cancel(order: Order, at_most_shares: int, book: Book) -> None:
    shares = order.leaves - max(at_most_shares - order.executed, 0)
    if shares > 0:
        book.cancel(order, shares, REQUESTED)


def modify(order: Order, command: Modify, book: Book) -> None:
    if _changes_side(order, command.side) or not 0 <= command.shares <= MAX_SHARES:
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


def replace(order: Order, command: Replace, book: Book) -> None:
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
    book.discretionary.pop(order, None)


def _resize(order: Order, leaves: int, book: Book, reason: Reason) -> None:
    if leaves < order.leaves:
        book.loosen(order, order.leaves - leaves, reason)
        book.spend(order, order.leaves - leaves)
    else:
        order.loose += leaves - order.leaves
        order.leaves = leaves
