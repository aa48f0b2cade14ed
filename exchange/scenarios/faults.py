"""The steps that inject and clear faults."""

from typing import Annotated, ClassVar

from exchange.inputs.values import one_of
from exchange.scenarios.actions import Action, Target
from exchange.scenarios.harness import Harness, refusals
from exchange.scenarios.one_line import Flags
from exchange.settings import Fault


class Inject(Fault, Action):
    form = "KIND [PORT] [KEY=VALUE ...], as in cut trader after=2"
    slots = ("kind", "port")
    flags: ClassVar[Flags] = {"mid_packet": ("mid_packet", True)}

    def own_port(self) -> str | None:
        return self.port

    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            harness.exchange.inject(self)


class ClearFaults(Action):
    form = "all"
    slots = ("which",)

    which: Annotated[str, one_of(["all"])]

    async def perform(self, harness: Harness, target: Target) -> None:
        harness.exchange.clear_faults()
