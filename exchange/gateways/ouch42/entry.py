"""Translates OUCH 4.2 messages to the core's commands."""

from collections.abc import Callable
from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

from exchange.codes import common
from exchange.codes import ouch42 as codes
from exchange.codes.common import OrderRejectError
from exchange.codes.ouch import has_outlived_cross, unpadded
from exchange.codes.ouch42 import is_retail, read_price, read_side
from exchange.core.commands import Cancel, Enter, Replace, TradeNow
from exchange.core.lifecycle.pending import is_frozen
from exchange.core.order import Order
from exchange.event_handlers import Handlers
from exchange.gateways.client_mistakes import NO_TRADE_NOW_INSTRUCTION, token_name
from exchange.gateways.ouch42.replies import Ouch42Replies, system_event
from exchange.gateways.ouch42.template import Ouch42Template, read_template
from exchange.gateways.services import Services
from exchange.gateways.soup import SoupAccountState, SoupOrderHandler
from exchange.gateways.soup.symbols import read_symbol
from exchange.settings import PortSettings
from protocols import ouch42
from protocols.layout import LayoutError
from protocols.soup import ProtocolError

_ENTER_HEAD: Final = ouch42.ENTER_ORDER.pick("order_token", "side", "shares", "stock", "price")
_ENTER_HEAD_SIZE: Final = _ENTER_HEAD.size
_READ_HEAD: Final = _ENTER_HEAD.unpack_from
_ENTER_TEMPLATE: Final = ouch42.ENTER_ORDER.pick(
    "time_in_force",
    "firm",
    "display",
    "capacity",
    "intermarket_sweep",
    "minimum_quantity",
    "cross_type",
)
_READ_CANCEL: Final = ouch42.CANCEL_ORDER.pick("order_token", "shares").unpack
_ENTER: Final = ord(ouch42.ENTER_ORDER.letter)
_LEAST_ENTER_SIZE: Final = min(ouch42.ENTER_ORDER.sizes)
_MOST_ENTER_SIZE: Final = max(ouch42.ENTER_ORDER.sizes)
_CANCEL: Final = ord(ouch42.CANCEL_ORDER.letter)
_CANCEL_SIZE: Final = ouch42.CANCEL_ORDER.size
_TEMPLATES_KEPT: Final = 1024


@mypyc_attr(allow_interpreted_subclasses=True)
class Ouch42Handler(SoupOrderHandler):
    """Handles one account's OUCH 4.2 requests.

    A message about a used token or a finished order gets no reply, so any may be resent.
    """

    replace_may_keep_priority: ClassVar[bool] = False

    def __init__(
        self, services: Services, port: PortSettings, login: str, state: SoupAccountState
    ) -> None:
        super().__init__(services, port, login, state)
        self._replies = Ouch42Replies(port, state)
        self._templates: dict[bytes, Ouch42Template] = {}  # by all that follows the price
        self._edition = services.edition
        receivers = {
            ouch42.REPLACE_ORDER: self._replace,
            ouch42.MODIFY_ORDER: self._modify,
            ouch42.TRADE_NOW: self._trade_now,
        }
        self._receivers: dict[tuple[bytes, int], Callable[[bytes], None]] = {
            (layout.letter.encode(), size): receiver
            for layout, receiver in receivers.items()
            for size in layout.sizes
        }

    def system_event(self, time: int, code: bytes) -> bytes:
        return system_event(time, code)

    def handlers(self) -> Handlers:
        return self._replies.handlers()

    def receive(self, message: bytes) -> None:
        size = len(message)
        # The two most frequent messages are spared the table.
        if _LEAST_ENTER_SIZE <= size <= _MOST_ENTER_SIZE and message[0] == _ENTER:
            self._enter(message)
        elif size == _CANCEL_SIZE and message[0] == _CANCEL:
            self._cancel(message)
        else:
            self._receivers.get((message[:1], size), _raise_malformed)(message)

    def _enter(self, message: bytes) -> None:
        head: tuple[bytes, bytes, int, bytes, int] = _READ_HEAD(message)
        token, side_code, shares, stock, price = head
        used = token in self.tokens
        try:
            side = read_side(side_code)
            template = self._template(message)
            limit, terms = read_price(price, template.terms)
        except OrderRejectError as error:
            self._reject_order(token, error)
            return
        now, symbol, firm = self.sequencer.now, read_symbol(stock), template.firm
        command = Enter(
            now, self.account, token, symbol, side, shares, limit, terms, firm, template
        )
        if used:
            self.mistakes.entered_again(token_name(token), command)
        else:
            self.sequencer.submit(command)

    def _reject_order(self, token: bytes, error: OrderRejectError) -> None:
        if token in self.tokens:
            self.warn_if_token_reused(token)
            return
        self.log.info("order rejected", token=unpadded(token), why=str(error))
        self._replies.reject(self.sequencer.now, token, error.code)

    def _template(self, message: bytes) -> Ouch42Template:
        key = message[_ENTER_HEAD_SIZE:]
        template = self._templates.get(key)
        if template is None:
            if len(self._templates) >= _TEMPLATES_KEPT:
                self._templates.clear()
            template = self._templates[key] = self._read_template(message)
        return template

    def _read_template(self, message: bytes) -> Ouch42Template:
        fields = _ENTER_TEMPLATE.unpack_from(message)
        time_in_force, entered_firm, display, capacity, sweep, minimum, cross_type = fields
        firm = self.firms.resolve(unpadded(entered_firm))
        if firm is None:
            why = f"firm '{unpadded(entered_firm)}' is not authorized"
            raise OrderRejectError(codes.FIRM_NOT_AUTHORIZED, why)
        retail = is_retail(message[_ENTER_TEMPLATE.size :])
        return read_template(
            time_in_force,
            firm,
            display,
            capacity,
            sweep,
            minimum,
            cross_type,
            retail,
            self._edition,
        )

    def _replace(self, message: bytes) -> None:
        fields = ouch42.REPLACE_ORDER.struct.unpack(message)
        _, existing, token, shares, price, time_in_force, display, sweep, minimum = fields
        order = self.live_order(existing)
        if order is None or token in self.tokens:
            self._warn_if_replace_differs(existing, token, price)
            return
        now, old = self.sequencer.now, order.ticket
        cross_type = self._cross_type_of_replacement(order)
        try:
            template = read_template(
                time_in_force,
                old.firm,
                display,
                old.capacity,
                sweep,
                minimum,
                cross_type,
                old.terms.retail,
                self._edition,
            )
            limit, terms = read_price(price, template.terms)
        except OrderRejectError as error:
            self._reject_replace(order, token, error)
            return
        if order.executed:
            last_match = self.sequencer.engine.state.match_number
            self.state.record_replace(order, last_match, self.services.history.first_match)
        self.sequencer.submit(
            Replace(
                now,
                order.id,
                token,
                order.side,
                shares,
                limit,
                terms,
                template,
                may_keep_priority=self.replace_may_keep_priority,
                cancel_if_invalid=True,
            )
        )

    def _warn_if_replace_differs(self, existing: bytes, token: bytes, price: int) -> None:
        if existing not in self.tokens:
            self.warn_if_unknown("replace", existing)
        elif self.live_order(existing) is None:
            self.mistakes.replaced_again(token_name(token), self.live_order(token), price)
        elif other_id := self.tokens[token]:
            self.mistakes.reused(token_name(token), f"order {other_id}")

    def _cross_type_of_replacement(self, order: Order) -> bytes:
        template: Ouch42Template = order.ticket
        book = self.sequencer.engine.books[order.symbol]
        return b"N" if has_outlived_cross(template.terms, order, book) else template.cross_type

    def _reject_replace(self, order: Order, token: bytes, error: OrderRejectError) -> None:
        """Cancels the order after an invalid replace, unless it is locked into a cross."""
        self.mistakes.invalid("replace", token_name(order.token), str(error))
        sequencer = self.sequencer
        if is_frozen(order, sequencer.engine.books[order.symbol]):
            self._replies.reject(sequencer.now, token, codes.NOT_IN_THIS_CROSS)
        else:
            sequencer.submit(Cancel(sequencer.now, order.id))

    def _cancel(self, message: bytes) -> None:
        token, shares = _READ_CANCEL(message)
        if order_id := self.tokens.get(token):
            self.sequencer.submit(Cancel(self.sequencer.now, order_id, shares))
        else:
            self.warn_if_unknown("cancel", token)

    def _modify(self, message: bytes) -> None:
        _, token, side_code, shares = ouch42.MODIFY_ORDER.struct.unpack(message)
        order_id, side = self.tokens.get(token), common.SIDES.get(side_code)
        if order_id:
            self.modify(token_name(token), order_id, side if shares else None, shares)
        else:
            self.warn_if_unknown("modify", token)

    def _trade_now(self, message: bytes) -> None:
        _, token = ouch42.TRADE_NOW.struct.unpack(message)
        if self._edition.one_trade_now:
            self.mistakes.invalid("Trade Now", token_name(token), NO_TRADE_NOW_INSTRUCTION)
        elif order_id := self.tokens.get(token):
            self.sequencer.submit(TradeNow(self.sequencer.now, order_id))
        else:
            self.warn_if_unknown("Trade Now", token)


def _raise_malformed(message: bytes) -> None:
    try:
        ouch42.INBOUND.identify(message)
    except LayoutError as error:
        raise ProtocolError(str(error)) from None
