"""What must hold in the Extended Trading Close: 4702(b)(17) and 4755."""

from exchange.core.terms import SECOND_NS, OrderType
from tests.combinations.checks.orders import minimum
from tests.combinations.checks.prices import beyond
from tests.combinations.checks.violation import require

_LASTS_NS = 300 * SECOND_NS


def takes_part(order):
    return order.terms.order_type is OrderType.EXTENDED_TRADING_CLOSE


def _price(market):
    """The closing price while the session runs, and otherwise 0."""
    cross = market.closing_cross
    return cross.price if cross and market.time < cross.time + _LASTS_NS else 0


def _is_suspended(market, resting):
    """4755(b)(3), given the orders on the continuous book."""
    price = _price(market)
    margin = max(price / 200, 100)
    away = any(market.away(s) and s * (market.away(s) - price) > margin for s in (1, -1))
    return away or market.halted or any(beyond(it.order.sign, it.ranked, price) for it in resting)


def check_fill(maker, taker, market):
    require(takes_part(maker.order) and takes_part(taker.order), "ETC met the book", maker, taker)
    require(maker.price == _price(market), "ETC fill off the closing price", maker)
    displayed = [each for side in market.displayed.values() for each in side.values()]
    require(not _is_suspended(market, displayed), "ETC fill while suspended", maker)
    for fill in maker, taker:
        met = fill.shares >= minimum(fill.order.terms, fill.shares + fill.leaves)
        require(met, "fill under a minimum", fill)


def check_left(market, orders):
    left, price = [order for order in orders.open if takes_part(order)], _price(market)
    require(price or not left, "ETC Order outside its session", *left)
    if not left or _is_suspended(market, [*orders.entries[1], *orders.entries[-1]]):
        return
    for sell in left:
        if sell.sign < 0 and market.held_back(sell, price) == price:
            for buy in (order for order in left if order.sign > 0):
                shares = min(buy.leaves, sell.leaves)
                met = all(shares >= minimum(it.terms, it.leaves) for it in (buy, sell))
                require(not met, "ETC Orders left unmatched", buy, sell)
