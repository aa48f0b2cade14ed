"""LIST and LSTY, 4758(a)(1)(A)(x). Every symbol is listed here, so they join Nasdaq's crosses."""

from exchange.core.book import Book
from exchange.core.routing.strategies import STRATEGIES
from exchange.core.terms import Cross, Terms, TimeInForce
from exchange.core.trading_day.schedule import MINUTE_NS, Phase


def held_for_opening(terms: Terms, book: Book) -> Terms:
    """Flag a LIST order that comes before the open for the Opening Cross, so that it waits."""
    early = book.exchange_state.phase is Phase.PRE_MARKET
    if not (early and STRATEGIES[terms.route].follows_listing_market):
        return terms
    if terms.cross or terms.peg or terms.time_in_force is TimeInForce.IOC:
        return terms
    return terms._replace(cross=Cross.OPENING)


def may_react(terms: Terms, book: Book) -> bool:
    """Whether a reactive order may route now: LSTY only from the open to two minutes before the
    close.
    """
    state = book.exchange_state
    if state.day is None or not STRATEGIES[terms.route].follows_listing_market:
        return True
    return state.day.open <= state.time < state.day.close - 2 * MINUTE_NS
