"""The Extended Trading Close, Rule 4755: five more minutes of trading at the closing price.

Its orders are never ranked. They stay in `book.waiting`, which has them in time order.
"""

from collections import deque
from typing import Final

from exchange.core import matching
from exchange.core.book import Book
from exchange.core.events import Held, Liquidity
from exchange.core.events.market import ImbalancePublished
from exchange.core.lifecycle import gate
from exchange.core.lifecycle.pending import FOR_EXTENDED_CLOSE
from exchange.core.order import Order, Wait
from exchange.core.policy import MANAGED
from exchange.core.prices import CENT, crosses
from exchange.core.reasons import CancelCause, CancelReason, Reason
from exchange.core.regulation.price_controls import permitted_price
from exchange.core.status import ExtendedClose
from exchange.core.terms import SECOND_NS, Cross, OrderType, Terms
from exchange.core.trading_day.schedule import MINUTE_NS

LASTS_NS: Final = 5 * MINUTE_NS
IMBALANCE_EVERY_NS: Final = 5 * SECOND_NS

MATCHED: Final = Reason("4755(b)(2)", "It executed in the Extended Trading Close.")
LEFT_OVER: Final = CancelReason(
    "4755(b)(4)", "The Extended Trading Close ended.", CancelCause.CROSS
)
_TYPE: Final = OrderType.EXTENDED_TRADING_CLOSE
_TERMS: Final = Terms(_TYPE)
_FLAGS: Final = (Liquidity.EXTENDED_TRADING_CLOSE, Liquidity.EXTENDED_TRADING_CLOSE)


def carry_over(order: Order, book: Book) -> bool:
    """Move what is left of a Limit On Close Order into the Extended Trading Close, if it may go.

    Give whether it went: 4702(b)(12)(A).
    """
    terms, policy, price = order.terms, order.account.policy, book.extended_close.price
    if not price or policy.protocol not in MANAGED or not policy.joins_extended_close:
        return False
    if terms.cross is not Cross.CLOSING or terms.peg or crosses(order.sign, price, order.limit):
        return False
    if terms.order_type is OrderType.IMBALANCE_ONLY:
        return False
    order.terms, order.price = _TERMS, price
    book.exchange_state.events.append(Held(book.exchange_state.time, order, FOR_EXTENDED_CLOSE))
    return True


def replacement_terms(order: Order, asked: Terms) -> Terms:
    """Keep a replacement in the Extended Trading Close, if its original is there.

    A Limit On Close Order's replacement still comes with the terms of one.
    """
    if order.terms.order_type is not _TYPE or asked.order_type is _TYPE:
        return asked
    return _TERMS._replace(minimum_quantity=asked.minimum_quantity)


def is_suspended(book: Book) -> bool:
    """Whether the market has moved too far from the closing price: 4755(b)(3)."""
    price = book.extended_close.price
    for sign in (1, -1):
        ranked, away = book.sides[sign].best_ranked(), book.away.best[sign]
        if ranked and crosses(sign, ranked, price):
            return True
        if away and sign * (away - price) * 200 > max(price, 200 * CENT):  # 0.5% or $0.01
            return True
    return book.halted


def match(book: Book) -> bool:
    """Execute the orders that can meet, in time priority, and give whether any did."""
    if not book.extended_close.price:
        return False
    _queue_arrivals(book)
    makers, takers = book.extended_close.buys, book.extended_close.sells
    if not (_has_orders(makers, book) and _has_orders(takers, book)) or is_suspended(book):
        return False
    if makers[0][1].timestamp > takers[0][1].timestamp:
        makers, takers = takers, makers
    before = book.extended_close.shares
    for taker, wait in takers:
        if not _has_orders(makers, book):
            break
        if _may_execute(taker, wait, book):
            _take(taker, wait, makers, book)
    return book.extended_close.shares > before


def publish(book: Book) -> None:
    """Publish the shares matched so far, and the imbalance: 4755(a)(8)."""
    session, state = book.extended_close, book.exchange_state
    imbalance = sum(it.sign * it.leaves for it in _orders(book) if not it.terms.minimum_quantity)
    figures = session.shares, imbalance, session.price, 0, 0
    event = ImbalancePublished(state.time, book.symbol, Cross.CLOSING, *figures)
    event.extended_close, event.paused = True, is_suspended(book)
    state.events.append(event)


def end(book: Book) -> None:
    for order in _orders(book):
        book.cancel(order, order.leaves, LEFT_OVER)
    book.extended_close = ExtendedClose()


def _orders(book: Book) -> list[Order]:
    return [order for order in book.waiting if order.terms.order_type is _TYPE]


def _queue_arrivals(book: Book) -> None:
    """Add to each side's queue the orders that have begun to wait since the last call."""
    session = book.extended_close
    arrivals: list[tuple[Order, Wait]] = []
    for order, wait in reversed(book.waiting.items()):
        if wait.timestamp <= session.queued_until:
            break
        if order.terms.order_type is _TYPE:
            arrivals.append((order, wait))
    for arrival in reversed(arrivals):
        (session.buys if arrival[0].sign > 0 else session.sells).append(arrival)
    session.queued_until = book.exchange_state.timestamp


def _has_orders(queue: deque[tuple[Order, Wait]], book: Book) -> bool:
    """Drop the finished and replaced orders from a queue's front, and give whether any is left."""
    while queue and book.waiting.get(queue[0][0]) is not queue[0][1]:
        queue.popleft()
    return bool(queue)


def _may_execute(order: Order, wait: Wait, book: Book) -> bool:
    price = book.extended_close.price
    return book.waiting.get(order) is wait and permitted_price(order, price, book) == price


def _take(taker: Order, since: Wait, makers: deque[tuple[Order, Wait]], book: Book) -> None:
    session = book.extended_close
    for maker, wait in makers:
        shares = min(maker.leaves, taker.leaves)
        enough = gate.meets_minimum(maker, shares) and gate.meets_minimum(taker, shares)
        if enough and _may_execute(maker, wait, book):
            older, newer = (maker, taker) if wait.timestamp < since.timestamp else (taker, maker)
            why = MATCHED, MATCHED
            matching.record_trade(older, newer, shares, session.price, book, _FLAGS, why)
            session.shares += shares
            if not taker.leaves:
                return
