"""A QIX client. The layout is this project's own, so it cannot talk to Nasdaq's QIX."""

from decimal import Decimal
from typing import Final, NamedTuple, Self

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.fixed_width import FixedWidthClient
from exchange.clients.soup import SoupClient
from exchange.clients.terms import read_choice, read_order, read_price
from exchange.clients.text_orders import order_fields
from exchange.codes.rash import TIME_IN_FORCE_CODES
from exchange.codes.writing import SIDE_CODES, code_for, refuse_terms
from exchange.core.terms import Side, TimeInForce
from protocols import qix, rash
from protocols.layout import Values
from protocols.soup import Framing

_NAME: Final = "QIX"
_QUOTE_TIMES_IN_FORCE: Final = {
    each: TIME_IN_FORCE_CODES[each] for each in (TimeInForce.DAY, TimeInForce.SYSTEM_HOURS)
}


class QuoteSide(NamedTuple):
    """A bid or an offer. `shares` are those to be open, and 0 pulls the side."""

    shares: int
    price: Decimal | str | None = None
    max_floor: int = 0
    side: Side | str | None = None  # to mark an offer as a short sale


class QixClient(FixedWidthClient):
    """Speaks openbell's own QIX layout, which docs/qix.md specifies."""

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
        framing: Framing | str = "souptcp",
    ) -> Self:
        """Log in and replay from message `sequence`; 0 asks for new messages only."""
        soup = await SoupClient.connect(
            host, port, username, password, session=session, sequence=sequence, framing=framing
        )
        return cls(soup, qix.OUTBOUND)

    async def enter(self, token: str, order: Order) -> None:
        exact = read_order(order)
        terms = exact.terms._replace(trade_now=exact.terms.trade_now or None)
        refuse_terms(_NAME, terms, "trade_now", "midpoint_trade_now")
        values = {"iso": "N", "cross_type": "N"} | order_fields(_NAME, exact._replace(terms=terms))
        await self._send(qix.ENTER_ORDER, token=token, **values)

    async def cancel(self, token: str, shares: int = 0) -> None:
        await self._send(rash.CANCEL_ORDER, token=token, shares=shares)

    async def quote(
        self,
        token: str,
        symbol: str,
        bid: QuoteSide | None = None,
        offer: QuoteSide | None = None,
        *,
        time_in_force: TimeInForce | str = TimeInForce.DAY,
        firm: str = "",
    ) -> None:
        """Set, change or pull both sides at once. A side that is None stays as it is.

        New sides are reported as orders, under `token` with `.B` or `.S` after it. The last
        report has `token` itself.
        """
        life = read_choice(TimeInForce, time_in_force, "time_in_force")
        await self._send(
            qix.QUOTE,
            token=token,
            symbol=symbol,
            firm=firm,
            time_in_force=code_for("a QIX quote", "time_in_force", life, _QUOTE_TIMES_IN_FORCE),
            **_side_fields("bid", bid, Side.BUY),
            **_side_fields("offer", offer, Side.SELL),
        )


def _side_fields(name: str, given: QuoteSide | None, usual: Side) -> Values:
    if given is not None and not isinstance(given, QuoteSide):
        raise NotEncodableError(f"{name} {given!a} is not a QuoteSide")
    shares, price, max_floor, side = given or QuoteSide(0)
    return {
        f"{name}_side": SIDE_CODES[read_choice(Side, side or usual, "side")] if given else "",
        f"{name}_shares": shares,
        f"{name}_price": read_price(price, f"{name} price"),
        f"{name}_max_floor": max_floor,
    }
