"""Handles QIX's two-sided quotes, in this project's own layout. Each side is an ordinary order."""

from typing import Final
from zlib import crc32

from exchange.codes.common import SIDES
from exchange.core.commands import Cancel, Modify
from exchange.core.order import Order
from exchange.gateways.client_mistakes import token_name
from exchange.gateways.rash.qix_quotes import REJECT_CODES, TOKEN_SIZE, QuoteSide, read_sides
from exchange.gateways.rash.replies import timestamp
from exchange.gateways.rash.template import Dialect, Form
from exchange.gateways.rash.text_entry import TextOrderHandler
from exchange.gateways.services import Services
from exchange.gateways.soup import SoupAccountState, SoupOrderGateway
from exchange.settings import PortSettings
from protocols import qix
from protocols.layout import FieldError, Values

_FORM: Final = Form(qix.ENTER_ORDER, qix.ACCEPTED)
_DIALECT: Final = Dialect("openbell's own QIX layout", qix.INBOUND, _FORM)
_TOKEN: Final = qix.QUOTE.span("token")
_QUOTE_ACCEPTED: Final = qix.QUOTE_ACCEPTED.template()
_SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
_DUPLICATE: Final = b"U"
_CONFLICTING: Final = b"F"


class QixHandler(TextOrderHandler):
    """Handles one account's QIX orders and quotes.

    `tokens` also names each standing side, by its key, so mirror ports share one quote.
    """

    def __init__(
        self, services: Services, port: PortSettings, login: str, state: SoupAccountState
    ) -> None:
        super().__init__(services, port, login, state, _DIALECT)

    def _receive_other(self, message: bytes) -> None:
        qix.INBOUND.identify(message)  # what passes can only be a Quote
        token = message[_TOKEN].ljust(TOKEN_SIZE)
        if token in self.tokens:
            if self.tokens[token] not in (0, _mark(message)):
                self.mistakes.reused(token_name(token), "another quote or order")
            return
        try:
            values = qix.QUOTE.decode(message)
            firm = self._check(values)
            bid, offer = read_sides(values, firm)
        except FieldError as error:
            self._reject(token, error, REJECT_CODES)
            return
        if conflict := self._conflict(bid, offer):
            code, why = conflict
            self.log.info("quote rejected", token=values["token"], why=why)
            self._replies.reject(self.sequencer.now, token, code)
            return
        self.tokens[token] = _mark(message)
        self._apply(bid, offer)
        head = (
            timestamp(self.sequencer.now),
            message[_TOKEN],
            values["symbol"].encode(),
            firm.encode(),
        )
        self.stream.append(_QUOTE_ACCEPTED % (head + self._standing(bid) + self._standing(offer)))

    def _check(self, values: Values) -> str:
        """Checks a quote and returns its firm, or raises FieldError."""
        if not self.port.market_maker:
            raise FieldError(qix.QUOTE, "type", "a quote needs a port with market_maker = true")
        if values["symbol"] not in self.sequencer.engine.books:
            raise FieldError(qix.QUOTE, "symbol", f"{values['symbol']!r} is not traded here")
        return self._firm(qix.QUOTE, values["firm"])

    def _conflict(self, bid: QuoteSide, offer: QuoteSide) -> tuple[bytes, str] | None:
        if bid.token in self.tokens or offer.token in self.tokens:
            return _DUPLICATE, "the token of one of its sides is used"
        bid_limit = bid.limit_after(self.live_order(bid.key))
        if 0 < offer.limit_after(self.live_order(offer.key)) <= bid_limit:
            return _CONFLICTING, "its bid would lock or cross its offer"
        return None

    def _apply(self, bid: QuoteSide, offer: QuoteSide) -> None:
        """Applies a quote.

        Both old sides leave before a new one comes, so a quote never meets its old self.
        """
        for side in [side for side in (bid, offer) if self._make_way(side)]:
            self._enter(_FORM, side.message)
            self.tokens[side.key] = self.tokens[side.token]

    def _make_way(self, side: QuoteSide) -> bool:
        """Cut, re-mark or cancel the standing order. True if a new one must be entered."""
        order = self.live_order(side.key)
        if side.side is None or order is None:
            return side.shares > 0
        submit, now = self.sequencer.submit, self.sequencer.now
        if not side.keeps(order):
            submit(Cancel(now, order.id))
            return side.shares > 0
        if side.shares < order.leaves:
            submit(Cancel(now, order.id, order.executed + side.shares))
        if side.side is not order.side:
            submit(Modify(now, order.id, side.side, _chain_shares(order)))
        return False

    def _standing(self, side: QuoteSide) -> tuple[bytes, bytes, int, int]:
        order = self.live_order(side.key)
        if order is None:
            return b"", b"", 0, 0
        return order.token, _SIDE_CODES[order.side], order.leaves, order.limit


class QixGateway(SoupOrderGateway):
    handler_class = QixHandler
    allow_text = True


def _mark(quote: bytes) -> int:
    """Returns a checksum that tells a resend from another quote.

    It is negative, so as to be no order's id.
    """
    return ~crc32(quote)


def _chain_shares(order: Order) -> int:
    return order.executed + order.decremented + order.leaves
