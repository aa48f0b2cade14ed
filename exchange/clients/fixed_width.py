"""Sends and reads fixed-width messages on Soup, for the OUCH, FLITE, RASH and QIX clients."""

from typing import Any, Final

from exchange.clients.base import Client, ClientError, NotEncodableError, Report, ReportKind
from exchange.clients.soup import SoupClient
from exchange.clients.terms import to_dollars
from protocols.layout import Layout, LayoutError, Messages, Values
from protocols.ouch42 import MARKET_PRICE

_NO_PRICE: Final = (None, 0, MARKET_PRICE)

# A letter means the same in every protocol that has it.
_KINDS: Final = {
    "S": ReportKind.SYSTEM_EVENT,
    "A": ReportKind.ACCEPTED,
    "R": ReportKind.ACCEPTED,
    "K": ReportKind.ACCEPTED,
    "U": ReportKind.REPLACED,
    "C": ReportKind.CANCELED,
    "D": ReportKind.CANCELED,
    "E": ReportKind.EXECUTED,
    "G": ReportKind.EXECUTED,
    "B": ReportKind.BROKEN,
    "F": ReportKind.CORRECTED,
    "J": ReportKind.REJECTED,
    "P": ReportKind.CANCEL_PENDING,
    "I": ReportKind.CANCEL_REJECTED,
    "T": ReportKind.PRIORITY_UPDATED,
    "M": ReportKind.MODIFIED,
    "N": ReportKind.TRADE_NOW,
}


class FixedWidthClient(Client):
    def __init__(self, soup: SoupClient, replies: Messages) -> None:
        self._soup = soup
        self._replies = replies

    @property
    def session(self) -> str:
        return self._soup.session

    @property
    def next_sequence(self) -> int:
        """The `sequence` to reconnect with, so as to miss nothing and repeat nothing."""
        return self._soup.next_sequence

    async def receive(self) -> Report:
        try:
            _, values = self._replies.decode(await self._soup.receive())
        except LayoutError as error:
            raise ClientError(f"cannot read the exchange's message: {error}") from error
        return _report(values)

    async def close(self) -> None:
        await self._soup.close()

    async def _send(self, layout: Layout, /, **values: object) -> None:
        try:
            message = layout.encode(**values)
        except LayoutError as error:
            raise NotEncodableError(str(error)) from None
        await self._soup.send(message)


def _report(values: Values) -> Report:
    def first(*names: str) -> Any:
        return next((values[name] for name in names if name in values), None)

    price = first("price", "execution_price")
    return Report(
        _KINDS[values["type"]],
        token=first("token", "order_token", "replacement_order_token"),
        shares=first("shares", "executed_shares", "decrement_shares"),
        price=None if price in _NO_PRICE else to_dollars(price),
        order_id=first("order_reference_number"),
        code=first("reason", "liquidity", "liquidity_flag", "event_code"),
        dead=first("order_state") == "D",
        fields=values,
    )
