"""INET FIX's codes: reads and writes an order's terms as tags."""

import re
from collections.abc import Callable
from typing import Final, NamedTuple

from exchange.codes import common, later
from exchange.codes import fix_reasons as reasons
from exchange.codes.common import OrderRejectError, look_up
from exchange.codes.fix_values import read_price, read_shares, read_time
from exchange.codes.writing import (
    BASIC_TERMS,
    MANAGED_TERMS,
    NotEncodableError,
    by_word,
    code_for,
    cross_type_code,
    display_code,
    encode_text,
    refuse_other_terms,
)
from exchange.core.rulebook import Edition
from exchange.core.terms import (
    SECOND_NS,
    Cross,
    OrderType,
    Peg,
    Side,
    Sweep,
    Terms,
    TimeInForce,
)
from protocols.fix import Fields, codes, tags
from protocols.fix.timestamps import format_timestamp
from protocols.prices import format_price

SIDES: Final = {
    b"1": Side.BUY,
    b"2": Side.SELL,
    b"5": Side.SELL_SHORT,
    b"6": Side.SELL_SHORT_EXEMPT,
}
SHORT_SALES: Final = frozenset((b"5", b"6"))

# TimeInForce (59). Of several codes for one meaning, a client sends the last.
TIMES_IN_FORCE: Final = {
    b"0": TimeInForce.DAY,
    b"1": TimeInForce.SYSTEM_HOURS,
    b"A": TimeInForce.SYSTEM_HOURS,
    b"5": TimeInForce.SYSTEM_HOURS,
    b"3": TimeInForce.IOC,
    b"6": TimeInForce.TIMED,
    b"C": TimeInForce.GTC,
    b"M": TimeInForce.GTC_SYSTEM_HOURS,
}
CROSS_ONLY: Final = {b"2": Cross.OPENING, b"7": Cross.CLOSING}

# CrossTradeFlag (9355)
CROSSES: Final = {b"O": Cross.OPENING, b"C": Cross.CLOSING}

# ExecInst (18). DisplayExecInst (9391) has the same pegs.
NO_PEG: Final = b"N"
MARKET_MAKER_PEG: Final = b"Q"
PEGS: Final = {b"R": Peg.PRIMARY, b"P": Peg.MARKET, b"M": Peg.MIDPOINT}
SWEEPS: Final = {b"f": Sweep.ISO, b"y": Sweep.TRADE_AT_ISO}
TRADE_NOW: Final = {b"B": True, b"b": False}

MIDPOINT_DISPLAY: Final = b"M"  # the DisplayInst (9140) that takes no peg in ExecInst
RETAIL: Final = b"R"  # CustomerType (20006)
NASDAQ_ONLY: Final = b"INET"  # ExecBroker (76)
UNPROTECTED_VENUE: Final = b"offX"  # ContraBroker (375); any other venue goes by its MIC


_PEG_LETTERS: Final = (*PEGS, MARKET_MAKER_PEG)
_INSTRUCTIONS: Final = (
    {NO_PEG, *_PEG_LETTERS},
    set(SWEEPS),
    set(TRADE_NOW),
)
_ORDER_TYPES: Final = dict.fromkeys((codes.MARKET, codes.LIMIT, codes.PEGGED))
_CUSTOMER_TYPES: Final = {b"N": False, RETAIL: True}
_ROUTE: Final = re.compile(rb"[0-9A-Z]{4}")


# Every tag that `read_terms` reads.
TERM_TAGS: Final = (
    *(tags.ORD_TYPE, tags.TIME_IN_FORCE, tags.EXPIRE_TIME, tags.DISPLAY_INST, tags.EXEC_INST),
    *(tags.PEG_DIFFERENCE, tags.MIN_QTY, tags.MAX_FLOOR, tags.DISPLAY_RANGE, tags.EXEC_BROKER),
    *(tags.DISPLAY_PRICE, tags.DISPLAY_EXEC_INST, tags.DISPLAY_PEG_DIFFERENCE),
    *(tags.CROSS_TRADE_FLAG, tags.CUSTOMER_TYPE, tags.MARKETABILITY),
)
# Reports repeat these.
ECHOED_TAGS: Final = (
    *(tags.ORD_TYPE, tags.TIME_IN_FORCE, tags.DISPLAY_INST, tags.EXEC_INST, tags.PEG_DIFFERENCE),
    *(tags.MAX_FLOOR, tags.CAPACITY, tags.ACCOUNT, tags.CLIENT_ID, tags.GROUP_ID),
)
# A replace request states these afresh: one that it leaves out is removed.
RESTATED_TAGS: Final = (
    *(tags.SENDER_SUB_ID, tags.HANDL_INST, tags.ORD_TYPE, tags.EXEC_INST, tags.MAX_FLOOR),
    *(tags.DISPLAY_PRICE, tags.DISPLAY_EXEC_INST),
)
# It may repeat these, but not change them. Every other tag carries through from the first order.
UNCHANGEABLE_TAGS: Final = (
    *(tags.DISPLAY_INST, tags.PEG_DIFFERENCE, tags.DISPLAY_PEG_DIFFERENCE, tags.DISPLAY_RANGE),
    *(tags.EXEC_BROKER, tags.CROSS_TRADE_FLAG),
)

CARRIED_TERMS: Final = (*BASIC_TERMS, *MANAGED_TERMS, "route")
SIDE_CODES: Final = by_word(SIDES)
_MIDPOINT_DISPLAYS: Final = (MIDPOINT_DISPLAY.decode(), later.CONTINUOUS_BOOK.decode())
_NAME: Final = "FIX"
_MAX_LIFETIME_S: Final = 10**11  # so that the year has four digits
_TIME_IN_FORCE_CODES: Final = by_word(TIMES_IN_FORCE)
_CROSS_ONLY_CODES: Final = by_word(CROSS_ONLY)
_CROSS_CODES: Final = by_word(CROSSES)
_PEG_CODES: Final = by_word({b"": None, **PEGS})
_SWEEP_CODES: Final = by_word({b"": None, **SWEEPS})
_TRADE_NOW_CODES: Final = by_word({b"": None, **TRADE_NOW})
_MARKET_MAKER_PEGS: Final = dict.fromkeys((None, Peg.PRIMARY), MARKET_MAKER_PEG.decode())
_Values = dict[bytes, str | int]  # an empty text or a 0 is left out


class ExecInst(NamedTuple):
    peg: bytes  # its letter; empty for none
    sweep: Sweep | None
    trade_now: bool | None


def read_exec_inst(fields: Fields) -> ExecInst:
    words = set(fields.get(tags.EXEC_INST, b"").split())
    found = [words & kind for kind in _INSTRUCTIONS]
    if words.difference(*found) or any(len(kind) > 1 for kind in found):
        why = "tag 18 has an instruction that is not offered, or two that conflict"
        raise OrderRejectError(reasons.INVALID_PEG, why)
    peg, sweep, trade_now = (b"".join(kind) for kind in found)
    return ExecInst(
        peg if peg in _PEG_LETTERS else b"",
        SWEEPS.get(sweep),
        TRADE_NOW.get(trade_now),
    )


def has_discretion(fields: Fields) -> bool:
    """Whether the order has Discretion.

    If so, the Display tags say where it is booked, and 44, 18 and 211 how far it may go.
    """
    return bool(
        read_price(tags.DISPLAY_PRICE, fields.get(tags.DISPLAY_PRICE))
        or fields.get(tags.DISPLAY_EXEC_INST, NO_PEG) != NO_PEG
        or _read_offset(fields, tags.DISPLAY_PEG_DIFFERENCE)
    )


def without_extended_close(fields: Fields) -> Fields | None:
    """Returns an Extended Trading Close order without the tags that make it one, or else None."""
    asks = {
        tags.TIME_IN_FORCE: later.EXTENDED_CLOSE_TIME,
        tags.CROSS_TRADE_FLAG: later.EXTENDED_CLOSE_CROSS,
    }
    rest = {tag: value for tag, value in fields.items() if asks.get(tag) != value}
    return rest if len(rest) < len(fields) else None


def read_terms(fields: Fields, edition: Edition = later.DEFAULT_EDITION) -> Terms:
    """Returns all the terms but the discretionary price, which is in Price (44)."""
    if edition.extended_trading_close and (plain := without_extended_close(fields)):
        return later.for_extended_close(read_terms(plain), reasons.NOT_OFFERED)
    customer_type = fields.get(tags.CUSTOMER_TYPE, b"N")
    retail = look_up(_CUSTOMER_TYPES, customer_type, tags.CUSTOMER_TYPE, reasons.NOT_OFFERED)
    marketability = fields.get(tags.MARKETABILITY, b"0")
    look_up({b"0": None}, marketability, tags.MARKETABILITY, reasons.NOT_OFFERED)
    displays = later.displays(edition, fields.get(tags.CROSS_TRADE_FLAG, b""))
    display = fields.get(tags.DISPLAY_INST, b"Y")
    terms = look_up(displays, display, tags.DISPLAY_INST, reasons.INVALID_ORDER_TYPE)
    instructions = read_exec_inst(fields)
    terms = _with_pegs(terms, fields, _peg_of_order_type(terms, fields, instructions.peg))
    return _with_cross(_with_time_in_force(terms, fields), fields)._replace(
        sweep=instructions.sweep,
        trade_now=instructions.trade_now,
        minimum_quantity=_read_size(fields, tags.MIN_QTY, reasons.INVALID_MINIMUM),
        max_floor=_read_size(fields, tags.MAX_FLOOR, reasons.INVALID_RESERVE),
        random_reserve=_read_size(fields, tags.DISPLAY_RANGE, reasons.INVALID_RESERVE),
        route=_read_route(fields),
        retail=retail,
    )


def _peg_of_order_type(terms: Terms, fields: Fields, peg: bytes) -> bytes:
    order_type = fields[tags.ORD_TYPE]
    look_up(_ORDER_TYPES, order_type, tags.ORD_TYPE, reasons.INVALID_ORDER_TYPE)
    if order_type == codes.PEGGED and not (peg or terms.peg):
        raise OrderRejectError(reasons.INVALID_PEG, "40=P needs a peg in tag 18")
    if order_type != codes.MARKET:
        return peg
    if peg not in (b"", b"P") or has_discretion(fields):
        raise OrderRejectError(reasons.INVALID_PEG, "a market order takes no other peg or price")
    return b"P"


def _with_pegs(terms: Terms, fields: Fields, peg: bytes) -> Terms:
    offset = _read_offset(fields, tags.PEG_DIFFERENCE)
    if has_discretion(fields):
        far = look_up(PEGS, peg, tags.EXEC_INST, reasons.INVALID_PEG) if peg else None
        terms = terms._replace(discretion_peg=far, discretion_offset=offset)
        peg = fields.get(tags.DISPLAY_EXEC_INST, NO_PEG)
        offset = _read_offset(fields, tags.DISPLAY_PEG_DIFFERENCE)
    if peg not in (b"", NO_PEG):
        terms = _with_peg(terms, fields, peg)
    return terms._replace(peg_offset=offset)


def _with_peg(terms: Terms, fields: Fields, letter: bytes) -> Terms:
    if letter == MARKET_MAKER_PEG:
        if terms.order_type is not OrderType.PRICE_TO_DISPLAY:
            raise OrderRejectError(reasons.INVALID_ORDER_TYPE, "a Market Maker Peg needs 9140=A")
        return terms._replace(order_type=OrderType.MARKET_MAKER_PEG)
    peg = look_up(PEGS, letter, tags.DISPLAY_EXEC_INST, reasons.INVALID_PEG)
    if fields.get(tags.DISPLAY_INST) == MIDPOINT_DISPLAY or terms.peg not in (None, peg):
        raise OrderRejectError(reasons.INVALID_PEG, "tag 9140 is itself a midpoint peg; send 18=N")
    return terms._replace(peg=peg)


def _with_time_in_force(terms: Terms, fields: Fields) -> Terms:
    code = fields.get(tags.TIME_IN_FORCE, b"0")
    if cross := CROSS_ONLY.get(code):
        return terms._replace(time_in_force=TimeInForce.IOC, cross=cross)
    time_in_force = look_up(TIMES_IN_FORCE, code, tags.TIME_IN_FORCE, reasons.OTHER)
    expire_time = read_time(fields, tags.EXPIRE_TIME) if time_in_force is TimeInForce.TIMED else 0
    return terms._replace(time_in_force=time_in_force, expire_time=expire_time)


def _with_cross(terms: Terms, fields: Fields) -> Terms:
    flag = fields.get(tags.CROSS_TRADE_FLAG)
    if flag is None:
        return terms
    if flag == common.EXTENDED_LIFE:
        if (terms.order_type, terms.peg) != (OrderType.NON_DISPLAYED, Peg.MIDPOINT):
            raise OrderRejectError(reasons.INVALID_ORDER_TYPE, "9355=E needs 9140=M")
        return terms._replace(order_type=OrderType.MIDPOINT_EXTENDED_LIFE)
    cross = look_up(CROSSES, flag, tags.CROSS_TRADE_FLAG, reasons.NOT_OFFERED)
    if terms.cross not in (None, cross):
        raise OrderRejectError(reasons.OTHER, "tags 59 and 9355 name different crosses")
    return terms._replace(cross=cross)


def _read_route(fields: Fields) -> str:
    route = fields.get(tags.EXEC_BROKER, NASDAQ_ONLY)
    if not _ROUTE.fullmatch(route):
        raise OrderRejectError(reasons.INVALID_DESTINATION, "tag 76 is not a code of 4 capitals")
    return "" if route == NASDAQ_ONLY else route.decode()


def _read_offset(fields: Fields, tag: bytes) -> int:
    return read_price(tag, fields.get(tag), reasons.INVALID_PEG)


def _read_size(fields: Fields, tag: bytes, code: bytes) -> int:
    return read_shares(tag, fields.get(tag), code)


def write_terms(terms: Terms, limit: int, now: Callable[[], int]) -> Fields:
    """Returns the tags that carry the terms and limit, or raises NotEncodableError."""
    refuse_other_terms(_NAME, terms, CARRIED_TERMS)
    if terms.order_type is OrderType.SUPPLEMENTAL:
        raise NotEncodableError(f"{_NAME} has no published code for a Supplemental Order")
    midpoint = bool(terms.midpoint_trade_now) and terms.peg is Peg.MIDPOINT
    display = display_code(_NAME, terms, midpoint=midpoint)
    values: _Values = {
        **_prices(terms, limit, display),
        **_times(terms, now),
        tags.DISPLAY_INST: display,
        tags.MIN_QTY: terms.minimum_quantity,
        tags.MAX_FLOOR: terms.max_floor,
        tags.DISPLAY_RANGE: terms.random_reserve,
        tags.EXEC_BROKER: terms.route and encode_text(terms.route, "route").decode(),
        tags.CUSTOMER_TYPE: RETAIL.decode() if terms.retail else "",
    }
    return {tag: str(value).encode() for tag, value in values.items() if value}


def _prices(terms: Terms, limit: int, display: str) -> _Values:
    peg = _peg_letter(terms, display)
    price, offset, booked = limit, terms.peg_offset, dict[bytes, str | int]()
    if terms.discretion_price or terms.discretion_peg or terms.discretion_offset:
        if not (price or peg):
            raise NotEncodableError(f"{_NAME} needs a price or a peg to measure discretion from")
        booked[tags.DISPLAY_PRICE] = _dollars(price)
        booked[tags.DISPLAY_EXEC_INST] = peg
        booked[tags.DISPLAY_PEG_DIFFERENCE] = _dollars(offset)
        price, offset = terms.discretion_price, terms.discretion_offset
        peg = _PEG_CODES[terms.discretion_peg]
    order_type = codes.PEGGED if peg else codes.LIMIT
    if peg == _PEG_CODES[Peg.MARKET] and not (price or offset or booked):
        order_type, peg = codes.MARKET, ""
    elif display in _MIDPOINT_DISPLAYS and not peg:
        order_type, peg = codes.LIMIT if price else codes.PEGGED, NO_PEG.decode()
    instructions = peg, _SWEEP_CODES[terms.sweep], _TRADE_NOW_CODES[terms.trade_now]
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
        return _PEG_CODES[terms.peg or Peg.MIDPOINT]
    implied = display in _MIDPOINT_DISPLAYS and terms.peg is Peg.MIDPOINT
    return "" if implied else _PEG_CODES[terms.peg]


def _times(terms: Terms, now: Callable[[], int]) -> _Values:
    values: _Values = {tags.TIME_IN_FORCE: _TIME_IN_FORCE_CODES[terms.time_in_force]}
    if terms.lifetime_s > _MAX_LIFETIME_S:
        raise NotEncodableError(f"{_NAME} cannot write a time {terms.lifetime_s} s from now")
    if terms.lifetime_s:
        values[tags.EXPIRE_TIME] = format_timestamp(now() + terms.lifetime_s * SECOND_NS).decode()
    if later.lasts_for_extended_close(terms):
        values[tags.TIME_IN_FORCE] = later.EXTENDED_CLOSE_TIME.decode()
    if terms.order_type in (OrderType.MIDPOINT_EXTENDED_LIFE, OrderType.EXTENDED_TRADING_CLOSE):
        values[tags.CROSS_TRADE_FLAG] = cross_type_code(_NAME, terms, {})
    elif terms.cross and terms.time_in_force is TimeInForce.IOC:
        values[tags.TIME_IN_FORCE] = code_for(_NAME, "cross", terms.cross, _CROSS_ONLY_CODES)
    elif terms.cross:
        values[tags.CROSS_TRADE_FLAG] = code_for(_NAME, "cross", terms.cross, _CROSS_CODES)
    return values


def _dollars(price: int) -> str:
    return format_price(price) if price else ""
