"""The steps in which the exchange's operator acts."""

from abc import abstractmethod
from fractions import Fraction
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, ValidationInfo, model_validator

from exchange.core import commands
from exchange.core.events import Broken, Executed
from exchange.core.reasons import BreakCause
from exchange.core.terms import SECOND_NS
from exchange.inputs import values
from exchange.operations import actions
from exchange.scenarios.actions import Action, OnOrder, Target, read_duration_ns
from exchange.scenarios.fields import Price, pivot, refuse_mirror
from exchange.scenarios.harness import Harness, StepError, refusals


def _mirror_limit(limit: str, info: ValidationInfo) -> str:
    return {"up": "down", "down": "up"}[limit] if pivot(info) else limit


def _check_quoting(period: str) -> str:
    ns = read_duration_ns(period)
    if ns is None or ns > actions.MAX_QUOTING_S * SECOND_NS:
        raise ValueError(f"{values.quoted(period)} is not a duration of up to 1h, such as 5m")
    return period


class _Operation(Action):
    @abstractmethod
    def command(self, now: int) -> commands.Command: ...

    async def perform(self, stage: Harness, target: Target) -> None:
        with refusals():
            stage.exchange.operate(self.command)


class _OnSymbol(_Operation):
    symbol: values.Symbol

    def own_symbol(self) -> str:
        return self.symbol


class Halt(_OnSymbol):
    form = "SYMBOL [CODE], as in ZVZZT T1"
    slots = ("symbol", "code")

    code: actions.HaltCode = "T1"

    def command(self, now: int) -> commands.Command:
        return commands.Halt(now, self.symbol, self.code)


class Resume(_OnSymbol):
    form = "SYMBOL [QUOTING PERIOD], as in ZVZZT 5m"
    slots = ("symbol", "quoting")

    quoting: Annotated[str, AfterValidator(_check_quoting)] = "0s"

    def command(self, now: int) -> commands.Command:
        return commands.Resume(now, self.symbol, read_duration_ns(self.quoting) or 0)


class Pause(_OnSymbol):
    form = "SYMBOL up or SYMBOL down"
    slots = ("symbol", "limit")

    limit: Annotated[actions.Limit, AfterValidator(_mirror_limit)]

    def command(self, now: int) -> commands.Command:
        return commands.Pause(now, self.symbol, self.limit == "up")


class ReferencePrice(_OnSymbol):
    form = "SYMBOL PRICE, as in ZVZZT 11.00"
    slots = ("symbol", "price")

    price: Price

    def command(self, now: int) -> commands.Command:
        return commands.SetReferencePrice(now, self.symbol, self.price)


class ShortSaleTest(_OnSymbol):
    form = "SYMBOL on or SYMBOL off"
    slots = ("symbol", "state")

    state: Annotated[str, values.one_of(("on", "off"))]

    def command(self, now: int) -> commands.Command:
        return commands.SetShortSaleTest(now, self.symbol, self.state == "on")


class CorporateAction(_OnSymbol):
    form = "SYMBOL [dividend=DOLLARS] [split=NEW:OLD], as in ZVZZT split=3:2"
    slots = ("symbol",)

    dividend: values.Price | None = None
    split: actions.Split = Fraction(1)

    def command(self, now: int) -> commands.Command:
        return commands.CorporateAction(now, self.symbol, self.dividend or 0, self.split)

    @model_validator(mode="after")
    def _check(self, info: ValidationInfo) -> Self:
        refuse_mirror("a corporate action", info)
        if self.dividend is None and self.split == 1:
            raise ValueError(actions.NO_CORPORATE_ACTION)
        return self


class CircuitBreaker(_Operation):
    form = "the level: 1, 2 or 3"
    slots: ClassVar[tuple[str, ...]] = ("level",)

    level: actions.Level

    def command(self, now: int) -> commands.Command:
        return commands.TripCircuitBreaker(now, self.level)


class Break(OnOrder):
    """Of the order's latest trade that still stands."""

    form = "NAME [CAUSE], as in A erroneous"
    slots = ("order", "cause")

    cause: actions.Cause = BreakCause.ERRONEOUS

    async def perform(self, stage: Harness, target: Target) -> None:
        events = stage.history_of(self.order)
        broken = {event.fill.match_number for event in events if isinstance(event, Broken)}
        standing = {event.match_number for event in events if isinstance(event, Executed)} - broken
        if not standing:
            raise StepError(f"{self.order} has no trade to break")
        with refusals():
            stage.exchange.break_trade(max(standing), self.cause)
