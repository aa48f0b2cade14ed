"""The steps in which a client acts, an away market quotes or the clock moves.

A new kind of step is a subclass of `Action`, and a line in `model.Step`.
"""

import re
from abc import abstractmethod
from datetime import datetime, time
from decimal import Decimal
from typing import Any, ClassVar, Final, NamedTuple

from pydantic import field_validator

from exchange.clients.base import ReportKind
from exchange.core.terms import SECOND_NS
from exchange.inputs.values import quoted, read_moment
from exchange.scenarios.fields import Count, OrderName, Side, Word
from exchange.scenarios.harness import Harness, refusals
from exchange.scenarios.messages import REDUCED
from exchange.scenarios.one_line import OneLineModel
from exchange.scenarios.orders import NewOrder
from exchange.scenarios.quotes import VenueQuote
from exchange.timekeeping import eastern

_DURATION: Final = re.compile(r"\+?(\d{1,18}(?:\.\d{1,9})?) ?(ns|us|ms|s|m|h)", re.ASCII)
_TIME_OF_DAY: Final = re.compile(r"(\d\d?):(\d\d(?::\d\d(?:\.\d{1,6})?)?)", re.ASCII)
_UNITS_NS: Final = {"ns": 1, "us": 10**3, "ms": 10**6} | {
    unit: seconds * SECOND_NS for unit, seconds in (("s", 1), ("m", 60), ("h", 3600))
}


class Target(NamedTuple):
    """The port, symbol and order that a step acts on, with the defaults filled in."""

    port: str
    symbol: str
    order: str | None  # after a replace, the new name


class Action(OneLineModel):
    # For a message from a client: the one reply that is expected if the step lists none.
    reply: ClassVar[ReportKind | None] = None

    def usual_reply(self) -> str | None:
        return self.reply

    def old_order(self) -> str | None:
        return None

    def new_order(self) -> NewOrder | None:
        return None

    def own_port(self) -> str | None:
        return None

    def own_symbol(self) -> str | None:
        return None

    @abstractmethod
    async def perform(self, harness: Harness, target: Target) -> None:
        """Carries out the step.

        Raises NotEncodableError if the protocol cannot say it, and StepError for a mistake.
        """


class Enter(NewOrder, Action):
    reply = ReportKind.ACCEPTED

    def new_order(self) -> NewOrder:
        return self

    async def perform(self, harness: Harness, target: Target) -> None:
        await harness.client(target.port).enter(str(target.order), self.for_client(target.symbol))


class OnOrder(Action):
    order: OrderName

    def old_order(self) -> str:
        return self.order


class Cancel(OnOrder):
    form = "NAME [SHARES], where SHARES is the size to cut it to"
    slots = ("order", "shares")
    reply = ReportKind.CANCELED

    shares: Count = 0

    def usual_reply(self) -> str | None:
        return REDUCED if self.shares else self.reply

    async def perform(self, harness: Harness, target: Target) -> None:
        await harness.client(target.port).cancel(self.order, self.shares)


class Replace(OnOrder):
    form = "NAME by ORDER, as in A by B buy 200 11.01"
    reply = ReportKind.REPLACED

    by: NewOrder

    @classmethod
    def read_words(cls, words: list[str]) -> dict[str, Any]:
        if words[1:2] != ["by"]:
            raise ValueError(f"write {cls.form}")
        return {"order": words[0], "by": " ".join(words[2:])}

    def __str__(self) -> str:
        return f"{self.order} by {self.by}"

    def new_order(self) -> NewOrder:
        return self.by

    async def perform(self, harness: Harness, target: Target) -> None:
        order = self.by.for_client(target.symbol)
        await harness.client(target.port).replace(self.order, str(target.order), order)


class Modify(OnOrder):
    form = "NAME SIDE SHARES, as in A sell_short 100"
    slots = ("order", "side", "shares")
    reply = ReportKind.MODIFIED

    side: Side
    shares: Count

    async def perform(self, harness: Harness, target: Target) -> None:
        await harness.client(target.port).modify(self.order, self.side, self.shares)


class TradeNow(OnOrder):
    form = "the name of an order"
    slots = ("order",)
    reply = ReportKind.TRADE_NOW

    async def perform(self, harness: Harness, target: Target) -> None:
        await harness.client(target.port).trade_now(self.order)


class _OnPort(Action):
    form = "the name of a port"
    slots = ("port",)

    port: Word

    def own_port(self) -> str:
        return self.port


class Disconnect(_OnPort):
    async def perform(self, harness: Harness, target: Target) -> None:
        await harness.disconnect(self.port)


class Connect(_OnPort):
    async def perform(self, harness: Harness, target: Target) -> None:
        await harness.connect(self.port)


class Away(VenueQuote, Action):
    async def perform(self, harness: Harness, target: Target) -> None:
        with refusals():
            harness.exchange.set_away_quote(target.symbol, self.venue, self.for_core())


class Clock(Action):
    form = "a duration (30s, 5m, 250ms), a time of day (15:59:00) or a date and time"
    slots = ("move",)

    move: str

    @classmethod
    def read_words(cls, words: list[str]) -> dict[str, Any]:
        return {"move": " ".join(words)}

    @field_validator("move")
    @classmethod
    def _check(cls, move: str) -> str:
        try:
            _nanoseconds(move, now=0)
        except ValueError:
            raise ValueError(f"{quoted(move)} is not {cls.form}") from None
        return move

    async def perform(self, harness: Harness, target: Target) -> None:
        exchange = harness.exchange
        with refusals():
            ns = _nanoseconds(self.move, exchange.sequencer.clock.now())
            if ns < 0:
                raise ValueError(f"{self.move} has passed; the clock only goes forward")
            exchange.advance_clock(ns)


def read_duration_ns(text: str) -> int | None:
    match = _DURATION.fullmatch(text)
    return int(Decimal(match[1]) * _UNITS_NS[match[2]]) if match else None


def _nanoseconds(move: str, now: int) -> int:
    if (ns := read_duration_ns(move)) is not None:
        return ns
    if match := _TIME_OF_DAY.fullmatch(move):
        of_day = time.fromisoformat(f"{match[1]:0>2}:{match[2]}")
        return eastern.from_datetime(datetime.combine(eastern.to_datetime(now), of_day)) - now
    return eastern.from_datetime(read_moment(move)) - now
