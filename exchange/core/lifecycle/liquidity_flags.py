"""Which liquidity flag each side of a trade earns."""

from typing import Final

from exchange.core.book import Book
from exchange.core.events import Liquidity
from exchange.core.order import BookEntry, Order
from exchange.core.prices import crosses, more_aggressive
from exchange.core.terms import Peg
from exchange.core.trading_day.schedule import Phase

_MIDPOINT: Final = Peg.MIDPOINT
_ADDED: Final = Liquidity.ADDED
_REMOVED: Final = Liquidity.REMOVED
_IN_PRE_MARKET: Final = {
    Liquidity.ADDED: Liquidity.ADDED_PRE_MARKET,
    Liquidity.ADDED_JOINING_NBBO: Liquidity.ADDED_PRE_MARKET,
    Liquidity.ADDED_IMPROVING_NBBO: Liquidity.ADDED_IMPROVING_NBBO_PRE_MARKET,
    Liquidity.ADDED_NON_DISPLAYED: Liquidity.ADDED_NON_DISPLAYED_PRE_MARKET,
    Liquidity.REMOVED: Liquidity.REMOVED_PRE_MARKET,
}


def added(entry: BookEntry, price: int) -> Liquidity:
    """Give the flag for the resting side of a trade."""
    if price == entry.displayed:
        return Liquidity.ADDED_RETAIL if entry.order.terms.retail else entry.liquidity or _ADDED
    if entry.order.terms.peg is _MIDPOINT:
        return Liquidity.ADDED_MIDPOINT
    return Liquidity.ADDED_NON_DISPLAYED


def removed(taker: Order, entry: BookEntry, price: int, book: Book) -> Liquidity:
    """Give the flag for the taker. Call it before the trade, which may move the midpoint."""
    pegged = taker.terms.peg is _MIDPOINT or entry.order.terms.peg is _MIDPOINT
    if pegged and price in (book.midpoint(1), book.midpoint(-1)):
        return Liquidity.REMOVED_MIDPOINT
    return _REMOVED


def later(
    flags: tuple[Liquidity, Liquidity], entry: BookEntry, price: int, book: Book
) -> tuple[Liquidity, Liquidity]:
    """Give a trade's flags in an edition with those for reserve, passive midpoint and pre-market.

    Call it before the trade, which may move the midpoint.
    """
    (made, took), order = flags, entry.order
    if made is Liquidity.ADDED_MIDPOINT:
        midpoint = book.midpoint(order.sign)
        if midpoint and crosses(order.sign, midpoint, price):
            made = Liquidity.ADDED_PASSIVE_MIDPOINT
    elif order.terms.max_floor and not entry.displayed:
        made = Liquidity.ADDED_FROM_RESERVE
    if book.exchange_state.phase is Phase.PRE_MARKET:
        return _IN_PRE_MARKET.get(made, made), _IN_PRE_MARKET.get(took, took)
    return made, took


def for_setting_best(sign: int, shares: int, displayed: int, book: Book) -> Liquidity | None:
    """Give the flag that an order earns by setting or joining the NBBO, before it posts."""
    own, away = book.own_quote(sign), book.away.best[sign]
    if shares < book.round_lot or more_aggressive(sign, own, displayed) == own:
        return None
    if displayed == away:
        return Liquidity.ADDED_JOINING_NBBO
    improves = more_aggressive(sign, away, displayed) != away
    return Liquidity.ADDED_IMPROVING_NBBO if improves else None
