"""Translates OUCH 5.0 messages to the core's commands."""

import sys
from collections.abc import Callable
from typing import Final

from exchange.codes import common
from exchange.codes.common import OrderRejectError, look_up
from exchange.codes.ouch import has_outlived_cross, unpadded
from exchange.codes.ouch50 import SIDES, read_price
from exchange.core.commands import Cancel, Enter, Replace
from exchange.core.lifecycle.pending import is_frozen
from exchange.core.order import Order
from exchange.core.terms import Side
from exchange.event_handlers import Handlers
from exchange.gateways.ouch50.numbers import UsedNumbers
from exchange.gateways.ouch50.order import (
    Ouch50Order,
    Ouch50Template,
    key_of,
    read_channel,
    read_template,
    read_values,
)
from exchange.gateways.ouch50.replies import Ouch50Replies
from exchange.gateways.services import Services
from exchange.gateways.soup import SoupAccountState, SoupOrderHandler
from exchange.settings import PortSettings
from exchange.timekeeping.eastern import since_midnight_ns
from protocols import ouch50
from protocols.layout import LayoutError, Values
from protocols.ouch50_codes import Reject
from protocols.ouch50_options import Appended
from protocols.soup import ProtocolError

_ENTER: Final = ouch50.ENTER_ORDER.pick(
    "user_ref_num",
    "side",
    "quantity",
    "symbol",
    "price",
    ("time_in_force", "cross_type"),
    "cl_ord_id",
)
_ENTER_SIZE: Final = _ENTER.size
_READ_ENTER: Final = _ENTER.unpack_from
_REPLACE: Final = ouch50.REPLACE_ORDER.pick(
    "orig_user_ref_num", "user_ref_num", "quantity", "price", "cl_ord_id"
)
_CANCEL: Final = ouch50.CANCEL_ORDER.pick(("user_ref_num", "user_ref_num"), "quantity")
_CANCEL_SIZE: Final = _CANCEL.size
_READ_CANCEL: Final = _CANCEL.unpack_from
_TEMPLATES_KEPT: Final = 1024
_LAST_NUMBER: Final = 2**32 - 1
_NO_CL_ORD_ID: Final = b" " * 14
_FIRM_REQUESTS: Final = {
    b"C": (ouch50.MASS_CANCEL, ouch50.MASS_CANCEL_RESPONSE),
    b"D": (ouch50.DISABLE, ouch50.DISABLE_RESPONSE),
    b"E": (ouch50.ENABLE, ouch50.ENABLE_RESPONSE),
}

# An Enter Order but for its numbers, size and price; and its channel, side, symbol and template.
_Key = tuple[bytes, bytes, bytes, bytes]
_Meaning = tuple[bytes, Side, str, Ouch50Template]


class Ouch50Handler(SoupOrderHandler):
    """Handles one account's OUCH 5.0 requests.

    A request whose number is not above the last gets no reply, so any may be resent.
    """

    def __init__(
        self, services: Services, port: PortSettings, login: str, state: SoupAccountState
    ) -> None:
        super().__init__(services, port, login, state)
        self._replies = Ouch50Replies(port, state)
        self._used = UsedNumbers(self.stream, self.mistakes, services.spill)
        self._known: dict[_Key, _Meaning] = {}
        self._receivers: dict[bytes, Callable[[bytes], None]] = {
            b"O": self._enter,
            b"U": self._replace,
            b"X": self._cancel,
            b"M": self._modify,
            b"Q": self._query,
            **dict.fromkeys(_FIRM_REQUESTS, self._for_firm),
        }

    def system_event(self, time: int, code: bytes) -> bytes:
        return ouch50.SYSTEM_EVENT.struct.pack(b"S", since_midnight_ns(time), code)

    def handlers(self) -> Handlers:
        return self._replies.handlers()

    def receive(self, message: bytes) -> None:
        try:
            self._receivers.get(message[:1], _check_layout)(message)
        except LayoutError as error:
            raise ProtocolError(str(error)) from None

    def _is_resend(self, number: int, channel: bytes) -> bool:
        return number <= self.state.last_numbers.get(channel, -1)

    def _enter(self, message: bytes) -> None:
        if len(message) < _ENTER_SIZE:
            _check_layout(message)
        number, side_code, shares, stock, price, codes, cl_ord_id = _READ_ENTER(message)
        key = side_code, stock, codes, message[_ENTER_SIZE:]
        try:
            channel, side, symbol, template = self._known.get(key) or self._read_template(
                key, message
            )
            limit, terms = read_price(price, template.terms)
            if template.firm in self.state.disabled_firms:
                raise _disabled(template.firm)
        except OrderRejectError as error:
            self._reject(number, read_channel(ouch50.ENTER_ORDER, message), cl_ord_id, error)
            return
        now, ticket = self.sequencer.now, Ouch50Order(number, channel, cl_ord_id, template, price)
        token, firm = ticket.token(), template.firm
        command = Enter(now, self.account, token, symbol, side, shares, limit, terms, firm, ticket)
        if self._is_resend(number, channel):
            self._used.warn_if_order_differs(command, self.state.last_numbers[channel])
        else:
            self.sequencer.submit(command)

    def _read_template(self, key: _Key, message: bytes) -> _Meaning:
        channel = read_channel(ouch50.ENTER_ORDER, message)
        values = read_values(ouch50.ENTER_ORDER, message)
        side = look_up(SIDES, values.pop("side"), "Side", Reject.INVALID_SIDE)
        values["firm"] = self._firm(values.get("firm", ""))
        symbol = sys.intern(unpadded(key[1]))
        template = read_template(values, self.port, ouch50.ACCEPTED, self.services, symbol)
        if len(self._known) >= _TEMPLATES_KEPT:
            self._known.clear()
        meaning = self._known[key] = channel, side, symbol, template
        return meaning

    def _firm(self, entered: str) -> str:
        firm = self.firms.resolve(entered)
        if firm is None:
            raise OrderRejectError(
                Reject.FIRM_NOT_AUTHORIZED, f"firm '{entered}' is not authorized"
            )
        return firm

    def _reject(
        self, number: int, channel: bytes, cl_ord_id: bytes, error: OrderRejectError
    ) -> None:
        if not self._is_resend(number, channel):
            self.log.info("request rejected", user_ref_num=number, why=str(error))
            self._replies.reject(self.sequencer.now, number, channel, error.code, cl_ord_id)

    def _replace(self, message: bytes) -> None:
        channel = read_channel(ouch50.REPLACE_ORDER, message)
        original, number, _, price, cl_ord_id = _REPLACE.unpack_from(message)
        order = self.live_order(key_of(original, channel))
        if order is None:
            self._used.warn_if_unknown("replace", original, channel)
            current = self.live_order(key_of(number, channel))
            self.mistakes.replaced_again(f"UserRefNum {number}", current, price)
            return
        if self._is_resend(number, channel):
            self._used.warn_if_replace_differs(number, channel, self.state.last_numbers[channel])
            return
        if is_frozen(order, self.sequencer.engine.books[order.symbol]):
            error = OrderRejectError(Reject.REPLACE_NOT_ALLOWED, "it is locked into a cross")
            self._reject(number, channel, cl_ord_id, error)
        elif order.firm in self.state.disabled_firms:
            self._reject(number, channel, cl_ord_id, _disabled(order.firm))
        else:
            self.sequencer.submit(self._replacement(order, channel, message))

    def _replacement(self, order: Order, channel: bytes, message: bytes) -> Replace | Cancel:
        """Returns the Replace command, or a Cancel if the new details are invalid."""
        original, number, shares, price, cl_ord_id = _REPLACE.unpack_from(message)
        now = self.sequencer.now
        try:
            values = self._carry_over(order, read_values(ouch50.REPLACE_ORDER, message))
            side = _take_side(values) or order.side
            template = read_template(
                values, self.port, ouch50.REPLACED, self.services, order.symbol
            )
            limit, terms = read_price(price, template.terms)
        except OrderRejectError as error:
            self.mistakes.invalid("replace", f"UserRefNum {original}", str(error))
            return Cancel(now, order.id)
        ticket = Ouch50Order(number, channel, cl_ord_id, template, price)
        last_match = self.sequencer.engine.state.match_number
        ticket.record_replace(order, last_match, self.services.history.first_match)
        token = ticket.token()
        return Replace(
            now, order.id, token, side, shares, limit, terms, ticket, cancel_if_invalid=True
        )

    def _carry_over(self, order: Order, given: Values) -> Values:
        """Fills in what a replace leaves out from the old order, where it still applies."""
        old: Ouch50Template = order.ticket.template
        kept = dict(old.values)
        if given["time_in_force"] != "6":
            kept.pop("expire_time", None)
        if has_outlived_cross(old.terms, order, self.sequencer.engine.books[order.symbol]):
            kept["cross_type"] = "N"
        return kept | given

    def _cancel(self, message: bytes) -> None:
        plain = len(message) == _CANCEL_SIZE
        channel = b"" if plain else _strict_channel(ouch50.CANCEL_ORDER, message)
        number, shares = _READ_CANCEL(message)
        if order_id := self.tokens.get(number + channel):
            self.sequencer.submit(Cancel(self.sequencer.now, order_id, shares))
        else:
            self._used.warn_if_unknown("cancel", int.from_bytes(number), channel)

    def _modify(self, message: bytes) -> None:
        channel = _strict_channel(ouch50.MODIFY_ORDER, message)
        _, number, side_code, shares = ouch50.MODIFY_ORDER.struct.unpack_from(message)
        order_id, side = self.tokens.get(key_of(number, channel)), common.SIDES.get(side_code)
        if shares and (order := self.live_order(key_of(number, channel))) is not None:
            shares += order.decremented  # which the core counts, as OUCH 4.2's Modify does
        if order_id:
            self.modify(f"UserRefNum {number}", order_id, side, shares)
        else:
            self._used.warn_if_unknown("modify", number, channel)

    def _query(self, message: bytes) -> None:
        channel = _strict_channel(ouch50.ACCOUNT_QUERY, message)
        number = min(self.state.last_numbers.get(channel, 0) + 1, _LAST_NUMBER)
        self._replies.send(ouch50.ACCOUNT_QUERY_RESPONSE, self.sequencer.now, channel, number)

    def _for_firm(self, message: bytes) -> None:
        """Handles Mass Cancel, Disable or Enable. Its response is the request with a timestamp."""
        layout, response = _FIRM_REQUESTS[message[:1]]
        channel = read_channel(layout, message)
        number = int.from_bytes(layout.raw(message, "user_ref_num"))
        if self._is_resend(number, channel):
            return
        try:
            values = read_values(layout, message)
            firm = self._firm(unpadded(layout.raw(message, "firm")))
            orders = self._chosen(firm, values, message) if layout is ouch50.MASS_CANCEL else []
        except OrderRejectError as error:
            self._reject(number, channel, _NO_CL_ORD_ID, error)
            return
        now, state = self.sequencer.now, self.state
        state.last_numbers[channel] = number
        timestamp = since_midnight_ns(now).to_bytes(8)
        self.stream.append(response.letter.encode() + timestamp + message[1:])
        if layout is ouch50.DISABLE:
            state.disabled_firms.add(firm)
        elif layout is ouch50.ENABLE:
            state.disabled_firms.discard(firm)
        else:
            self.sequencer.cancel_all([order.id for order in orders])

    def _chosen(self, firm: str, values: Values, message: bytes) -> list[Order]:
        """Returns the orders of a Mass Cancel, on every channel and mirror port of the account."""
        symbol, side = unpadded(ouch50.MASS_CANCEL.raw(message, "symbol")), _take_side(values)
        if symbol and symbol not in self.sequencer.engine.books:
            raise OrderRejectError(Reject.INVALID_SYMBOL, f"symbol '{symbol}' is not traded here")
        group = values.get("group_id")
        return [
            order
            for order in map(self.live_order, self.tokens)
            if order is not None
            and order.firm == firm
            and symbol in ("", order.symbol)
            and side in (None, order.side)
            and group in (None, order.ticket.template.values.get("group_id", 0))
        ]


def _check_layout(message: bytes) -> None:
    ouch50.INBOUND.identify(message)


def _strict_channel(layout: Appended, message: bytes) -> bytes:
    """Reads the channel of a request that has no reject.

    A malformed option closes the connection.
    """
    layout.options(message)
    return read_channel(layout, message)


def _take_side(options: Values) -> Side | None:
    if "side" not in options:
        return None
    return look_up(SIDES, options.pop("side"), "Side", Reject.INVALID_SIDE)


def _disabled(firm: str) -> OrderRejectError:
    return OrderRejectError(Reject.FIRM_NOT_AUTHORIZED, f"order entry is disabled for {firm}")
