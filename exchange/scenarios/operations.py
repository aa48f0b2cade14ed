"""The steps in which the operator acts. Each applies a model from `operations.actions`.

`on_symbol` makes a step of an action whose fields a scenario writes as they are. The classes here
are for steps that spell a value in their own way, or mirror it.
"""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, GetPydanticSchema, ValidationInfo, model_validator

from exchange.core.events import Broken, Executed
from exchange.core.terms import SECOND_NS
from exchange.inputs import values
from exchange.operations.actions import entry, market, orders, risk, trading
from exchange.operations.actions.values import MAX_QUOTING_S, Limit, Split
from exchange.scenarios.actions import Action, OnOrder, Target, read_duration_ns
from exchange.scenarios.fields import Price, pivot, refuse_mirror
from exchange.scenarios.harness import Harness, StepError, refusals
from exchange.scenarios.orders import NewOrder
from exchange.settings.risk import PortOrFirm


def _mirror_limit(limit: str, info: ValidationInfo) -> str:
    return {"up": "down", "down": "up"}[limit] if pivot(info) else limit


def _check_quoting(period: str) -> str:
    ns = read_duration_ns(period)
    if ns is None or ns > MAX_QUOTING_S * SECOND_NS:
        raise ValueError(f"{values.quoted(period)} is not a duration of up to 1h, such as 5m")
    return period


class _OnSymbol(Action):
    symbol: values.Symbol

    def own_symbol(self) -> str:
        return self.symbol

    def operator_action(self) -> trading.SymbolAction:
        """Returns the action to apply. A step that derives from its action is that action."""
        assert isinstance(self, trading.SymbolAction)
        return self

    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            self.operator_action().apply(harness.exchange, self.symbol)


def on_symbol(action: type[trading.SymbolAction], form: str) -> GetPydanticSchema:
    """Makes a step that is written as the symbol and then the action's fields, in their order."""
    words = {"form": form, "slots": ("symbol", *action.model_fields), "__module__": __name__}
    step = type(action.__name__, (action, _OnSymbol), words)
    return GetPydanticSchema(lambda _, handler: handler.generate_schema(step))


class Resume(_OnSymbol):
    form = "SYMBOL [QUOTING PERIOD], as in ZVZZT 5m"
    slots = ("symbol", "quoting")

    quoting: Annotated[str, AfterValidator(_check_quoting)] = "0s"

    def operator_action(self) -> trading.SymbolAction:
        ns = read_duration_ns(self.quoting) or 0
        return trading.Resumption(quoting_s=Decimal(ns) / SECOND_NS)


class Pause(trading.Pause, _OnSymbol):
    form = "SYMBOL up or SYMBOL down"
    slots = ("symbol", "limit")

    limit: Annotated[Limit, AfterValidator(_mirror_limit)]


class ReferencePrice(trading.ReferencePrice, _OnSymbol):
    form = "SYMBOL PRICE, as in ZVZZT 11.00"
    slots = ("symbol", "price")

    price: Price


class ShortSaleTest(_OnSymbol):
    form = "SYMBOL on or SYMBOL off"
    slots = ("symbol", "state")

    state: Annotated[str, values.one_of(("on", "off"))]

    def operator_action(self) -> trading.SymbolAction:
        return trading.ShortSaleTest(on=self.state == "on")


class CorporateAction(trading.CorporateAction, _OnSymbol):
    form = "SYMBOL [dividend=DOLLARS] [split=NEW:OLD], as in ZVZZT split=3:2"
    slots = ("symbol",)

    split: Split = Fraction(1)

    @model_validator(mode="after")
    def _refuse_mirror(self, info: ValidationInfo) -> Self:
        refuse_mirror("a corporate action", info)
        return self


class Ipo(trading.Ipo, _OnSymbol):
    form = "SYMBOL PRICE [wait_s=SECONDS], as in ZVZZT 20.00"
    slots = ("symbol", "price")

    price: Price


class ReleaseIpo(trading.IpoRelease, _OnSymbol):
    form = "SYMBOL [expected_price=PRICE] [upper_band=DOLLARS] [lower_band=DOLLARS]"
    slots = ("symbol",)

    @model_validator(mode="after")
    def _refuse_mirror(self, info: ValidationInfo) -> Self:
        refuse_mirror("an IPO's release", info)
        return self


class Shock(market.Shock, _OnSymbol):
    form = "SYMBOL PERCENT, as in ZVZZT -12"
    slots = ("symbol", "percent")

    @model_validator(mode="after")
    def _refuse_mirror(self, info: ValidationInfo) -> Self:
        refuse_mirror("a shock", info)
        return self

    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            self.apply(harness.exchange, self.symbol)


class CircuitBreaker(trading.CircuitBreaker, Action):
    form = "the level: 1, 2 or 3"
    slots: ClassVar[tuple[str, ...]] = ("level",)

    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            self.apply(harness.exchange)


class _OnKillSwitch(PortOrFirm, Action):
    form = "the name of a port, or firm=MPID"
    slots = ("port",)

    def own_port(self) -> str | None:
        return self.port

    async def perform(self, harness: Harness, target: Target) -> None:
        assert isinstance(self, risk.TripKillSwitch | risk.LiftKillSwitch)
        with refusals():
            if isinstance(self, risk.TripKillSwitch):
                await self.apply(harness.exchange)
            else:
                self.apply(harness.exchange)


class TripKillSwitch(risk.TripKillSwitch, _OnKillSwitch):
    pass


class LiftKillSwitch(risk.LiftKillSwitch, _OnKillSwitch):
    pass


class Break(orders.Break, OnOrder):
    """Breaks the order's latest trade that still stands."""

    form = "NAME [CAUSE], as in A erroneous"
    slots = ("order", "cause")

    async def perform(self, harness: Harness, target: Target) -> None:
        events = harness.history_of(self.order)
        broken = {event.fill.match_number for event in events if isinstance(event, Broken)}
        standing = {event.match_number for event in events if isinstance(event, Executed)} - broken
        if not standing:
            raise StepError(f"{self.order} has no trade to break")
        with refusals():
            self.apply(harness.exchange, max(standing))


class OtherParty(NewOrder, Action):
    """Enters an order for a party that has no port, and so gets no messages."""

    def new_order(self) -> NewOrder:
        return self

    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            order = entry.enter(harness.exchange, self.for_client(target.symbol))
        if order.status == "rejected":
            raise StepError(f"it was rejected: {order.history[0].rule}: {order.history[0].why}")
        harness.name_other(order.order_id)


class Fill(orders.Fill, OnOrder):
    form = "NAME [SHARES], as in A 100"
    slots = ("order", "shares")

    def usual_reply(self) -> str:
        return "executed"

    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            self.apply(harness.exchange, harness.id_of(self.order))


class SupervisoryCancel(orders.SupervisoryCancel, OnOrder):
    form = "the name of an order"
    slots = ("order",)

    def usual_reply(self) -> str:
        return "canceled"

    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            self.apply(harness.exchange, harness.id_of(self.order))
