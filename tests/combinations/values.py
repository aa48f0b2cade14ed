"""The values of each attribute in the eligibility table that behave differently.

A value is some fields of `Terms`, with any others that it cannot do without. They are made
absolute when an order is drawn: an offset is in increments toward the other side, a discretionary
price in increments from the limit, an expire time in seconds from now, and a size in hundredths of
a round lot.
"""

from exchange.core.eligibility import Attribute
from exchange.core.routing.strategies import DESTINATIONS, DIRECTED, MIDP, STRATEGIES
from exchange.core.terms import GOOD_TILL_CANCELED, Cross, Peg, Sweep, TimeInForce

_IOC = {"time_in_force": TimeInForce.IOC}
_MARKET_ORDERS = [{"cross": cross, "peg": Peg.MARKET, **_IOC} for cross in Cross]
_OFFSETS = (0, 0, 0, -2, -1, 1, 3)

# For an order whose attributes leave its time in force open.
LASTING = [
    {"time_in_force": TimeInForce.SYSTEM_HOURS},
    {"time_in_force": TimeInForce.DAY},
    {"time_in_force": TimeInForce.TIMED, "lifetime_s": 1},
    {"time_in_force": TimeInForce.TIMED, "lifetime_s": 40},
    {"time_in_force": TimeInForce.TIMED, "lifetime_s": 30_000},
    {"time_in_force": TimeInForce.TIMED, "expire_time": 3},
    {"time_in_force": TimeInForce.TIMED, "expire_time": 400},
]


def in_shares(hundredths, book):
    """Give so many hundredths of the symbol's round lot, rounded up."""
    return -(-hundredths * book.round_lot // 100)


def _routes():
    """One Directed Order stands for all, and gets its venue when it is drawn."""
    directed = {"route": next(iter(DESTINATIONS)), **_IOC}
    yield from [directed] * 2
    for route, strategy in STRATEGIES.items():
        if strategy is MIDP:
            for time_in_force in TimeInForce.DAY, TimeInForce.IOC:
                yield {"route": route, "peg": Peg.MIDPOINT, "time_in_force": time_in_force}
        elif strategy is not DIRECTED:
            # Those that route again, or everywhere at once, have more ways to go wrong.
            value = {"route": route} | ({"retail": True} if strategy.retail_only else {})
            yield from [value] * (2 if strategy.reactive or strategy.sweeps else 1)


def _discretion():
    yield from ({"discretion_price": increments} for increments in (1, 1, 2, 2, 3, 3, 6))
    # Such a range hangs from a quote that the order itself may set.
    yield from ({"discretion_peg": Peg.PRIMARY, "discretion_offset": n} for n in (1, 2, 2, 3, 3, 5))
    for peg in Peg:
        yield {"discretion_peg": peg}
        yield {"discretion_peg": peg, "discretion_price": 2}
        if peg is not Peg.MIDPOINT:
            yield from ({"discretion_peg": peg, "discretion_offset": n} for n in (-1, 1, 2, 4))
            yield {"discretion_peg": peg, "discretion_offset": 5, "discretion_price": 4}


VALUES = {
    Attribute.ORDER_TYPE: [{}],
    Attribute.IOC: [_IOC],
    Attribute.ISO: [{"sweep": sweep} for sweep in Sweep],
    Attribute.ATTRIBUTION: [{"attributable": True}],
    Attribute.MINIMUM_QUANTITY: [{"minimum_quantity": each} for each in (100, 150, 300, 500)],
    Attribute.RESERVE: [
        *({"max_floor": shares} for shares in (100, 100, 200, 250, 50)),
        {"max_floor": 200, "random_reserve": 100},
        {"max_floor": 400, "random_reserve": 300},
    ],
    Attribute.PRIMARY_PEG: [{"peg": Peg.PRIMARY, "peg_offset": each} for each in _OFFSETS],
    Attribute.MARKET_PEG: [
        *({"peg": Peg.MARKET, "peg_offset": each} for each in _OFFSETS),
        *_MARKET_ORDERS,  # the only Market Pegging that every protocol takes
    ],
    Attribute.MIDPOINT_PEG: [{"peg": Peg.MIDPOINT}],
    Attribute.DISCRETION: list(_discretion()),
    Attribute.ROUTING: list(_routes()),
    Attribute.CROSS: [
        *({"cross": cross, **rest} for cross in Cross for rest in ({}, _IOC)),
        *_MARKET_ORDERS,
    ],
    Attribute.GTC: [{"time_in_force": each} for each in GOOD_TILL_CANCELED],
    Attribute.TRADE_NOW: [{"trade_now": True}],
    Attribute.MIDPOINT_TRADE_NOW_BY_ORDER: [{"midpoint_trade_now": True}],
    Attribute.CONTINUOUS_BOOK: [{"continuous_book": True}],
    # These are not terms: one is a command that follows the order, and two are choices of port.
    Attribute.TRADE_NOW_INSTRUCTION: [{}],
    Attribute.MIDPOINT_TRADE_NOW_BY_PORT: [{}],
    Attribute.TRADE_NOW_BY_PORT: [{}],
}
