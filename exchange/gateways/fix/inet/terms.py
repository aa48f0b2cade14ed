"""From the tags of an order to the core's terms. Whatever `Terms` cannot say is rejected here."""

import re
from typing import Final, NamedTuple

from exchange.codes import common, fix
from exchange.core.terms import OrderType, Peg, Sweep, Terms, TimeInForce
from exchange.gateways.fix.inet import reasons
from exchange.gateways.fix.inet.values import read_time
from exchange.gateways.fix.orders.values import OrderRejectError, look_up, read_price, read_shares
from protocols.fix import Fields, codes, tags

_PEG_LETTERS: Final = (*fix.PEGS, fix.MARKET_MAKER_PEG)
_INSTRUCTIONS: Final = (
    {fix.NO_PEG, *_PEG_LETTERS},
    set(fix.SWEEPS),
    set(fix.TRADE_NOW),
)
_ORDER_TYPES: Final = dict.fromkeys((codes.MARKET, codes.LIMIT, codes.PEGGED))
_ONLY_DEFAULT: Final = {tags.CUSTOMER_TYPE: b"N", tags.MARKETABILITY: b"0"}
_ROUTE: Final = re.compile(rb"[0-9A-Z]{4}")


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
        fix.SWEEPS.get(sweep),
        fix.TRADE_NOW.get(trade_now),
    )


def has_discretion(fields: Fields) -> bool:
    """Then the Display tags say where the order is booked, and 44, 18 and 211 how far it goes."""
    return bool(
        read_price(tags.DISPLAY_PRICE, fields.get(tags.DISPLAY_PRICE))
        or fields.get(tags.DISPLAY_EXEC_INST, fix.NO_PEG) != fix.NO_PEG
        or _read_offset(fields, tags.DISPLAY_PEG_DIFFERENCE)
    )


def read_terms(fields: Fields) -> Terms:
    """All but the discretionary price, which is in Price (44)."""
    for tag, default in _ONLY_DEFAULT.items():
        look_up(tag, fields.get(tag, default), {default: None}, reasons.NOT_OFFERED)
    display = fields.get(tags.DISPLAY_INST, b"Y")
    terms = look_up(tags.DISPLAY_INST, display, common.DISPLAYS, reasons.INVALID_ORDER_TYPE)
    instructions = read_exec_inst(fields)
    terms = _with_pegs(terms, fields, _peg_of_order_type(terms, fields, instructions.peg))
    return _with_cross(_with_time_in_force(terms, fields), fields)._replace(
        sweep=instructions.sweep,
        trade_now=instructions.trade_now,
        minimum_quantity=_read_size(fields, tags.MIN_QTY, reasons.INVALID_MINIMUM),
        max_floor=_read_size(fields, tags.MAX_FLOOR, reasons.INVALID_RESERVE),
        random_reserve=_read_size(fields, tags.DISPLAY_RANGE, reasons.INVALID_RESERVE),
        route=_read_route(fields),
    )


def _peg_of_order_type(terms: Terms, fields: Fields, peg: bytes) -> bytes:
    order_type = fields[tags.ORD_TYPE]
    look_up(tags.ORD_TYPE, order_type, _ORDER_TYPES, reasons.INVALID_ORDER_TYPE)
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
        far = look_up(tags.EXEC_INST, peg, fix.PEGS, reasons.INVALID_PEG) if peg else None
        terms = terms._replace(discretion_peg=far, discretion_offset=offset)
        peg = fields.get(tags.DISPLAY_EXEC_INST, fix.NO_PEG)
        offset = _read_offset(fields, tags.DISPLAY_PEG_DIFFERENCE)
    if peg not in (b"", fix.NO_PEG):
        terms = _with_peg(terms, fields, peg)
    return terms._replace(peg_offset=offset)


def _with_peg(terms: Terms, fields: Fields, letter: bytes) -> Terms:
    if letter == fix.MARKET_MAKER_PEG:
        if terms.order_type is not OrderType.PRICE_TO_DISPLAY:
            raise OrderRejectError(reasons.INVALID_ORDER_TYPE, "a Market Maker Peg needs 9140=A")
        return terms._replace(order_type=OrderType.MARKET_MAKER_PEG)
    peg = look_up(tags.DISPLAY_EXEC_INST, letter, fix.PEGS, reasons.INVALID_PEG)
    if fields.get(tags.DISPLAY_INST) == fix.MIDPOINT_DISPLAY or terms.peg not in (None, peg):
        raise OrderRejectError(reasons.INVALID_PEG, "tag 9140 is itself a midpoint peg; send 18=N")
    return terms._replace(peg=peg)


def _with_time_in_force(terms: Terms, fields: Fields) -> Terms:
    code = fields.get(tags.TIME_IN_FORCE, b"0")
    if cross := fix.CROSS_ONLY.get(code):
        return terms._replace(time_in_force=TimeInForce.IOC, cross=cross)
    time_in_force = look_up(tags.TIME_IN_FORCE, code, fix.TIMES_IN_FORCE, reasons.OTHER)
    expire_time = read_time(fields, tags.EXPIRE_TIME) if time_in_force is TimeInForce.TIMED else 0
    return terms._replace(time_in_force=time_in_force, expire_time=expire_time)


def _with_cross(terms: Terms, fields: Fields) -> Terms:
    flag = fields.get(tags.CROSS_TRADE_FLAG)
    if flag is None:
        return terms
    if flag == fix.EXTENDED_LIFE:
        if (terms.order_type, terms.peg) != (OrderType.NON_DISPLAYED, Peg.MIDPOINT):
            raise OrderRejectError(reasons.INVALID_ORDER_TYPE, "9355=E needs 9140=M")
        return terms._replace(order_type=OrderType.MIDPOINT_EXTENDED_LIFE)
    cross = look_up(tags.CROSS_TRADE_FLAG, flag, fix.CROSSES, reasons.NOT_OFFERED)
    if terms.cross not in (None, cross):
        raise OrderRejectError(reasons.OTHER, "tags 59 and 9355 name different crosses")
    return terms._replace(cross=cross)


def _read_route(fields: Fields) -> str:
    route = fields.get(tags.EXEC_BROKER, fix.NASDAQ_ONLY)
    if not _ROUTE.fullmatch(route):
        raise OrderRejectError(reasons.INVALID_DESTINATION, "tag 76 is not a code of 4 capitals")
    return "" if route == fix.NASDAQ_ONLY else route.decode()


def _read_offset(fields: Fields, tag: bytes) -> int:
    return read_price(tag, fields.get(tag), reasons.INVALID_PEG)


def _read_size(fields: Fields, tag: bytes, code: bytes) -> int:
    return read_shares(tag, fields.get(tag), code)
