"""Handles the Order Purge and Disable/Enable Order Entry Request (35=PQ)."""

from collections.abc import Iterator
from typing import Final

from exchange.codes import fix
from exchange.codes.common import OrderRejectError
from exchange.codes.fix_values import INVALID_SYMBOL, check_choice
from exchange.gateways.fix.inet.template import InetTemplate, reply_header
from exchange.gateways.fix.inet.values import read_group
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.fix.orders.values import read_firm, read_text
from exchange.gateways.fix.session import FixAccountState
from exchange.sequencer import Sequencer
from exchange.settings.logins import Firms
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode, quoted

REQUIRED: Final = (tags.CL_ORD_ID, tags.ACCOUNT, tags.CLIENT_ID, tags.PURGE_REQUEST_TYPE)

_CANCEL, _BLOCK, _UNBLOCK, _REFUSED = b"1", b"2", b"3", b"0"
_ECHOED: Final = (*REQUIRED, tags.SYMBOL, tags.SIDE, tags.GROUP_ID)
_CHOICES: Final = {
    tags.PURGE_REQUEST_TYPE: (_CANCEL, _BLOCK, _UNBLOCK),
    tags.SIDE: tuple(fix.SIDES),
}


def purge(request: Fields, state: FixAccountState, firms: Firms, sequencer: Sequencer) -> None:
    """Carries out a purge request.

    The response comes first, then a cancel report for each order.
    """
    _check_form(request)
    kind = request[tags.PURGE_REQUEST_TYPE]
    try:
        firm = read_firm(request, firms)
        if (symbol := request.get(tags.SYMBOL)) and symbol.decode() not in sequencer.engine.books:
            raise OrderRejectError(INVALID_SYMBOL, f"tag 55: {quoted(symbol)} is unknown")
    except OrderRejectError as error:
        _respond(request, state, _REFUSED, str(error))
        return
    _respond(request, state, kind)
    if kind == _BLOCK:
        state.blocked_firms.add(firm)
    elif kind == _UNBLOCK:
        state.blocked_firms.discard(firm)
    else:
        sequencer.cancel_all(list(_matching(request, firm, state, sequencer)))


def _check_form(request: Fields) -> None:
    read_text(request, tags.ACCOUNT)
    read_text(request, tags.SYMBOL)
    read_group(request)
    for tag, choices in _CHOICES.items():
        check_choice(request, tag, choices)


def _matching(
    request: Fields, firm: str, state: FixAccountState, sequencer: Sequencer
) -> Iterator[int]:
    group = read_group(request)
    owned: dict[bytes, FixOrder | None] = dict(state.tokens.items())
    for order in sequencer.engine.orders.values():
        chain = order.ticket
        if (
            isinstance(chain, FixOrder)
            and isinstance(chain.template, InetTemplate)
            and owned.get(chain.token) is chain
            and order.firm == firm
            and chain.template.account in (b"", request[tags.ACCOUNT])
            and chain.symbol == request.get(tags.SYMBOL, chain.symbol)
            and chain.side == request.get(tags.SIDE, chain.side)
            and group in (None, chain.template.group)
        ):
            yield order.id


def _respond(request: Fields, state: FixAccountState, response: bytes, why: str = "") -> None:
    echo = encode((tag, request.get(tag)) for tag in _ECHOED)
    answer = encode([(tags.PURGE_REQUEST_RESPONSE, response), (tags.REJECT_REASON, why.encode())])
    body = reply_header(request) + echo + answer
    state.tokens[request[tags.CL_ORD_ID]] = None
    state.send(codes.PURGE_RESPONSE, body)
