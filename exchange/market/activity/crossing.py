"""Enters the background traders' orders for the crosses, and answers their imbalances.

On-open and on-close orders are locked in before their cross, so a limit on one would go stale.
The early orders therefore have none. The priced ones, which answer the imbalance, are exempt from
the lock-in: they follow the fair price at each turn, up to the last instant.
"""

from collections.abc import Iterator
from random import Random
from typing import Final

from exchange.core.book import Book
from exchange.core.crosses import interest
from exchange.core.order import Order
from exchange.core.prices import MAX_PRICE, locks
from exchange.core.terms import Cross, OrderType, Peg, Terms, TimeInForce
from exchange.core.trading_day.schedule import MINUTE_NS, TradingDay
from exchange.market.activity.prices import Ladders
from exchange.market.activity.profile import Profile
from exchange.market.activity.trading import Traders

# Market orders for a cross come between these times before it, ahead of every edition's cut-off.
_FROM_NS: Final = 15 * MINUTE_NS
_UNTIL_NS: Final = 5 * MINUTE_NS
_LOTS: Final = {Cross.OPENING: 100, Cross.CLOSING: 600, Cross.HALT: 20}
_MOST_LEVELS: Final = 50
_IOC: Final = Terms(time_in_force=TimeInForce.IOC)


def times(day: TradingDay) -> list[int]:
    """Return the times at which the traders must have a turn."""
    crosses = [at - before for at in (day.open, day.close) for before in (_FROM_NS, 1)]
    return [*crosses, day.opening_cut_off - 1, day.closing_cut_off - 1]


def join_scheduled(
    traders: Traders, book: Book, ladders: Ladders, now: int, random: Random
) -> None:
    """Enter what is due for the Opening or the Closing Cross."""
    if (day := book.exchange_state.day) is None:
        return
    for cross, cut_off, at in (
        (Cross.OPENING, day.opening_cut_off, day.open),
        (Cross.CLOSING, day.closing_cut_off, day.close),
    ):
        terms = _IOC._replace(cross=cross)
        if cut_off - 1 <= now < at:  # the messages have a near price from the cut-off
            wanted = list(_answers(book, cross, ladders, traders))
            terms = terms._replace(order_type=OrderType.IMBALANCE_ONLY)
            _keep(traders, traders.imbalance_only(), wanted, terms)
        elif at - _FROM_NS <= now < at - _UNTIL_NS and not traders.for_cross(cross):
            profile = Profile.of(book)
            paired = int(_LOTS[cross] * profile.trade_lots * random.uniform(0.75, 1.25))
            for sign in 1, -1:
                lots = paired + random.randint(0, paired // 50)
                traders.enter(sign, lots * profile.lot, 0, terms._replace(peg=Peg.MARKET))


def join_halt(traders: Traders, book: Book, ladders: Ladders) -> None:
    """Keep orders for the Halt Cross at the fair price, which goes on moving in a halt."""
    wanted = []
    if all(ladders.values()):
        shares = _LOTS[Cross.HALT] * book.round_lot
        wanted = [(sign, shares, ladders[-sign][0]) for sign in (1, -1)]
        wanted += _answers(book, Cross.HALT, ladders, traders)
    _keep(traders, traders.for_cross(Cross.HALT), wanted, _IOC._replace(cross=Cross.HALT))


def _keep(
    traders: Traders, standing: list[Order], wanted: list[tuple[int, int, int]], terms: Terms
) -> None:
    """Replace the standing orders, unless they have the wanted sides, shares and limits."""
    if wanted != [(order.sign, order.leaves, order.limit) for order in standing]:
        traders.cancel(standing)
        for each in wanted:
            traders.enter(*each, terms)


def _answers(
    book: Book, cross: Cross, ladders: Ladders, traders: Traders
) -> Iterator[tuple[int, int, int]]:
    """Yield the side, shares and limit of orders that offset an imbalance, level by level."""
    profile, own = Profile.of(book), traders.for_cross(Cross.HALT)
    orders = [
        each
        for each in interest.gather(book, cross)
        if each.role is interest.Role.ON_CROSS and each.order not in own
    ]
    for sign, ladder in ladders.items():
        price = ladder[0] if ladder else 0
        for level in range(_MOST_LEVELS):
            willing = (it for it in orders if not it.price or locks(it.sign, it.price, price))
            left = -sign * sum(it.sign * it.shares for it in willing) - level * profile.away_depth
            if left <= 0 or not 0 < price <= MAX_PRICE:
                break
            yield sign, min(left, profile.away_depth), price
            price = book.increments.round(sign, price - sign * profile.gap)
