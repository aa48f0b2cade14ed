"""An order as a scenario writes it: the fields of `exchange.clients.base.Order`, and a name."""

from typing import Annotated, ClassVar, Self

from pydantic import model_validator

from exchange.clients.base import Order
from exchange.clients.terms import read_order
from exchange.core.terms import Cross, OrderType, Peg, Sweep, TimeInForce
from exchange.inputs.values import Symbol, one_of
from exchange.scenarios.fields import Count, Offset, OrderName, Price, Side, Word
from exchange.scenarios.one_line import Flags, OneLineModel, flags_for

_Peg = Annotated[Peg, one_of(Peg)]


class NewOrder(OneLineModel):
    """What is left out, or None, takes the default of `Order`."""

    form = "[NAME] SIDE SHARES [PRICE] ..., as in A buy 100 11.02 post_only"
    slots = ("name", "side", "shares", "price")
    first_is_optional = True
    flags: ClassVar[Flags] = {
        **flags_for("order_type", OrderType),
        **flags_for("time_in_force", TimeInForce),
        **flags_for("sweep", Sweep),
        **{f"{cross}_cross": ("cross", cross) for cross in Cross},
        **{f"{peg}_peg": ("peg", peg) for peg in Peg},
        **{key: (key, True) for key in ("attributable", "trade_now", "midpoint_trade_now")},
    }

    name: OrderName | None = None
    side: Side
    shares: Count
    symbol: Symbol | None = None
    price: Price | None = None
    order_type: Annotated[OrderType, one_of(OrderType)] | None = None
    time_in_force: Annotated[TimeInForce, one_of(TimeInForce)] | None = None
    lifetime_s: Count | None = None
    attributable: bool | None = None
    sweep: Annotated[Sweep, one_of(Sweep)] | None = None
    minimum_quantity: Count | None = None
    peg: _Peg | None = None
    peg_offset: Offset | None = None
    max_floor: Count | None = None
    random_reserve: Count | None = None
    discretion_price: Price | None = None
    discretion_peg: _Peg | None = None
    discretion_offset: Offset | None = None
    trade_now: bool | None = None
    midpoint_trade_now: bool | None = None
    route: Word | None = None
    cross: Annotated[Cross, one_of(Cross)] | None = None
    firm: Word | None = None

    def for_client(self, symbol: str) -> Order:
        absent = {key for key in ("price", "discretion_price") if not getattr(self, key)}
        values = self.model_dump(exclude_none=True, exclude={"name", *absent})
        values.setdefault("symbol", symbol)
        return Order(**values)

    @model_validator(mode="after")
    def _check(self) -> Self:
        """What no protocol could carry is the file's mistake, not a refusal."""
        read_order(self.for_client(""))
        return self
