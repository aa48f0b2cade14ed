"""What the OUCH, FLITE, RASH and QIX clients share: fixed-width messages on a Soup session."""

from collections.abc import Collection, Mapping
from typing import Any, Final, TypeVar

from exchange.clients.base import Client, ClientError, NotEncodableError, Report, ReportKind
from exchange.clients.soup import SoupClient
from exchange.clients.terms import code_for, to_dollars
from exchange.codes import common
from exchange.core.terms import OrderType, Peg, Terms, TimeInForce
from protocols.layout import Layout, LayoutError, Messages, Values
from protocols.ouch42 import MARKET_PRICE

_Word = TypeVar("_Word")

CAPACITY: Final = "A"  # agency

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

# The order types that are written with another's Display.
_DISPLAYED_AS: Final = {
    OrderType.MARKET_MAKER_PEG: OrderType.PRICE_TO_DISPLAY,
    OrderType.SUPPLEMENTAL: OrderType.NON_DISPLAYED,
    OrderType.MIDPOINT_EXTENDED_LIFE: OrderType.NON_DISPLAYED,
}
_ALWAYS_AT_MIDPOINT: Final = (OrderType.MIDPOINT_PEG_POST_ONLY, OrderType.MIDPOINT_EXTENDED_LIFE)


def by_word(meanings: Mapping[bytes, _Word]) -> dict[_Word, str]:
    return {word: letter.decode() for letter, word in meanings.items()}


SIDE_CODES: Final = by_word(common.SIDES)
SWEEP_CODES: Final = by_word(common.SWEEPS)
_DISPLAY_CODES: Final = by_word(common.DISPLAYS)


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


def display_code(protocol: str, terms: Terms, *, midpoint: bool) -> str:
    """`midpoint` asks for a Display that is itself a midpoint peg."""
    order_type = _DISPLAYED_AS.get(terms.order_type, terms.order_type)
    display = Terms(
        order_type,
        attributable=terms.attributable or order_type is OrderType.PRICE_TO_DISPLAY,
        peg=Peg.MIDPOINT if midpoint or terms.order_type in _ALWAYS_AT_MIDPOINT else None,
        midpoint_trade_now=terms.midpoint_trade_now,
    )
    if display not in _DISPLAY_CODES:
        asked = {
            "attributable": terms.attributable,
            "a midpoint peg": midpoint,
            "midpoint_trade_now": terms.midpoint_trade_now,
        }
        extras = " and ".join(name for name, value in asked.items() if value)
        raise NotEncodableError(f"{protocol} has no {terms.order_type} order with {extras}")
    return _DISPLAY_CODES[display]


def time_in_force_code(
    protocol: str, terms: Terms, codes: Mapping[TimeInForce, int], reserved: Collection[int]
) -> int:
    """`reserved` has the other values that do not mean a number of seconds."""
    if terms.time_in_force is not TimeInForce.TIMED:
        return code_for(protocol, "time_in_force", terms.time_in_force, codes)
    seconds = terms.lifetime_s
    if seconds > codes[TimeInForce.SYSTEM_HOURS] or seconds in {*reserved, *codes.values()}:
        raise NotEncodableError(f"{protocol} would not read lifetime_s {seconds} as seconds")
    return seconds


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
