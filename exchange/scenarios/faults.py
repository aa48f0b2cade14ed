"""The steps that test a client: faults, and a fill or cancel of a chosen order."""

from typing import Annotated, ClassVar

from exchange.inputs.values import one_of
from exchange.scenarios.actions import Action, OnOrder, Target
from exchange.scenarios.fields import Count
from exchange.scenarios.harness import Harness, refusals
from exchange.scenarios.one_line import Flags
from exchange.settings import Fault


class Inject(Fault, Action):
    form = "KIND [PORT] [KEY=VALUE ...], as in cut trader after=2"
    slots = ("kind", "port")
    flags: ClassVar[Flags] = {"mid_packet": ("mid_packet", True)}

    def own_port(self) -> str | None:
        return self.port

    async def perform(self, stage: Harness, target: Target) -> None:
        with refusals():
            stage.exchange.inject(self)


class ClearFaults(Action):
    form = "all"
    slots = ("which",)

    which: Annotated[str, one_of(["all"])]

    async def perform(self, stage: Harness, target: Target) -> None:
        stage.exchange.clear_faults()


class Fill(OnOrder):
    form = "NAME [SHARES], as in A 100"
    slots = ("order", "shares")

    shares: Count | None = None

    def usual_reply(self) -> str:
        return "executed"

    async def perform(self, stage: Harness, target: Target) -> None:
        with refusals():
            stage.exchange.fill(stage.id_of(self.order), self.shares)


class SupervisoryCancel(OnOrder):
    form = "the name of an order"
    slots = ("order",)

    def usual_reply(self) -> str:
        return "canceled"

    async def perform(self, stage: Harness, target: Target) -> None:
        with refusals():
            stage.exchange.cancel(stage.id_of(self.order))
