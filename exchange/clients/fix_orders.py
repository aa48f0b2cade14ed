"""An order as INET FIX tags."""

from collections.abc import Callable
from typing import Final

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.fix_session import encode_text
from exchange.clients.fixed_width import by_word, display_code
from exchange.clients.terms import ExactOrder, code_for, read_order, refuse_terms
from exchange.codes import fix
from exchange.core.terms import SECOND_NS, OrderType, Peg, Terms, TimeInForce
from protocols.fix import Fields, codes, tags
from protocols.fix.timestamps import format_timestamp
from protocols.prices import format_price

_NAME: Final = "FIX"
_MAX_LIFETIME_S: Final = 10**11  # so that the year has four digits
_SIDES: Final = by_word(fix.SIDES)
_TIMES_IN_FORCE: Final = by_word(fix.TIMES_IN_FORCE)
_CROSS_ONLY: Final = by_word(fix.CROSS_ONLY)
_CROSSES: Final = by_word(fix.CROSSES)
_PEGS: Final = by_word({b"": None, **fix.PEGS})
_SWEEPS: Final = by_word({b"": None, **fix.SWEEPS})
_TRADE_NOW: Final = by_word({b"": None, **fix.TRADE_NOW})
_MARKET_MAKER_PEGS: Final = dict.fromkeys((None, Peg.PRIMARY), fix.MARKET_MAKER_PEG.decode())

_Values = dict[bytes, str | int]  # an empty text or a 0 is left out


def order_fields(order: Order, now: Callable[[], int]) -> Fields:
    """The body of a New Order or a Cancel/Replace Request, less the IDs."""
    exact = read_order(order)
    terms, side = exact.terms, _SIDES[exact.side]
    if terms.order_type is OrderType.SUPPLEMENTAL:
        raise NotEncodableError(f"{_NAME} has no published code for a Supplemental Order")
    midpoint = bool(terms.midpoint_trade_now) and terms.peg is Peg.MIDPOINT
    display = display_code(_NAME, terms, midpoint=midpoint)
    values: _Values = {
        tags.HANDL_INST: "1",
        tags.SYMBOL: encode_text(exact.symbol, "symbol").decode(),
        tags.SIDE: side,
        tags.ORDER_QTY: str(exact.shares),
        **_prices(exact, display),
        **_times(terms, now),
        tags.DISPLAY_INST: display,
        tags.MIN_QTY: terms.minimum_quantity,
        tags.MAX_FLOOR: terms.max_floor,
        tags.DISPLAY_RANGE: terms.random_reserve,
        tags.LOCATE_REQD: "N" if side.encode() in fix.SHORT_SALES else "",
        tags.EXEC_BROKER: terms.route and encode_text(terms.route, "route").decode(),
        tags.CLIENT_ID: exact.firm and encode_text(exact.firm, "firm").decode(),
    }
    return {tag: str(value).encode() for tag, value in values.items() if value}


def _prices(order: ExactOrder, display: str) -> _Values:
    terms, peg = order.terms, _peg_letter(order.terms, display)
    price, offset, booked = order.limit, terms.peg_offset, dict[bytes, str | int]()
    if terms.discretion_price or terms.discretion_peg or terms.discretion_offset:
        if not (price or peg):
            raise NotEncodableError(f"{_NAME} needs a price or a peg to measure discretion from")
        booked[tags.DISPLAY_PRICE] = _dollars(price)
        booked[tags.DISPLAY_EXEC_INST] = peg
        booked[tags.DISPLAY_PEG_DIFFERENCE] = _dollars(offset)
        price, offset = terms.discretion_price, terms.discretion_offset
        peg = _PEGS[terms.discretion_peg]
    order_type = codes.PEGGED if peg else codes.LIMIT
    if peg == _PEGS[Peg.MARKET] and not (price or offset or booked):
        order_type, peg = codes.MARKET, ""
    elif display == fix.MIDPOINT_DISPLAY.decode() and not peg:
        order_type, peg = codes.LIMIT if price else codes.PEGGED, fix.NO_PEG.decode()
    instructions = peg, _SWEEPS[terms.sweep], _TRADE_NOW[terms.trade_now]
    return {
        tags.ORD_TYPE: order_type.decode(),
        tags.PRICE: _dollars(price),
        tags.EXEC_INST: " ".join(filter(None, instructions)),
        tags.PEG_DIFFERENCE: _dollars(offset),
        **booked,
    }


def _peg_letter(terms: Terms, display: str) -> str:
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        return code_for(_NAME, "a Market Maker Peg to", terms.peg, _MARKET_MAKER_PEGS)
    if terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
        return _PEGS[terms.peg or Peg.MIDPOINT]
    implied = display == fix.MIDPOINT_DISPLAY.decode() and terms.peg is Peg.MIDPOINT
    return "" if implied else _PEGS[terms.peg]


def _times(terms: Terms, now: Callable[[], int]) -> _Values:
    values: _Values = {tags.TIME_IN_FORCE: _TIMES_IN_FORCE[terms.time_in_force]}
    if terms.lifetime_s > _MAX_LIFETIME_S:
        raise NotEncodableError(f"{_NAME} cannot write a time {terms.lifetime_s} s from now")
    if terms.lifetime_s:
        values[tags.EXPIRE_TIME] = format_timestamp(now() + terms.lifetime_s * SECOND_NS).decode()
    if terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE:
        refuse_terms(f"{_NAME}'s {terms.order_type} order", terms, "cross")
        values[tags.CROSS_TRADE_FLAG] = fix.EXTENDED_LIFE.decode()
    elif terms.cross and terms.time_in_force is TimeInForce.IOC:
        values[tags.TIME_IN_FORCE] = code_for(_NAME, "cross", terms.cross, _CROSS_ONLY)
    elif terms.cross:
        values[tags.CROSS_TRADE_FLAG] = code_for(_NAME, "cross", terms.cross, _CROSSES)
    return values


def _dollars(price: int) -> str:
    return format_price(price) if price else ""
