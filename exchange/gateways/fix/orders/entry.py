"""Translates New Orders and Cancel/Replace Requests to the core's commands."""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.codes.common import OrderRejectError
from exchange.codes.fix import SIDES
from exchange.codes.fix_values import read_price
from exchange.core.commands import Enter, Replace
from exchange.core.order import Order
from exchange.core.policy import Account
from exchange.gateways.client_mistakes import Mistakes, token_name
from exchange.gateways.fix.orders.order import Change, FixOrder, FixTemplate, Replacement
from exchange.gateways.fix.orders.replies import FixReplies
from exchange.gateways.services import Services
from exchange.log import log
from exchange.settings import PortSettings
from exchange.settings.logins import Firms
from protocols.fix import Fields, SessionRejectError, codes, tags
from protocols.fix.message import quoted, require

_TEMPLATES_KEPT: Final = 1024

Handler = Callable[[Fields], None]


@mypyc_attr(allow_interpreted_subclasses=True)
class FixOrderHandler:
    """Handles one account's requests on one port.

    Resending is safe: a used ClOrdID gets no reply.
    """

    def __init__(
        self,
        services: Services,
        port: PortSettings,
        login: str,
        replies: FixReplies,
        template_tags: tuple[bytes, ...],
    ) -> None:
        self.state = replies.state
        self.services = services
        self.sequencer = services.sequencer
        self.account = Account(login, port.name, port.policy())
        self.firms = Firms(port, login)
        self.replies = replies
        # By MsgType, its handler and its required tags.
        self.messages: dict[bytes, tuple[Handler, tuple[bytes, ...]]] = {}
        self._port = port
        self._mistakes = Mistakes(services, self.account)
        self._log = log.bind(port=port.name, account=login)
        self._template_tags = template_tags
        self._templates: dict[
            tuple[bytes | None, ...], FixTemplate
        ] = {}  # by the values that decide them
        services.sequencer.route_to_account(self.account, replies.handlers())

    @abstractmethod
    def read_token(self, request: Fields) -> bytes:
        """Returns the request's own ClOrdID, or empty if it has none.

        May raise as `receive` does.
        """

    @abstractmethod
    def new_template(self, fields: Fields) -> FixTemplate: ...

    @abstractmethod
    def read_order(self, fields: Fields) -> Enter:
        """Turns a New Order into a command.

        May raise OrderRejectError, as may `read_replacement`.
        """

    @abstractmethod
    def read_replacement(self, request: Fields, order: Order) -> Replacement: ...

    def receive(self, fields: Fields) -> None:
        kind = fields[tags.MSG_TYPE]
        if kind not in self.messages:
            why = f"MsgType (35) {quoted(kind)} is not supported"
            raise SessionRejectError(codes.INVALID_MSG_TYPE, None, why)
        handle, required = self.messages[kind]
        require(fields, required)
        if (token := self.read_token(fields)) in self.state.tokens:
            self._warn_if_reused(token, fields)
        else:
            handle(fields)

    def _warn_if_reused(self, token: bytes, fields: Fields) -> None:
        name, tokens = token_name(token, "ClOrdID"), self.state.tokens
        chain: FixOrder | None = tokens[token]
        if fields[tags.MSG_TYPE] == codes.NEW_ORDER:
            with suppress(OrderRejectError, SessionRejectError):
                self._mistakes.entered_again(name, self.read_order(fields))
                return
        # A resent cancel or replace still leads to the chain of the order that it names.
        previous = fields.get(tags.ORIG_CL_ORD_ID, b"")
        named: FixOrder | None = None if previous == token else tokens.get(previous)
        if chain is not None and (named is None or named.order_id != chain.order_id):
            self._mistakes.reused(name, f"order {chain.order_id}")
        elif chain is not None and chain.token == token and tags.PRICE in fields:
            with suppress(OrderRejectError, SessionRejectError):
                order = self.sequencer.engine.orders.get(chain.order_id)
                self._mistakes.replaced_again(
                    name, order, read_price(tags.PRICE, fields[tags.PRICE])
                )

    def leave(self) -> None:
        if self._port.cancel_on_disconnect:
            self.sequencer.cancel_on_disconnect(self.account)

    def enter(self, fields: Fields) -> None:
        try:
            command = self.read_order(fields)
        except OrderRejectError as error:
            self._log.info("order rejected", token=fields[tags.CL_ORD_ID].decode(), why=str(error))
            self.replies.reject(self.sequencer.now, fields, error.code)
        else:
            self.replies.request = fields
            self.sequencer.submit(command)

    def replace(self, fields: Fields) -> None:
        if (order := self.live_order(fields)) is None:
            return
        chain: FixOrder = order.ticket
        try:
            replacement = self.read_replacement(fields, order)
            template, quantity, price = replacement
            limit, terms = template.limit_and_terms(price, quantity)
        except OrderRejectError as error:
            self.reject_invalid_change(fields, chain, error)
            return
        if terms.cross and not order.terms.cross:  # it has been through its cross
            terms = terms._replace(cross=None)
        token, side = self.await_answer(chain, fields, replacement), SIDES[fields[tags.SIDE]]
        # The core still counts decremented and broken shares, which have left the OrderQty.
        shares = quantity - chain.executed + order.executed + order.decremented
        self.sequencer.submit(
            Replace(self.sequencer.now, order.id, token, side, shares, limit, terms, chain, True)
        )

    def reject_invalid_change(
        self, request: Fields, chain: FixOrder, error: OrderRejectError
    ) -> None:
        self._log.info("replace rejected", token=request[tags.CL_ORD_ID].decode(), why=str(error))
        self.replies.reject_change(request, chain, None, error.code)

    def template(self, fields: Fields) -> FixTemplate:
        key = tuple([fields.get(tag) for tag in self._template_tags])
        template = self._templates.get(key)
        if template is None:
            if len(self._templates) >= _TEMPLATES_KEPT:
                self._templates.clear()
            its_own = {tag: fields[tag] for tag in self._template_tags if tag in fields}
            template = self._templates[key] = self.new_template(its_own)
        return template

    def await_answer(self, chain: FixOrder, request: Fields, new: Replacement | None) -> bytes:
        token = request[tags.CL_ORD_ID]
        chain.changes += (Change(request, new),)
        self.state.tokens[token] = chain
        return token

    def live_order(self, request: Fields) -> Order | None:
        """Returns the order that a cancel or replace names.

        If there is none, the request is rejected.
        """
        token = request[tags.ORIG_CL_ORD_ID]
        chain: FixOrder | None = self.state.tokens.get(token)
        order = self.sequencer.engine.orders.get(chain.order_id) if chain else None
        if chain and order and chain.answers_to(token):
            return order
        if token not in self.state.tokens:
            what = "cancel" if request[tags.MSG_TYPE] == codes.CANCEL_REQUEST else "replace"
            self._mistakes.unknown_order(what, token_name(token, "ClOrdID"))
        reason = codes.TOO_LATE if chain and not order else codes.UNKNOWN_ORDER
        self.replies.reject_change(request, chain, reason)
        return None
