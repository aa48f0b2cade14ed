"""Builds the bytes of Execution Reports and Cancel Rejects.

The frequent formats are written where they are used, since only a literal one is compiled.
"""

from typing import Final

from exchange.codes import fix
from exchange.codes.common import BREAK_CODES, LIQUIDITY_CODES
from exchange.core import events
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.fix.orders.values import write_average, write_price
from exchange.gateways.fix.session import FixAccountState
from exchange.timekeeping import eastern
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode
from protocols.fix.timestamps import format_timestamp

NO_ORDER_ID: Final = b"Unknown"
_FIRST_NUMERIC_ID: Final = 1_000_000_000  # above the match numbers, and within 32 bits


def byte_format(text: bytes) -> bytes:
    return text.replace(b"|", b"\x01")


REASON: Final = byte_format(b"58=%b|")
PREVIOUS: Final = byte_format(b"41=%b|")
_BREAK: Final = byte_format(b"20=1|17=%b|19=%d|32=%d|31=%b|9882=%b|%b58=%b|")
_CONTRA_BROKER: Final = byte_format(b"382=1|375=%b|")
_TRADE_DATE: Final = byte_format(b"75=%04d%02d%02d|")
_REFUSAL: Final = byte_format(b"%b37=%b|150=8|39=8|%b%b%b151=0|14=0|6=0|60=%b|")
_REFUSAL_ECHOES: Final = (
    tags.CL_ORD_ID,
    tags.SYMBOL,
    tags.SIDE,
    tags.ORDER_QTY,
    tags.PRICE,
    tags.CLIENT_ID,
)


def next_exec_id(state: FixAccountState) -> bytes:
    """Returns the ExecID for a report that is not a fill. In FIX 4.0 an ExecID is an integer."""
    state.last_exec_id = state.exec_ids.last = state.exec_ids.last + 1
    if state.begin_string == codes.FIX_4_0:
        return b"%d" % (_FIRST_NUMERIC_ID + state.last_exec_id)
    return b"N%d" % state.last_exec_id


def no_fill(state: FixAccountState, details: bytes) -> bytes:
    return no_fill_with_id(next_exec_id(state), details)


def no_fill_with_id(exec_id: bytes, details: bytes) -> bytes:
    return b"20=0\x0117=%b\x0132=0\x0131=0\x01%b" % (exec_id, details)


def fill_details(fill: events.Executed) -> bytes:
    return b"20=0\x0117=%d\x0132=%d\x0131=%b\x019882=%b\x01%b" % (
        fill.match_number,
        fill.shares,
        write_price(fill.price),
        LIQUIDITY_CODES[fill.liquidity],
        _contra_broker(fill),
    )


def report(
    state: FixAccountState,
    time: int,
    chain: FixOrder,
    exec_type: bytes,
    status: bytes,
    leaves: int,
    details: bytes,
    token: bytes = b"",
) -> None:
    """Builds an Execution Report.

    `token` is for a report that answers a request whose ClOrdID is not yet the order's.
    """
    executed, token = chain.executed, token or chain.token
    order = b"%b37=%d\x0111=%b\x01150=%b\x0139=%b\x0155=%b\x0154=%b\x0138=%d\x01" % (
        chain.template.header(token),
        chain.order_id,
        token,
        exec_type,
        status,
        chain.symbol,
        chain.side,
        chain.quantity,
    )
    body = b"%b%b%b%b151=%d\x0114=%d\x016=%b\x0160=%b\x01" % (
        order,
        b"44=%b\x01" % write_price(chain.price) if chain.price else b"",
        chain.echo,
        details,
        leaves,
        executed,
        write_average(chain.value, executed) if executed else b"0",
        format_timestamp(time, state.begin_string),
    )
    state.send(codes.EXECUTION_REPORT, body)


def reject(
    state: FixAccountState,
    time: int,
    order: Fields,
    code: bytes,
    order_id: bytes,
    dialect: tuple[bytes, bytes],
) -> None:
    """Sends the reject of a New Order.

    `dialect` is its own fields for the header and for the body.
    """
    (header, own), echo = dialect, encode((tag, order.get(tag)) for tag in _REFUSAL_ECHOES)
    details, stamp = no_fill(state, REASON % code), format_timestamp(time, state.begin_string)
    state.tokens[order[tags.CL_ORD_ID]] = None
    state.send(codes.EXECUTION_REPORT, _REFUSAL % (header, order_id, own, echo, details, stamp))


def cancel_reject(
    request: Fields, chain: FixOrder | None, reason: bytes | None, code: bytes | None
) -> bytes:
    """Builds the fields that a Cancel Reject has in both dialects."""
    status = chain.ord_status(chain.status) if chain else codes.REJECTED
    fields = (
        (tags.ORDER_ID, b"%d" % chain.order_id if chain else NO_ORDER_ID),
        (tags.ORIG_CL_ORD_ID, request[tags.ORIG_CL_ORD_ID]),
        (tags.ORD_STATUS, status),
        (tags.CLIENT_ID, chain.template.fields.get(tags.CLIENT_ID) if chain else None),
        (tags.CXL_REJ_REASON, reason),
        (tags.TEXT, code),
    )
    return encode(fields)


def _contra_broker(fill: events.Executed) -> bytes:
    if not isinstance(fill, events.ExecutedAway):
        return b""
    venue = fill.venue
    return _CONTRA_BROKER % (venue.mic.encode() if venue.protected else fix.UNPROTECTED_VENUE)


def break_details(exec_id: bytes, event: events.Broken) -> bytes:
    fill = event.fill
    extras = _contra_broker(fill)
    traded = eastern.to_datetime(fill.time).date()
    if traded != eastern.to_datetime(event.time).date():
        extras += _TRADE_DATE % (traded.year, traded.month, traded.day)
    trade = fill.shares, write_price(fill.price), LIQUIDITY_CODES[fill.liquidity]
    return _BREAK % (exec_id, fill.match_number, *trade, extras, BREAK_CODES[event.cause])
