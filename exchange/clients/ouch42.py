"""An OUCH 4.2 client."""

from collections import OrderedDict
from typing import ClassVar, Final, Self

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.fixed_width import FixedWidthClient
from exchange.clients.soup import SoupClient
from exchange.clients.terms import ExactOrder, read_choice, read_order
from exchange.codes.ouch42 import write_terms
from exchange.codes.writing import (
    CAPACITY,
    SIDE_CODES,
)
from exchange.core.terms import Side
from protocols import ouch42
from protocols.layout import Values

_ORDERS_KEPT: Final = 10_000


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
        others = {"order_token": token, "capacity": CAPACITY}
        await self._send(ouch42.ENTER_ORDER, **fixed, **replaceable, **others)
        self._remember(token, fixed)

    async def replace(self, token: str, new_token: str, order: Order) -> None:
        """Replaces an order.

        Side, symbol, firm and cross carry over from the order that is replaced.
        """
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
    """Splits the fields into those that only Enter Order has, and those a replace has too."""
    replaceable = write_terms(protocol, order.terms, order.limit) | {"shares": order.shares}
    fixed = {
        "side": SIDE_CODES[order.side],
        "stock": order.symbol,
        "firm": order.firm,
        "cross_type": replaceable.pop("cross_type"),
        "customer_type": replaceable.pop("customer_type", ""),
    }
    return fixed, replaceable
