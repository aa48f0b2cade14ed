"""Writes an order's fields for the RASH and QIX clients."""

from exchange.clients.terms import ExactOrder
from exchange.codes.rash import write_terms
from exchange.codes.writing import (
    CAPACITY,
    SIDE_CODES,
)
from protocols.layout import Values


def order_fields(protocol: str, order: ExactOrder) -> Values:
    """Returns the fields of Enter Order, less its token."""
    return {
        "side": SIDE_CODES[order.side],
        "shares": order.shares,
        "symbol": order.symbol,
        "price": order.limit,
        "firm": order.firm,
        "capacity": CAPACITY,
        "customer_id": "",
        **write_terms(protocol, order.terms),
    }
