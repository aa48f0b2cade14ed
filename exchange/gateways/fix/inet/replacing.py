"""Checks what an INET FIX Cancel/Replace Request changes."""

from collections.abc import Callable

from exchange.codes import fix
from exchange.codes import fix_reasons as reasons
from exchange.codes.common import OrderRejectError
from exchange.codes.fix import read_exec_inst
from exchange.codes.fix_values import INVALID_SYMBOL, read_price, read_shares
from exchange.core.terms import Terms
from exchange.gateways.fix.orders.order import FixOrder, FixTemplate, Replacement
from protocols.fix import Fields, codes, tags


def read_replacement(
    request: Fields, chain: FixOrder, applied: Terms, template_for: Callable[[Fields], FixTemplate]
) -> Replacement:
    """Returns the order that a request asks for, or raises OrderRejectError.

    `applied` is the order's terms in the core.
    """
    quantity = read_shares(tags.ORDER_QTY, request[tags.ORDER_QTY], reasons.INVALID_QUANTITY)
    price = read_price(tags.PRICE, request.get(tags.PRICE))
    if request[tags.SYMBOL] != chain.symbol:
        raise OrderRejectError(INVALID_SYMBOL, "tag 55 must match the order")
    if request[tags.SIDE] != chain.side:
        raise OrderRejectError(reasons.INVALID_SIDE, "tag 54 must match the order")
    if quantity <= chain.executed:
        raise OrderRejectError(
            reasons.INVALID_QUANTITY, "tag 38 leaves nothing open; send a cancel"
        )
    _check_peg(request, chain.template.fields)
    fields = _merge(request, chain.template.fields)
    template = template_for(fields)
    asked = template_for(
        fields | {tag: request[tag] for tag in fix.UNCHANGEABLE_TAGS if tag in request}
    ).terms
    reported = template.terms._replace(order_type=applied.order_type)
    if asked not in (template.terms, reported):
        why = "only tags 38, 44, 18, 111, 9391 and 9392 may change"
        raise OrderRejectError(reasons.NOT_OFFERED, why)
    return Replacement(template, quantity, price)


def _check_peg(request: Fields, order: Fields) -> None:
    if order[tags.ORD_TYPE] == codes.PEGGED != request[tags.ORD_TYPE]:
        raise OrderRejectError(reasons.INVALID_ORDER_TYPE, "a pegged order must stay pegged")
    if read_exec_inst(order).peg not in (b"", read_exec_inst(request).peg):
        raise OrderRejectError(reasons.INVALID_PEG, "tag 18 must keep the order's peg")


def _merge(request: Fields, order: Fields) -> Fields:
    fields = {tag: value for tag, value in order.items() if tag not in fix.RESTATED_TAGS}
    fields |= {tag: request[tag] for tag in fix.RESTATED_TAGS if tag in request}
    if not read_shares(tags.MAX_FLOOR, fields.get(tags.MAX_FLOOR), reasons.INVALID_RESERVE):
        fields.pop(tags.DISPLAY_RANGE, None)
    # Nasdaq lists no Trade Now instruction on a replace, so the order's own carries through.
    kept = [word for word in order.get(tags.EXEC_INST, b"").split() if word in fix.TRADE_NOW]
    if kept and read_exec_inst(request).trade_now is None:
        fields[tags.EXEC_INST] = b" ".join([*request.get(tags.EXEC_INST, b"").split(), *kept])
    return fields
