"""One run: a new exchange on loopback, its clock standing, taken through the steps."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass, field
from time import perf_counter
from typing import Final, cast

from exchange.clients.base import ClientError, NotEncodableError
from exchange.core import events
from exchange.scenarios.checks import EVENT_NAMES, Mismatch, show_book, show_nbbo, show_place
from exchange.scenarios.fields import show_price
from exchange.scenarios.harness import Harness, StepError
from exchange.scenarios.loop import ScenarioLoop
from exchange.scenarios.market_checks import announcements
from exchange.scenarios.messages import ABOUT_NO_ORDER, REFUSED, RESTATED, Message, Received
from exchange.scenarios.resolving import ResolvedStep
from exchange.scenarios.runs import Run
from exchange.server import Exchange

_POLL_S: Final = 0.001
_DEPTH_SHOWN: Final = 20  # entries on each side; a check compares them all


@dataclass(frozen=True, slots=True)
class StepResult:
    """A step, and how things stood after it."""

    cue: ResolvedStep
    line: int
    received: list[Received]
    events: list[tuple[str, events.Event]]
    market: list[str]
    book: list[str]
    nbbo: str
    mismatches: list[Mismatch]


@dataclass(slots=True)
class Result:
    run: Run
    steps: list[StepResult] = field(default_factory=list)  # up to the first that failed
    error: str = ""  # with its file and line, if a step could not be done
    duration_s: float = 0.0

    @property
    def mismatches(self) -> list[Mismatch]:
        return self.steps[-1].mismatches if self.steps else []

    @property
    def passed(self) -> bool:
        return not (self.error or self.mismatches)


def play(run: Run) -> Result:
    """It runs an event loop of its own, so call it from outside any other."""
    result, start_s = Result(run), perf_counter()
    with asyncio.Runner(loop_factory=ScenarioLoop) as runner:
        runner.run(_play(result))
    result.duration_s = perf_counter() - start_s
    return result


async def _play(result: Result) -> None:
    async with Exchange(result.run.settings, control=False) as exchange:
        stage = Harness(exchange)
        try:
            await _log_in(stage, result)
            await _play_steps(stage, result)
        finally:
            await stage.close()


async def _log_in(stage: Harness, result: Result) -> None:
    for port in stage.ports:
        try:
            await stage.connect(port)
        except (ClientError, NotEncodableError) as error:
            result.error = f"{result.run.document.place(('ports', port))}: {error}"
            return
    await _until_quiet(stage)


async def _play_steps(stage: Harness, result: Result) -> None:
    run = result.run
    for index, cue in enumerate(run.cues):
        if not result.passed:
            return
        try:
            await _perform(stage, cue)
        except (StepError, ClientError) as error:
            result.error = f"{run.document.place(('steps', index, cue.verb))}: {error}"
            return
        refused = run.is_refused(cue)
        result.steps.append(_judge(stage, cue, run.document.line(("steps", index)), refused))
        if refused:
            return


async def _perform(stage: Harness, cue: ResolvedStep) -> None:
    stage.begin_step(cue.target.order)
    if cue.action is not None:
        try:
            await cue.action.perform(stage, cue.target)
        except NotEncodableError as error:
            port, _, order = cue.target
            stage.received.append(Received(port, REFUSED, order, remark=f"not sent: {error}"))
    await _until_quiet(stage)
    if await stage.rejoin():
        await _until_quiet(stage)


async def _until_quiet(stage: Harness) -> None:
    loop = cast(ScenarioLoop, asyncio.get_running_loop())
    await loop.until_quiet()
    while stage.exchange.faults.busy_lines:  # a delay or a throttle takes real time
        await asyncio.sleep(_POLL_S)
        await loop.until_quiet()


def _judge(stage: Harness, cue: ResolvedStep, line: int, refused: bool) -> StepResult:
    port, symbol, _ = cue.target
    expected = {port: [Message(kind=REFUSED)]} if refused else cue.messages
    mismatches = [] if expected is None else list(_compare_messages(stage, expected))
    for check in () if refused else cue.step.all_checks().values():
        mismatches += check.mismatches(stage, symbol)
    ports = list(stage.ports)
    received = sorted(stage.received, key=lambda message: ports.index(message.port))
    told = [(_tell(stage, event), event) for event in stage.events]
    book, nbbo = show_book(stage, symbol, _DEPTH_SHOWN), show_nbbo(stage.book(symbol))
    market = list(map(str, announcements(stage, symbol)))
    return StepResult(cue, line, received, told, market, book, nbbo, mismatches)


def _compare_messages(stage: Harness, expected: dict[str, list[Message]]) -> Iterator[Mismatch]:
    """Order counts within a port. Between ports there is none."""
    for name, port in stage.ports.items():
        wanted = expected.get(name, [])
        # Only OUCH 5.0 restates, and each protocol marks the turn of the day in its own way.
        optional = {RESTATED, *(ABOUT_NO_ORDER if stage.day_turned else ())}
        unasked = optional - {each.kind for each in wanted}
        got = [each for each in stage.received if each.port == name and each.kind not in unasked]
        same = [one.matches(other, port.protocol) for one, other in zip(wanted, got, strict=False)]
        if len(wanted) != len(got) or not all(same):
            subject = f"messages to {name} ({port.protocol})"
            yield Mismatch(subject, list(map(str, wanted)), list(map(str, got)), same)


def _tell(stage: Harness, event: events.Event) -> str:
    told = f"{stage.name_of(event.order)} {EVENT_NAMES[type(event)]}"
    if isinstance(event, events.Posted):
        return f"{told} {show_place(event.shares, event.ranked, event.displayed)}"
    if isinstance(event, events.Routed):
        return f"{told} {event.shares} {show_price(event.price)} to {event.venue}"
    if isinstance(event, events.Returned):
        return f"{told} {event.shares} from {event.venue}"
    if isinstance(event, events.ExecutedAway):
        return f"{told} {event.shares} {show_price(event.price)} on {event.venue.mic}"
    if isinstance(event, events.Executed | events.Adjusted):
        return f"{told} {event.shares} {show_price(event.price)}"
    return f"{told} {event.shares}" if isinstance(event, events.Canceled) else told
