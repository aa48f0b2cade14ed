"""An order as FLITE tags."""

from typing import Final

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.fix_session import encode_text
from exchange.clients.fixed_width import CAPACITY, by_word, display_code
from exchange.clients.terms import code_for, read_order, refuse_terms
from exchange.codes import fix
from exchange.core.terms import OrderType, Peg, Terms
from protocols.fix import Fields, codes, tags
from protocols.prices import format_price

SIDE_CODES: Final = by_word(fix.SIDES)
ENTER_ONLY: Final = (tags.CAPACITY, tags.CROSS_TRADE_FLAG, tags.CLIENT_ID)

_NAME: Final = "FLITE"
_NO_FIELD: Final = (
    *("peg_offset", "max_floor", "random_reserve", "trade_now", "route"),
    *("discretion_price", "discretion_peg", "discretion_offset"),
)
_TIMES_IN_FORCE: Final = {word: code for code, word in fix.FLITE_TIMES_IN_FORCE.items()}
_SWEEPS: Final = by_word({b"": None, **fix.SWEEPS})
_CROSSES: Final = by_word({**fix.FLITE_CROSSES, b"": None})
_ORDER_TYPES: Final = {kind: code for code, (kind, _) in fix.FLITE_ORDER_TYPES.items()}


def order_fields(order: Order) -> Fields:
    """The body of an Enter Order, less the ID."""
    exact = read_order(order)
    terms = exact.terms
    refuse_terms(_NAME, terms, *_NO_FIELD)
    values = {
        tags.HANDL_INST: "1",
        tags.SYMBOL: encode_text(exact.symbol, "symbol").decode(),
        tags.SIDE: SIDE_CODES[exact.side],
        tags.ORDER_QTY: str(exact.shares),
        tags.ORD_TYPE: _ord_type(terms, exact.limit).decode(),
        tags.PRICE: format_price(exact.limit) if exact.limit else "",
        tags.TIME_IN_FORCE: str(_time_in_force(terms)),
        tags.DISPLAY_INST: display_code(_NAME, terms, midpoint=terms.peg is Peg.MIDPOINT),
        tags.CAPACITY: CAPACITY,
        tags.EXEC_INST: _SWEEPS[terms.sweep],
        tags.MIN_QTY: str(terms.minimum_quantity or ""),
        tags.CROSS_TRADE_FLAG: _cross_type(terms),
        tags.CLIENT_ID: exact.firm and encode_text(exact.firm, "firm").decode(),
    }
    return {tag: value.encode() for tag, value in values.items() if value}


def _ord_type(terms: Terms, limit: int) -> bytes:
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        raise NotEncodableError(f"{_NAME} has no Market Maker Peg Order")
    if terms.peg is Peg.MARKET and not limit:
        return codes.MARKET
    if terms.peg in (Peg.PRIMARY, Peg.MARKET):
        raise NotEncodableError(f"{_NAME} has no {terms.peg} peg")
    return codes.LIMIT


def _time_in_force(terms: Terms) -> int:
    if terms.lifetime_s and terms.lifetime_s in fix.FLITE_TIMES_IN_FORCE:
        raise NotEncodableError(f"{_NAME} would not read lifetime_s {terms.lifetime_s} as seconds")
    return terms.lifetime_s or code_for(
        _NAME, "time_in_force", terms.time_in_force, _TIMES_IN_FORCE
    )


def _cross_type(terms: Terms) -> str:
    if terms.order_type not in _ORDER_TYPES:
        return _CROSSES[terms.cross]
    refuse_terms(f"{_NAME}'s {terms.order_type} order", terms, "cross")
    return _ORDER_TYPES[terms.order_type].decode()
