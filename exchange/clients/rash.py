"""A RASH client."""

from typing import Final, Self

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.fixed_width import (
    FixedWidthClient,
)
from exchange.clients.soup import SoupClient
from exchange.clients.terms import read_order
from exchange.clients.text_orders import order_fields
from protocols import rash
from protocols.soup import Framing

_NAME: Final = "RASH"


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
        layout = self._version.enter_order
        values = order_fields(_NAME, exact)
        if not values.keys() <= layout.fields.keys():
            layout = self._version.enter_order_with_cross
            values = {"iso": "N", "cross_type": "N"} | values
        await self._send(layout, token=token, **values)

    async def cancel(self, token: str, shares: int = 0) -> None:
        await self._send(rash.CANCEL_ORDER, token=token, shares=shares)
