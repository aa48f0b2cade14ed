"""The bytes of Execution Reports and Cancel Rejects."""

from typing import Final

from exchange import fix_codes
from exchange.gateways.fix.ticket import Chain, reply_header
from exchange.gateways.fix.values import write_average, write_price
from exchange.gateways.fix_session import AccountState
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode
from protocols.fix.timestamps import format_timestamp

NO_ORDER_ID: Final = b"Unknown"
_RESPONSE_TO: Final = {codes.CANCEL_REQUEST: b"1", codes.REPLACE_REQUEST: b"2"}
_FIRST_NUMERIC_ID: Final = 1_000_000_000  # above the match numbers, and within 32 bits


def template(text: bytes) -> bytes:
    return text.replace(b"|", b"\x01")


REASON: Final = template(b"58=%b|")
NO_FILL: Final = template(b"20=0|17=%b|32=0|31=0|%b")
_REPORT: Final = template(
    b"%b37=%d|11=%b|150=%b|39=%b|55=%b|54=%b|38=%d|%b%b%b151=%d|14=%d|6=%b|60=%b|"
)
_REFUSAL: Final = template(b"%b37=%b|150=8|39=8|%b%b151=0|14=0|6=0|60=%b|")
_PRICE: Final = template(b"44=%b|")
_REFUSAL_ECHOES: Final = (
    tags.CL_ORD_ID,
    tags.SYMBOL,
    tags.SIDE,
    tags.ORDER_QTY,
    tags.PRICE,
    tags.ACCOUNT,
    tags.CLIENT_ID,
    tags.GROUP_ID,
)


def next_exec_id(state: AccountState) -> bytes:
    """For a report that is not a fill. In FIX 4.0 an ExecID is an integer."""
    state.last_exec_id += 1
    if state.begin_string == codes.FIX_4_0:
        return b"%d" % (_FIRST_NUMERIC_ID + state.last_exec_id)
    return b"N%d" % state.last_exec_id


def no_fill(state: AccountState, details: bytes) -> bytes:
    return NO_FILL % (next_exec_id(state), details)


def report(
    state: AccountState,
    time: int,
    chain: Chain,
    exec_type: bytes,
    status: bytes,
    leaves: int,
    details: bytes,
    token: bytes = b"",
) -> None:
    """`token` is for a report that answers a request whose ClOrdID is not yet the order's."""
    executed = chain.executed
    fields = (
        chain.ticket.header,
        chain.order_id,
        token or chain.token,
        exec_type,
        status,
        chain.symbol,
        chain.side,
        chain.quantity,
        _PRICE % write_price(chain.price) if chain.price else b"",
        chain.echo,
        details,
        leaves,
        executed,
        write_average(chain.value, executed) if executed else b"0",
        format_timestamp(time, state.begin_string),
    )
    state.send(codes.EXECUTION_REPORT, _REPORT % fields)


def reject(
    state: AccountState, time: int, order: Fields, code: bytes, order_id: bytes = NO_ORDER_ID
) -> None:
    route = tags.EXEC_BROKER, order.get(tags.EXEC_BROKER, fix_codes.NASDAQ_ONLY)
    echo = encode([route, *((tag, order.get(tag)) for tag in _REFUSAL_ECHOES)])
    details, stamp = no_fill(state, REASON % code), format_timestamp(time, state.begin_string)
    state.tokens[order[tags.CL_ORD_ID]] = None
    body = _REFUSAL % (reply_header(order), order_id, echo, details, stamp)
    state.send(codes.EXECUTION_REPORT, body)


def reject_change(
    state: AccountState,
    request: Fields,
    chain: Chain | None,
    reason: bytes | None,
    code: bytes | None = None,
) -> None:
    """`reason` is a CxlRejReason, and `code` a reject letter."""
    fields = (
        (tags.ORDER_ID, b"%d" % chain.order_id if chain else NO_ORDER_ID),
        (tags.CL_ORD_ID, request[tags.CL_ORD_ID]),
        (tags.ORIG_CL_ORD_ID, request[tags.ORIG_CL_ORD_ID]),
        (tags.ORD_STATUS, chain.ord_status(chain.status) if chain else codes.REJECTED),
        (tags.CLIENT_ID, chain.ticket.fields.get(tags.CLIENT_ID) if chain else None),
        (tags.CXL_REJ_REASON, reason),
        (tags.CXL_REJ_RESPONSE_TO, _RESPONSE_TO[request[tags.MSG_TYPE]]),
        (tags.TEXT, code),
    )
    state.tokens[request[tags.CL_ORD_ID]] = None
    state.send(codes.CANCEL_REJECT, reply_header(request) + encode(fields))
