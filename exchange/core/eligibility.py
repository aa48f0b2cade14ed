"""Which order type takes which attribute on which protocol: the (C) paragraphs of 4702(b)."""

from collections.abc import Iterator
from enum import StrEnum
from functools import lru_cache
from typing import Final

from exchange.core.policy import FIXED, MANAGED, Policy, Protocol
from exchange.core.rulebook import Edition
from exchange.core.terms import GOOD_TILL_CANCELED, OrderType, Peg, Terms, TimeInForce


class Attribute(StrEnum):
    ORDER_TYPE = "The order type itself"
    IOC = "Time-in-Force of IOC"
    ISO = "Designation as an ISO"
    ATTRIBUTION = "Attribution"
    MINIMUM_QUANTITY = "Minimum Quantity"
    RESERVE = "Reserve Size"
    PRIMARY_PEG = "Primary Pegging"
    MARKET_PEG = "Market Pegging"
    MIDPOINT_PEG = "Midpoint Pegging"
    DISCRETION = "Discretion"
    ROUTING = "Routing"
    CROSS = "A flag for a cross"
    GTC = "Good-till-Cancelled"
    TRADE_NOW = "Trade Now as an attribute"
    TRADE_NOW_INSTRUCTION = "Trade Now as an instruction"
    MIDPOINT_TRADE_NOW_BY_PORT = "Midpoint Trade Now by port"
    MIDPOINT_TRADE_NOW_BY_ORDER = "Midpoint Trade Now by order"
    TRADE_NOW_BY_PORT = "Trade Now by port, on any protocol"
    CONTINUOUS_BOOK = "Trading with the Continuous Book"


_ALL: Final = FIXED | MANAGED
_NOT_QIX: Final = _ALL - {Protocol.QIX}
_NONE: Final[frozenset[Protocol]] = frozenset()

_TRADE_NOW: Final = {
    Attribute.TRADE_NOW: MANAGED & _NOT_QIX,
    Attribute.TRADE_NOW_INSTRUCTION: FIXED,
    Attribute.MIDPOINT_TRADE_NOW_BY_PORT: _NOT_QIX,
}
_LIMIT_ORDER: Final = {
    Attribute.ORDER_TYPE: _ALL,
    Attribute.IOC: _ALL,
    Attribute.ISO: _ALL,
    Attribute.MINIMUM_QUANTITY: _ALL,  # which makes a displayed order IOC
    Attribute.PRIMARY_PEG: MANAGED,
    Attribute.MARKET_PEG: MANAGED,
    Attribute.DISCRETION: MANAGED,
    Attribute.ROUTING: MANAGED,
    Attribute.CROSS: _ALL,
    Attribute.GTC: MANAGED,
}

# 4703(m) since it has covered Midpoint Trade Now. FLITE asks by order with Display `n` or `m`.
_ONE_TRADE_NOW: Final = {
    order_type: {Attribute.TRADE_NOW: by_order, Attribute.TRADE_NOW_BY_PORT: _NOT_QIX}
    for order_type, by_order in (
        (OrderType.PRICE_TO_COMPLY, _NOT_QIX - {Protocol.FLITE}),
        (OrderType.NON_DISPLAYED, _NOT_QIX),
    )
}

Table = dict[OrderType, dict[Attribute, frozenset[Protocol]]]
TABLE: Final[Table] = {
    OrderType.PRICE_TO_COMPLY: {**_LIMIT_ORDER, Attribute.RESERVE: MANAGED, **_TRADE_NOW},
    OrderType.PRICE_TO_DISPLAY: {
        **_LIMIT_ORDER,
        Attribute.ATTRIBUTION: _ALL,
        Attribute.RESERVE: MANAGED,
    },
    OrderType.NON_DISPLAYED: {
        **_LIMIT_ORDER,
        Attribute.MIDPOINT_PEG: _ALL,
        **_TRADE_NOW,
        Attribute.MIDPOINT_TRADE_NOW_BY_ORDER: _NOT_QIX,
    },
    OrderType.POST_ONLY: {
        Attribute.ORDER_TYPE: _ALL,
        Attribute.IOC: FIXED,
        Attribute.ISO: _ALL,
        Attribute.ATTRIBUTION: _ALL,
        Attribute.CROSS: FIXED,
        Attribute.GTC: MANAGED,
        Attribute.MINIMUM_QUANTITY: FIXED,  # since it makes the order IOC
        **_TRADE_NOW,
    },
    OrderType.MIDPOINT_PEG_POST_ONLY: {
        Attribute.ORDER_TYPE: _ALL,
        Attribute.IOC: FIXED,
        Attribute.MINIMUM_QUANTITY: _ALL,
        Attribute.MIDPOINT_PEG: _ALL,
        Attribute.GTC: MANAGED,  # but it ends at the close
        **_TRADE_NOW,
    },
    OrderType.SUPPLEMENTAL: {Attribute.ORDER_TYPE: FIXED},
    OrderType.MARKET_MAKER_PEG: {
        Attribute.ORDER_TYPE: MANAGED,
        Attribute.ATTRIBUTION: MANAGED,
        Attribute.PRIMARY_PEG: MANAGED,
        Attribute.CROSS: MANAGED,
    },
    OrderType.IMBALANCE_ONLY: {
        Attribute.ORDER_TYPE: _ALL,
        Attribute.IOC: _ALL,
        Attribute.CROSS: _ALL,
    },
    OrderType.MIDPOINT_EXTENDED_LIFE: {
        Attribute.ORDER_TYPE: _NOT_QIX,
        Attribute.MINIMUM_QUANTITY: _NOT_QIX,
        Attribute.MIDPOINT_PEG: _NOT_QIX,
    },
}

PARAGRAPHS: Final = {
    OrderType.PRICE_TO_COMPLY: "4702(b)(1)",
    OrderType.PRICE_TO_DISPLAY: "4702(b)(2)",
    OrderType.NON_DISPLAYED: "4702(b)(3)",
    OrderType.POST_ONLY: "4702(b)(4)",
    OrderType.MIDPOINT_PEG_POST_ONLY: "4702(b)(5)",
    OrderType.SUPPLEMENTAL: "4702(b)(6)",
    OrderType.MARKET_MAKER_PEG: "4702(b)(7)",
    OrderType.IMBALANCE_ONLY: "4702(b)(13)",
    OrderType.MIDPOINT_EXTENDED_LIFE: "4702(b)(14)",
    OrderType.EXTENDED_TRADING_CLOSE: "4702(b)(17)",
}
PEGS: Final = {
    Peg.PRIMARY: Attribute.PRIMARY_PEG,
    Peg.MARKET: Attribute.MARKET_PEG,
    Peg.MIDPOINT: Attribute.MIDPOINT_PEG,
}
_TAKE_MARKET_ORDERS: Final = (  # for a cross, on any protocol
    OrderType.PRICE_TO_COMPLY,
    OrderType.PRICE_TO_DISPLAY,
    OrderType.NON_DISPLAYED,
)


def attributes_of(terms: Terms) -> Iterator[Attribute]:
    """Yield each attribute in the terms that the table must allow."""
    yield Attribute.ORDER_TYPE
    market_on_cross = (
        terms.peg is Peg.MARKET and terms.cross and terms.time_in_force is TimeInForce.IOC
    )
    if terms.peg and not (market_on_cross and terms.order_type in _TAKE_MARKET_ORDERS):
        yield PEGS[terms.peg]
    present = {
        Attribute.IOC: terms.time_in_force is TimeInForce.IOC,
        Attribute.ISO: terms.sweep,
        Attribute.ATTRIBUTION: terms.attributable,
        Attribute.MINIMUM_QUANTITY: terms.minimum_quantity,
        Attribute.RESERVE: terms.max_floor or terms.random_reserve,
        Attribute.DISCRETION: terms.discretion_price or terms.discretion_peg,
        Attribute.ROUTING: terms.route,
        Attribute.CROSS: terms.cross,
        Attribute.GTC: terms.time_in_force in GOOD_TILL_CANCELED,
        Attribute.TRADE_NOW: terms.trade_now,
        Attribute.MIDPOINT_TRADE_NOW_BY_ORDER: terms.midpoint_trade_now,
        Attribute.CONTINUOUS_BOOK: terms.continuous_book,
    }
    yield from (attribute for attribute, value in present.items() if value)


@lru_cache(maxsize=16)
def table_for(edition: Edition) -> Table:
    """Give the table of one edition. `TABLE` itself is that of 2019."""
    table = {order_type: dict(row) for order_type, row in TABLE.items()}
    for order_type, row in table.items():
        if not edition.good_till_canceled:
            row.pop(Attribute.GTC, None)
        if edition.one_trade_now:
            for attribute in _TRADE_NOW:
                row.pop(attribute, None)
            row.update(_ONE_TRADE_NOW.get(order_type, {}))
    if not edition.supplemental_on_flite:
        table[OrderType.SUPPLEMENTAL][Attribute.ORDER_TYPE] = frozenset({Protocol.OUCH})
    if not edition.market_maker_peg_offset:
        del table[OrderType.MARKET_MAKER_PEG][Attribute.PRIMARY_PEG]
    if edition.dynamic_holding_period:
        for attribute in (Attribute.IOC, Attribute.CONTINUOUS_BOOK):
            table[OrderType.MIDPOINT_EXTENDED_LIFE][attribute] = _NOT_QIX
    return table


def takes(terms: Terms, attribute: Attribute, policy: Policy, table: Table = TABLE) -> bool:
    """Whether an order with these terms may have an attribute on this port.

    What came to OUCH with version 5.0 is offered as it is on RASH.
    """
    later = terms.managed or (attribute is Attribute.TRADE_NOW and policy.trade_now_attribute)
    protocols = table.get(terms.order_type, {}).get(attribute, _NONE)
    return (Protocol.RASH if later else policy.protocol) in protocols
