"""Translates RASH and QIX order and cancel messages to the core's commands."""

from collections.abc import Mapping
from typing import Final

from mypy_extensions import mypyc_attr

from exchange.codes import rash as codes
from exchange.codes.common import SIDES
from exchange.core.commands import Cancel, Enter
from exchange.event_handlers import Handlers
from exchange.gateways.client_mistakes import token_name
from exchange.gateways.rash.replies import RashReplies, system_event
from exchange.gateways.rash.template import Dialect, Form, RashTemplate, shape_of, shapes
from exchange.gateways.services import Services
from exchange.gateways.soup import SoupAccountState, SoupOrderHandler
from exchange.gateways.soup.symbols import read_symbol
from exchange.settings import PortSettings
from protocols import rash
from protocols.layout import FieldError, Layout, LayoutError
from protocols.soup import ProtocolError

_TEMPLATES_KEPT: Final = 1024
_CANCEL: Final = rash.CANCEL_ORDER.struct
_CANCEL_SHAPE: Final = shapes(rash.CANCEL_ORDER)[0]
# Translating by this table changes a message only if some byte is not printable.
_PRINTABLE: Final = bytes(byte if 0x20 <= byte < 0x7F else 0x20 for byte in range(256))


@mypyc_attr(allow_interpreted_subclasses=True)
class TextOrderHandler(SoupOrderHandler):
    """Handles one account's RASH or QIX requests.

    Resending is safe: a used token, or a cancel that removes nothing, gets no reply.
    """

    def __init__(
        self,
        services: Services,
        port: PortSettings,
        login: str,
        state: SoupAccountState,
        dialect: Dialect,
    ) -> None:
        super().__init__(services, port, login, state)
        self._dialect = dialect
        self._forms = dialect.forms
        self._replies = RashReplies(dialect, self.stream, self.tokens, port.version)
        self._templates: dict[bytes, RashTemplate] = {}  # by the bytes that decide them

    def system_event(self, time: int, code: bytes) -> bytes:
        return system_event(time, code)

    def handlers(self) -> Handlers:
        return self._replies.handlers()

    def receive(self, message: bytes) -> None:
        shape = shape_of(message)
        try:
            if shape == _CANCEL_SHAPE:
                self._cancel(message)
            elif (form := self._forms.get(shape)) is not None:
                self._enter(form, message)
            else:
                self._receive_other(message)
        except LayoutError as error:
            raise ProtocolError(f"{error}; this port speaks {self._dialect.name}") from None

    def _receive_other(self, message: bytes) -> None:
        """Handles a message that is neither an order nor a cancel.

        Raises LayoutError unless the dialect has more.
        """
        self._dialect.inbound.identify(message)

    def _enter(self, form: Form, message: bytes) -> None:
        fields: tuple[bytes, bytes, bytes, bytes, bytes, bytes, bytes] = form.unpack(message)
        letter, token, side, shares, symbol, price, choices = fields
        used = token in self.tokens
        key = letter + choices + message[form.tail :]
        template = self._templates.get(key)
        sound = side in SIDES and (shares + price).isdigit()
        if not (template and sound and message.translate(_PRINTABLE) == message):
            try:
                template = self._new_template(form, message, key)
            except FieldError as error:
                self._reject(token, error, codes.FIELD_REJECT_CODES)
                return
        size = int(shares)
        if template.max_floor >= size:
            template = template.unreserved
        sequencer, replies = self.sequencer, self._replies
        replies.message, replies.template = message, template
        command = Enter(
            sequencer.now,
            self.account,
            token,
            read_symbol(symbol),
            SIDES[side],
            size,
            int(price),
            template.terms,
            template.firm,
            message,
        )
        if used:
            self.mistakes.entered_again(token_name(token), command)
        else:
            sequencer.submit(command)

    def _new_template(self, form: Form, message: bytes, key: bytes) -> RashTemplate:
        """Check every field, and raise FieldError for the first that is wrong."""
        values = form.layout.decode(message)
        codes.read_side(form.layout, values)
        firm = self._firm(form.layout, values["firm"])
        if len(self._templates) >= _TEMPLATES_KEPT:
            self._templates.clear()
        terms = codes.read_terms(form.layout, values, self.services.edition)
        template = self._templates[key] = RashTemplate(form, message, terms, firm)
        return template

    def _firm(self, layout: Layout, entered: str) -> str:
        firm = self.firms.resolve(entered)
        if firm is None:
            raise FieldError(layout, "firm", f"{entered!r} is not authorized")
        return firm

    def _reject(self, token: bytes, error: FieldError, by_field: Mapping[str, bytes]) -> None:
        if token in self.tokens:
            self.warn_if_token_reused(token)
            return
        if error.field == "token":  # no reject could name the order
            raise error
        self.log.info("order rejected", token=token.decode().rstrip(), why=str(error))
        code = by_field.get(error.field, codes.OTHER)
        self._replies.reject(self.sequencer.now, token, code)

    def _cancel(self, message: bytes) -> None:
        _, token, shares = _CANCEL.unpack(message)
        if not shares.isdigit():
            # This raises. There is no cancel reject, and Rejected would disown a live order.
            rash.CANCEL_ORDER.decode(message)
        if order_id := self.tokens.get(token):
            self.sequencer.submit(Cancel(self.sequencer.now, order_id, int(shares)))
        else:
            self.warn_if_unknown("cancel", token)
