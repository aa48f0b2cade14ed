"""Writes an order as INET FIX tags."""

from collections.abc import Callable

from exchange.clients.base import Order
from exchange.clients.terms import ExactOrder, read_order
from exchange.codes import fix
from exchange.codes.writing import encode_text
from protocols.fix import Fields, tags


def order_fields(order: Order, now: Callable[[], int]) -> Fields:
    """Returns the body of a New Order or a Cancel/Replace Request, less the IDs."""
    exact = read_order(order)
    terms = fix.write_terms(exact.terms, exact.limit, now)
    if fix.SIDE_CODES[exact.side].encode() in fix.SHORT_SALES:
        route = terms.pop(tags.EXEC_BROKER, None)  # it follows LocateReqd
        terms[tags.LOCATE_REQD] = b"N"
        if route:
            terms[tags.EXEC_BROKER] = route
    return order_body(exact, terms)


def order_body(order: ExactOrder, terms: Fields) -> Fields:
    """Puts the symbol, side, size and firm around the tags of an order's terms."""
    return {
        tags.HANDL_INST: b"1",
        tags.SYMBOL: encode_text(order.symbol, "symbol"),
        tags.SIDE: fix.SIDE_CODES[order.side].encode(),
        tags.ORDER_QTY: b"%d" % order.shares,
        **terms,
        **({tags.CLIENT_ID: encode_text(order.firm, "firm")} if order.firm else {}),
    }
