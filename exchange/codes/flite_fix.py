"""The codes of FLITE's tag-value form: reads and writes an order's terms as tags.

Its sides and sweeps are INET FIX's, and its reject and cancel reasons are OUCH 4.2's.
"""

from collections.abc import Collection
from typing import Final

from exchange.codes import common, fix, later
from exchange.codes import ouch42 as reasons
from exchange.codes.common import OrderRejectError, look_up
from exchange.codes.fix_values import check_choice, read_shares
from exchange.codes.writing import (
    BASIC_TERMS,
    CAPACITY,
    NotEncodableError,
    by_word,
    code_for,
    cross_type_code,
    display_code,
    refuse_other_terms,
)
from exchange.core.reasons import RejectCause
from exchange.core.rulebook import Edition
from exchange.core.terms import (
    OrderType,
    Peg,
    Terms,
    TimeInForce,
)
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import read_number
from protocols.prices import format_price

# In TimeInForce (59), any other number is of seconds.
FILL_OR_KILL: Final = 4
TIMES_IN_FORCE: Final = {
    0: TimeInForce.DAY,
    6: TimeInForce.SYSTEM_HOURS,
    1: TimeInForce.SYSTEM_HOURS,
    FILL_OR_KILL: TimeInForce.IOC,
    3: TimeInForce.IOC,
}
TRADE_NOW: Final = b"B"  # ExecInst (18) of a Replace Order
MAX_TOKEN_SIZE: Final = 14

# A Replace Order may change these, and keeps the order's value of one that it leaves out.
REPLACEABLE: Final = (
    tags.HANDL_INST,
    tags.ORD_TYPE,
    tags.TIME_IN_FORCE,
    tags.DISPLAY_INST,
    tags.EXEC_INST,
    tags.MIN_QTY,
)
TEMPLATE_TAGS: Final = (
    *REPLACEABLE,
    tags.CROSS_TRADE_FLAG,
    tags.CLIENT_ID,
    tags.CUSTOMER_TYPE,
    tags.CAPACITY,
)
INVALID_MINIMUM: Final = reasons.REJECT_CODES[RejectCause.MINIMUM_QUANTITY]
_MAX_LIFETIME_S: Final = 999_999_999
_CHOICES: Final[dict[bytes, Collection[bytes]]] = {
    tags.HANDL_INST: (b"1",),
    tags.ORD_TYPE: (codes.MARKET, codes.LIMIT),
    tags.EXEC_INST: fix.SWEEPS,
    tags.CROSS_TRADE_FLAG: (*common.CROSSES_WITH_HALT, *common.ORDER_TYPES_BY_CROSS, b"A"),
    tags.CUSTOMER_TYPE: (b"N", b"R"),
}
CARRIED_TERMS: Final = BASIC_TERMS
_NAME: Final = "FLITE"
_TIME_IN_FORCE_CODES: Final = {word: code for code, word in TIMES_IN_FORCE.items()}
_SWEEP_CODES: Final = by_word({b"": None, **fix.SWEEPS})
_CROSS_CODES: Final = by_word({**common.CROSSES_WITH_HALT, b"": None})


def read_terms(fields: Fields, edition: Edition = later.DEFAULT_EDITION) -> Terms:
    """Returns the terms that the tags ask for. Raises OrderRejectError or SessionRejectError."""
    for tag, choices in _CHOICES.items():
        check_choice(fields, tag, choices)
    if plain := fix.without_extended_close(fields):
        if not edition.extended_trading_close:
            why = "the Extended Trading Close is not offered"
            raise OrderRejectError(reasons.NOT_IN_THIS_CROSS, why)
        return later.for_extended_close(read_terms(plain), reasons.NOT_IN_THIS_CROSS)
    time_in_force = read_time_in_force(fields)
    return _read_order_type(fields, edition)._replace(
        time_in_force=TIMES_IN_FORCE.get(time_in_force, TimeInForce.TIMED),
        lifetime_s=0 if time_in_force in TIMES_IN_FORCE else time_in_force,
        sweep=fix.SWEEPS.get(fields.get(tags.EXEC_INST, b"")),
        minimum_quantity=read_minimum(fields),
        retail=fields.get(tags.CUSTOMER_TYPE) == fix.RETAIL,
    )


def write_terms(terms: Terms, limit: int) -> Fields:
    """Returns the tags that carry the terms and limit, or raises NotEncodableError."""
    refuse_other_terms(_NAME, terms, CARRIED_TERMS)
    values = {
        tags.ORD_TYPE: _ord_type(terms, limit).decode(),
        tags.PRICE: format_price(limit) if limit else "",
        tags.TIME_IN_FORCE: str(_time_in_force(terms)),
        tags.DISPLAY_INST: display_code(_NAME, terms, midpoint=terms.peg is Peg.MIDPOINT),
        tags.CAPACITY: CAPACITY,
        tags.EXEC_INST: _SWEEP_CODES[terms.sweep],
        tags.MIN_QTY: str(terms.minimum_quantity or ""),
        tags.CROSS_TRADE_FLAG: cross_type_code(_NAME, terms, _CROSS_CODES),
        tags.CUSTOMER_TYPE: fix.RETAIL.decode() if terms.retail else "",
    }
    if later.lasts_for_extended_close(terms):
        values[tags.TIME_IN_FORCE] = later.EXTENDED_CLOSE_TIME.decode()
    return {tag: value.encode() for tag, value in values.items() if value}


def read_minimum(fields: Fields) -> int:
    return read_shares(tags.MIN_QTY, fields.get(tags.MIN_QTY), INVALID_MINIMUM)


def read_time_in_force(fields: Fields) -> int:
    number = read_number(fields, tags.TIME_IN_FORCE) if tags.TIME_IN_FORCE in fields else 0
    if number > _MAX_LIFETIME_S:
        why = f"is over {_MAX_LIFETIME_S} seconds"
        raise SessionRejectError(codes.VALUE_OUT_OF_RANGE, tags.TIME_IN_FORCE, why)
    return number


def _read_order_type(fields: Fields, edition: Edition) -> Terms:
    display, cross_type = fields[tags.DISPLAY_INST], fields.get(tags.CROSS_TRADE_FLAG, b"N")
    terms = look_up(
        later.displays(edition, cross_type), display, tags.DISPLAY_INST, reasons.INVALID_DISPLAY
    )
    if cross_type in common.CROSSES_WITH_HALT:
        return terms._replace(cross=common.CROSSES_WITH_HALT[cross_type])
    order_type, its_display = common.ORDER_TYPES_BY_CROSS[cross_type]
    if display != its_display and not terms.continuous_book:
        why = f"9355={cross_type.decode()} needs 9140={its_display.decode()}"
        raise OrderRejectError(reasons.INVALID_DISPLAY, why)
    return terms._replace(order_type=order_type)


def _ord_type(terms: Terms, limit: int) -> bytes:
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        raise NotEncodableError(f"{_NAME} has no Market Maker Peg Order")
    if terms.peg is Peg.MARKET and not limit:
        return codes.MARKET
    if terms.peg in (Peg.PRIMARY, Peg.MARKET):
        raise NotEncodableError(f"{_NAME} has no {terms.peg} peg")
    return codes.LIMIT


def _time_in_force(terms: Terms) -> int:
    if terms.lifetime_s and terms.lifetime_s in TIMES_IN_FORCE:
        raise NotEncodableError(f"{_NAME} would not read lifetime_s {terms.lifetime_s} as seconds")
    return terms.lifetime_s or code_for(
        _NAME, "time_in_force", terms.time_in_force, _TIME_IN_FORCE_CODES
    )
