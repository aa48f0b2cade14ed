"""A RASH client."""

from typing import Final, Self

from exchange import letters
from exchange.clients.base import NotEncodableError, Order
from exchange.clients.fixed_width import (
    CAPACITY,
    SIDE_CODES,
    SWEEP_CODES,
    FixedWidthClient,
    by_word,
    display_code,
    time_in_force_code,
)
from exchange.clients.soup import SoupClient
from exchange.clients.terms import ExactOrder, code_for, read_order, refuse_terms
from exchange.core.terms import OrderType, Peg, Terms, TimeInForce
from protocols import rash
from protocols.layout import Values
from protocols.soup import Framing

_NAME: Final = "RASH"
_TIMES_IN_FORCE: Final = {
    TimeInForce.IOC: rash.IMMEDIATE_OR_CANCEL,
    TimeInForce.DAY: rash.MARKET_HOURS,
    TimeInForce.SYSTEM_HOURS: rash.SYSTEM_HOURS,
    TimeInForce.GTC: rash.GOOD_TILL_CANCELED,
    TimeInForce.GTC_SYSTEM_HOURS: rash.GOOD_TILL_CANCELED_SYSTEM_HOURS,
}
_PEG_CODES: Final = by_word(letters.PEGS)
_CROSS_CODES: Final = by_word(letters.CROSSES)


class RashClient(FixedWidthClient):
    def __init__(self, soup: SoupClient, version: rash.Version) -> None:
        super().__init__(soup, version.outbound)
        self._version = version

    @classmethod
    async def connect(
        cls,
        host: str,
        port: int,
        username: str,
        password: str = "",
        *,
        session: str = "",
        sequence: int = 1,
        version: str = "1.1",
        framing: Framing | str = Framing.BINARY,
    ) -> Self:
        """Log in and replay from message `sequence`. `version` must be the port's."""
        if version not in rash.VERSIONS:
            raise NotEncodableError(f"version {version!a} is not one of {', '.join(rash.VERSIONS)}")
        soup = await SoupClient.connect(
            host, port, username, password, session=session, sequence=sequence, framing=framing
        )
        return cls(soup, rash.VERSIONS[version])

    async def enter(self, token: str, order: Order) -> None:
        """Sends Enter Order, or Enter Order with Cross if only that has the fields."""
        exact = read_order(order)
        layout, values = self._version.enter_order, _fields(exact) | _last_fields(exact.terms)
        if not values.keys() <= layout.fields.keys():
            layout = self._version.enter_order_with_cross
            values = {"iso": "N", "cross_type": "N"} | values
        await self._send(layout, token=token, **values)

    async def cancel(self, token: str, shares: int = 0) -> None:
        await self._send(rash.CANCEL_ORDER, token=token, shares=shares)


def _fields(order: ExactOrder) -> Values:
    terms, reserved = order.terms, rash.UNCONFIRMED_TIMES_IN_FORCE
    if terms.order_type is OrderType.SUPPLEMENTAL:
        raise NotEncodableError(f"{_NAME} has no published code for a Supplemental Order")
    midpoint = bool(terms.midpoint_trade_now) and terms.peg is Peg.MIDPOINT
    return {
        "side": SIDE_CODES[order.side],
        "shares": order.shares,
        "symbol": order.symbol,
        "price": order.limit,
        "time_in_force": time_in_force_code(_NAME, terms, _TIMES_IN_FORCE, reserved),
        "firm": order.firm,
        "display": display_code(_NAME, terms, midpoint=midpoint),
        "min_qty": terms.minimum_quantity,
        "max_floor": terms.max_floor,
        **_peg("peg", _peg_type(terms), terms.peg_offset),
        "discretion_price": terms.discretion_price,
        **_peg("discretion_peg", _PEG_CODES[terms.discretion_peg], terms.discretion_offset),
        "capacity": CAPACITY,
        "random_reserve": terms.random_reserve,
        "route": terms.route or rash.NASDAQ_ONLY,
        "customer_id": "",
    }


def _last_fields(terms: Terms) -> Values:
    """Only those that the order needs."""
    values: Values = {}
    if terms.sweep:
        values["iso"] = SWEEP_CODES[terms.sweep]
    if terms.order_type is OrderType.MIDPOINT_EXTENDED_LIFE:
        refuse_terms(f"{_NAME}'s {terms.order_type} order", terms, "cross")
        values["cross_type"] = "E"
    elif terms.cross:
        values["cross_type"] = code_for(_NAME, "cross", terms.cross, _CROSS_CODES)
    if terms.trade_now is not None:
        values |= {"customer_type": "", "trade_now": "B" if terms.trade_now else "N"}
    return values


def _peg_type(terms: Terms) -> str:
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        return code_for(_NAME, "a Market Maker Peg to", terms.peg, {None: "Q", Peg.PRIMARY: "Q"})
    if terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY:
        return _PEG_CODES[terms.peg or Peg.MIDPOINT]
    return _PEG_CODES[terms.peg]


def _peg(name: str, code: str, offset: int) -> Values:
    return {
        f"{name}_type": code,
        f"{name}_difference_sign": "-" if offset < 0 else "+",
        f"{name}_difference": abs(offset),
    }
