"""Sends child orders to other markets, and simulates their answers."""

from functools import cache
from typing import Final

from exchange.core.book import Book
from exchange.core.commands import ChildAnswered
from exchange.core.events import ExecutedAway, Liquidity, Returned, Routed
from exchange.core.lifecycle.change_limit import count_change
from exchange.core.lifecycle.last_sale import record_sale
from exchange.core.lifecycle.pending import why_wait
from exchange.core.order import Order, Routing
from exchange.core.prices import crosses, locks, more_aggressive
from exchange.core.reasons import Reason
from exchange.core.regulation.price_controls import permitted_price
from exchange.core.routing.strategies import MIDP, STRATEGIES, Strategy
from exchange.core.routing.venues import BX, PSX, Venue
from exchange.core.terms import TimeInForce
from exchange.core.trading_day.schedule import Phase

FILLED: Final = Reason("4758(a)(1)(A)", "It executed at the venue that it was routed to.")
CAME_BACK: Final = Reason("4758(a)(1)(B)", "The venue did not execute these shares.")
_SISTER_FLAGS: Final = {BX: Liquidity.ROUTED_BX, PSX: Liquidity.ROUTED_PSX}


@cache
def _sent(strategy: Strategy) -> Reason:
    return Reason(strategy.rule, "Its routing option sent shares to another market.")


def send(order: Order, routing: Routing, book: Book, venue: Venue, shares: int, price: int) -> bool:
    """Send a child order, and give whether its parent lives. Each child counts as a change."""
    if routing.canceled or has_expired(order, book) or not count_change(order, book):
        return False
    state, strategy = book.exchange_state, STRATEGIES[order.terms.route]
    order.unbooked -= shares
    routing.away += shares
    routing.visited.add(venue.mic)
    state.events.append(Routed(state.time, order, _sent(strategy), venue.mic, shares, price))
    sweeps = order.sweeping or strategy.sweeps
    child = ChildAnswered(state.time + venue.latency_ns, order.id, venue, shares, price, sweeps)
    if venue.latency_ns:
        book.routed[order] = None
        state.schedule(child)
    else:
        answer(order, routing, book, child)
    return True


def answer(order: Order, routing: Routing, book: Book, child: ChildAnswered) -> None:
    """Execute what a venue's present quote allows of a child order, and return the rest."""
    state, venue = book.exchange_state, child.venue
    at_midpoint = STRATEGIES[order.terms.route] is MIDP
    shares, price = (_at_midpoint if at_midpoint else _at_quote)(order, book, child)
    lawful = within_bands(price, book) and permitted_price(order, price, book) == price
    if not lawful or not _is_active(order, book):  # bands and the short sale test bind everywhere
        shares = 0
    routing.away -= child.shares
    order.unbooked += child.shares
    if shares:
        book.away.fill(venue.mic, -order.sign, shares, at_midpoint, state.time)
        book.reduce_leaves(order, shares)
        order.executed += shares
        state.match_number += 1
        trade = shares, price, order.leaves, _flag(venue, at_midpoint), state.match_number
        state.events.append(ExecutedAway(state.time, order, FILLED, *trade, 0, 0, venue))
        record_sale(book, price)
    if shares < child.shares:
        state.events.append(
            Returned(state.time, order, CAME_BACK, venue.mic, child.shares - shares)
        )


def _is_active(order: Order, book: Book) -> bool:
    """Whether the order may still execute: a halt, the close or its expiry may have come first."""
    after_close = book.exchange_state.phase is Phase.POST_MARKET
    if after_close and order.terms.time_in_force is TimeInForce.DAY:
        return False
    return why_wait(order, book) is None and not has_expired(order, book)


def has_expired(order: Order, book: Book) -> bool:
    """Whether an order's time has run out. Other timers of that instant may precede its cancel."""
    return 0 < order.expires <= book.exchange_state.time


def lawful_price(venue: Venue, sign: int, book: Book) -> int:
    """Give the price at which an order that is no ISO may take a venue's quote; 0 if none."""
    price = book.away.accessible_price(venue.mic, -sign)
    away = book.away.protected[-sign] if book.away.enforced else book.away.best[-sign]
    best = more_aggressive(-sign, away, book.own_quote(-sign))
    if not price or crosses(sign, price, best) or not within_bands(price, book):
        return 0
    if venue.protected:
        return price
    through_other_side = crosses(-sign, price, book.national_best(sign))
    return 0 if through_other_side or not book.regime.allows_unquoted(price, book) else price


def within_bands(price: int, book: Book) -> bool:
    return not any(crosses(sign, price, band) for sign, band in book.bands.limits.items())


def _at_quote(order: Order, book: Book, child: ChildAnswered) -> tuple[int, int]:
    """Give the shares and price that a child order gets from a venue's quote."""
    sign, mic = order.sign, child.venue.mic
    if child.sweeps:
        price = book.away.accessible_price(mic, -sign)
    else:
        price = lawful_price(child.venue, sign, book)
    if not locks(sign, child.price, price):
        return 0, 0
    return min(child.shares, book.away.quotes[mic].size(-sign)), price


def _at_midpoint(order: Order, book: Book, child: ChildAnswered) -> tuple[int, int]:
    """Give the shares and price that a child order gets from a venue's midpoint interest."""
    sign, price = order.sign, book.midpoint(order.sign)
    shares = min(child.shares, book.away.quotes[child.venue.mic].midpoint_size(-sign))
    lawful = not book.is_crossed() and book.regime.allows_unquoted(price, book)
    enough = shares >= min(order.terms.minimum_quantity, child.shares)
    return (shares, price) if lawful and enough and locks(sign, child.price, price) else (0, 0)


def _flag(venue: Venue, at_midpoint: bool) -> Liquidity:
    if not at_midpoint:
        return _SISTER_FLAGS.get(venue.mic, Liquidity.ROUTED)
    if venue.protected:
        return Liquidity.ROUTED_MIDPOINT_PROTECTED
    return Liquidity.ROUTED_MIDPOINT_UNPROTECTED
