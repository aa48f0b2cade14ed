"""From RASH messages to the core's commands."""

from typing import Final

from exchange.core.commands import Cancel, Enter
from exchange.gateways.rash import codes
from exchange.gateways.rash.replies import Replies, system_event
from exchange.gateways.rash.terms import OrderFields
from exchange.gateways.rash.ticket import Form, Ticket
from exchange.gateways.soup import AccountState, OrderEntry, OrderEntryGateway
from exchange.letters import SIDES
from exchange.sequencer import Handlers, Sequencer
from exchange.settings import PortSettings
from protocols import rash
from protocols.layout import FieldError, LayoutError
from protocols.soup import ProtocolError

_TICKETS_KEPT: Final = 1024
_CANCEL: Final = rash.CANCEL_ORDER.struct
_CANCEL_KIND: Final = rash.CANCEL_ORDER.letter.encode(), rash.CANCEL_ORDER.size
# Translating by this table changes a message only if some byte is not printable.
_PRINTABLE: Final = bytes(byte if 0x20 <= byte < 0x7F else 0x20 for byte in range(256))


def _forms(version: rash.Version) -> dict[tuple[bytes, int], Form]:
    """By letter and size."""
    forms = (
        Form(version.enter_order, version.accepted),
        Form(version.enter_order_with_cross, version.accepted_with_cross),
    )
    return {
        (form.layout.letter.encode(), size): form for form in forms for size in form.layout.sizes
    }


_FORMS: Final = {name: _forms(version) for name, version in rash.VERSIONS.items()}


class RashEntry(OrderEntry):
    """Resending is safe: a used token, or a cancel that removes nothing, gets no reply."""

    def __init__(
        self, sequencer: Sequencer, port: PortSettings, login: str, state: AccountState
    ) -> None:
        super().__init__(sequencer, port, login, state)
        self._version = rash.VERSIONS[port.version]
        self._forms = _FORMS[self._version.name]
        self._replies = Replies(self.stream, self.tokens)
        self._tickets: dict[bytes, Ticket] = {}  # by the bytes that decide them

    def system_event(self, time: int, code: bytes) -> bytes:
        return system_event(time, code)

    def handlers(self) -> Handlers:
        return self._replies.handlers()

    def receive(self, message: bytes) -> None:
        kind = message[:1], len(message)
        try:
            if kind == _CANCEL_KIND:
                self._cancel(message)
            elif form := self._forms.get(kind):
                self._enter(form, message)
            else:
                self._version.inbound.identify(message)
        except LayoutError as error:
            raise ProtocolError(f"{error}; this port speaks RASH {self._version.name}") from None

    def _enter(self, form: Form, message: bytes) -> None:
        letter, token, side, shares, symbol, price, choices = form.unpack(message)
        if token in self.tokens:
            return
        key = letter + choices + message[form.tail]
        ticket = self._tickets.get(key)
        sound = side in SIDES and (shares + price).isdigit()
        if not (ticket and sound and message.translate(_PRINTABLE) == message):
            try:
                ticket = self._new_ticket(form, message, key)
            except FieldError as error:
                self._refuse(token, error)
                return
        size = int(shares)
        if ticket.max_floor >= size:
            ticket = ticket.unreserved
        sequencer = self.sequencer
        sequencer.submit(
            Enter(
                sequencer.now,
                self.account,
                token,
                symbol.rstrip().decode(),
                SIDES[side],
                size,
                int(price),
                ticket.terms,
                ticket.firm,
                (ticket, message),
            )
        )

    def _new_ticket(self, form: Form, message: bytes, key: bytes) -> Ticket:
        """Check every field, and raise FieldError for the first that is wrong."""
        values = form.layout.decode(message)
        fields = OrderFields(form.layout, values)
        fields.look_up("side", SIDES)
        firm = self.firms.resolve(values["firm"])
        if firm is None:
            raise FieldError(form.layout, "firm", f"{values['firm']!r} is not authorized")
        if len(self._tickets) >= _TICKETS_KEPT:
            self._tickets.clear()
        ticket = self._tickets[key] = Ticket(form, message, fields.terms(), firm)
        return ticket

    def _refuse(self, token: bytes, error: FieldError) -> None:
        if error.field == "token":  # no reject could name the order
            raise error
        self.log.info("order rejected", token=token.decode().rstrip(), why=str(error))
        code = codes.FIELD_REJECT_CODES.get(error.field, codes.OTHER)
        self._replies.reject(self.sequencer.now, token, code)

    def _cancel(self, message: bytes) -> None:
        _, token, shares = _CANCEL.unpack(message)
        if not shares.isdigit():
            # This raises. There is no cancel reject, and Rejected would disown a live order.
            rash.CANCEL_ORDER.decode(message)
        if order_id := self.tokens.get(token):
            self.sequencer.submit(Cancel(self.sequencer.now, order_id, int(shares)))


class RashGateway(OrderEntryGateway):
    order_entry = RashEntry
    allow_text = True
