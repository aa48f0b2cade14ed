"""An OUCH 4.2 client."""

from collections import OrderedDict
from typing import ClassVar, Final, Self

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
from exchange.clients.terms import ExactOrder, read_choice, read_order, refuse_terms
from exchange.codes import common
from exchange.core.terms import Cross, OrderType, Peg, Side, Terms, TimeInForce
from protocols import ouch42
from protocols.layout import Values

_ORDERS_KEPT: Final = 10_000
_NO_FIELD: Final = (
    *("peg_offset", "max_floor", "random_reserve", "trade_now", "route"),
    *("discretion_price", "discretion_peg", "discretion_offset"),
)
_TIMES_IN_FORCE: Final = {
    TimeInForce.IOC: ouch42.IMMEDIATE_OR_CANCEL,
    TimeInForce.DAY: ouch42.MARKET_HOURS,
    TimeInForce.SYSTEM_HOURS: ouch42.SYSTEM_HOURS,
}
_CROSS_CODES: Final = by_word(common.CROSSES) | {Cross.HALT: "H"}
_ORDER_TYPE_CROSSES: Final = {OrderType.SUPPLEMENTAL: "S", OrderType.MIDPOINT_EXTENDED_LIFE: "E"}


class OuchClient(FixedWidthClient):
    _name: ClassVar[str] = "OUCH 4.2"

    def __init__(self, soup: SoupClient) -> None:
        super().__init__(soup, ouch42.OUTBOUND)
        # For the latest tokens, the fields that Replace Order does not carry.
        self._fixed: OrderedDict[str, Values] = OrderedDict()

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
    ) -> Self:
        """Log in and replay from message `sequence`; 0 asks for new messages only."""
        return cls(
            await SoupClient.connect(
                host, port, username, password, session=session, sequence=sequence
            )
        )

    async def enter(self, token: str, order: Order) -> None:
        fixed, replaceable = _fields(self._name, read_order(order))
        others = {"order_token": token, "capacity": CAPACITY, "customer_type": ""}
        await self._send(ouch42.ENTER_ORDER, **fixed, **replaceable, **others)
        self._remember(token, fixed)

    async def replace(self, token: str, new_token: str, order: Order) -> None:
        """Side, symbol, firm and cross carry over from the order that is replaced."""
        asked, replaceable = _fields(self._name, read_order(order))
        fixed = self._fixed.get(token, asked)
        if changed := [name for name, value in asked.items() if value and value != fixed[name]]:
            raise NotEncodableError(f"{self._name} cannot change {', '.join(changed)} in a replace")
        tokens = {"existing_order_token": token, "replacement_order_token": new_token}
        await self._send(ouch42.REPLACE_ORDER, **tokens, **replaceable)
        self._remember(new_token, fixed)

    async def cancel(self, token: str, shares: int = 0) -> None:
        await self._send(ouch42.CANCEL_ORDER, order_token=token, shares=shares)

    async def modify(self, token: str, side: Side | str, shares: int) -> None:
        code = SIDE_CODES[read_choice(Side, side, "side")]
        await self._send(ouch42.MODIFY_ORDER, order_token=token, side=code, shares=shares)
        fixed = self._fixed.get(token)
        if fixed and SIDE_CODES[Side.BUY] not in (code, fixed["side"]):
            self._fixed[token] = fixed | {"side": code}

    async def trade_now(self, token: str) -> None:
        await self._send(ouch42.TRADE_NOW, order_token=token)

    def _remember(self, token: str, fixed: Values) -> None:
        self._fixed.setdefault(token, fixed)
        if len(self._fixed) > _ORDERS_KEPT:
            self._fixed.popitem(last=False)


def _fields(protocol: str, order: ExactOrder) -> tuple[Values, Values]:
    """Those that only Enter Order carries, and those that Replace Order has too."""
    terms = order.terms
    refuse_terms(protocol, terms, *_NO_FIELD)
    if terms.order_type is OrderType.MARKET_MAKER_PEG:
        raise NotEncodableError(f"{protocol} has no Market Maker Peg Order")
    fixed = {
        "side": SIDE_CODES[order.side],
        "stock": order.symbol,
        "firm": order.firm,
        "cross_type": _cross_type(protocol, terms),
    }
    reserved = [ouch42.EXTENDED_TRADING_CLOSE]
    return fixed, {
        "shares": order.shares,
        "price": _price(protocol, order.limit, terms.peg),
        "time_in_force": time_in_force_code(protocol, terms, _TIMES_IN_FORCE, reserved),
        "display": display_code(protocol, terms, midpoint=terms.peg is Peg.MIDPOINT),
        "intermarket_sweep": SWEEP_CODES[terms.sweep],
        "minimum_quantity": terms.minimum_quantity,
    }


def _price(protocol: str, limit: int, peg: Peg | None) -> int:
    if peg is Peg.MARKET and not limit:
        return ouch42.MARKET_PRICE
    if peg in (Peg.PRIMARY, Peg.MARKET):
        raise NotEncodableError(f"{protocol} has no {peg} peg")
    if limit == ouch42.MARKET_PRICE:
        raise NotEncodableError(f"{protocol} would read this price as a market order")
    return limit


def _cross_type(protocol: str, terms: Terms) -> str:
    if terms.order_type not in _ORDER_TYPE_CROSSES:
        return _CROSS_CODES[terms.cross]
    refuse_terms(f"{protocol}'s {terms.order_type} order", terms, "cross")
    return _ORDER_TYPE_CROSSES[terms.order_type]
