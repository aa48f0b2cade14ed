"""Takes a new exchange on loopback through a run's steps, with its clock standing."""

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
    """Records a step and how things stood after it."""

    resolved: ResolvedStep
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
    resumed: bool = False  # it began from the state in a data folder, not from an empty market

    @property
    def mismatches(self) -> list[Mismatch]:
        return self.steps[-1].mismatches if self.steps else []

    @property
    def passed(self) -> bool:
        return not (self.error or self.mismatches)


def play(run: Run) -> Result:
    """Carries out one run on an event loop of its own, so call it from outside any other."""
    result, start_s = Result(run), perf_counter()
    with asyncio.Runner(loop_factory=ScenarioLoop) as runner:
        runner.run(_play(result))
    result.duration_s = perf_counter() - start_s
    return result


async def _play(result: Result) -> None:
    async with Exchange(result.run.settings, control=False) as exchange:
        result.resumed = exchange.store is not None and exchange.store.time is not None
        harness = Harness(exchange)
        try:
            await _log_in(harness, result)
            await _play_steps(harness, result)
        finally:
            await harness.close()


async def _log_in(harness: Harness, result: Result) -> None:
    for port in harness.ports:
        try:
            await harness.connect(port)
        except (ClientError, NotEncodableError) as error:
            result.error = f"{result.run.document.place(('ports', port))}: {error}"
            return
    await _until_quiet(harness)


async def _play_steps(harness: Harness, result: Result) -> None:
    run = result.run
    for index, resolved in enumerate(run.steps):
        if not result.passed:
            return
        try:
            await _perform(harness, resolved)
        except (StepError, ClientError) as error:
            result.error = f"{run.document.place(('steps', index, resolved.verb))}: {error}"
            return
        refused = run.is_refused(resolved)
        result.steps.append(
            _check_step(harness, resolved, run.document.line(("steps", index)), refused)
        )
        if refused:
            return


async def _perform(harness: Harness, resolved: ResolvedStep) -> None:
    harness.begin_step(resolved.target.order)
    if resolved.action is not None:
        try:
            await resolved.action.perform(harness, resolved.target)
        except NotEncodableError as error:
            port, _, order = resolved.target
            harness.received.append(Received(port, REFUSED, order, remark=f"not sent: {error}"))
    await _until_quiet(harness)
    if await harness.rejoin():
        await _until_quiet(harness)


async def _until_quiet(harness: Harness) -> None:
    loop = cast(ScenarioLoop, asyncio.get_running_loop())
    await loop.until_quiet()
    while harness.exchange.faults.busy_lines:  # a delay or a throttle takes real time
        await asyncio.sleep(_POLL_S)
        await loop.until_quiet()


def _check_step(harness: Harness, resolved: ResolvedStep, line: int, refused: bool) -> StepResult:
    port, symbol, _ = resolved.target
    expected = {port: [Message(kind=REFUSED)]} if refused else resolved.messages
    mismatches = [] if expected is None else list(_compare_messages(harness, expected))
    for check in () if refused else resolved.step.all_checks().values():
        mismatches += check.mismatches(harness, symbol)
    ports = list(harness.ports)
    received = sorted(harness.received, key=lambda message: ports.index(message.port))
    described = [(_describe(harness, event), event) for event in harness.events]
    book, nbbo = show_book(harness, symbol, _DEPTH_SHOWN), show_nbbo(harness.book(symbol))
    market = list(map(str, announcements(harness, symbol)))
    return StepResult(resolved, line, received, described, market, book, nbbo, mismatches)


def _compare_messages(harness: Harness, expected: dict[str, list[Message]]) -> Iterator[Mismatch]:
    """Compares each port's messages, in order, with those expected. Ports have no shared order."""
    for name, port in harness.ports.items():
        wanted = expected.get(name, [])
        # Only OUCH 5.0 restates, and each protocol marks the turn of the day in its own way.
        optional = {RESTATED, *(ABOUT_NO_ORDER if harness.day_turned else ())}
        unasked = optional - {each.kind for each in wanted}
        got = [each for each in harness.received if each.port == name and each.kind not in unasked]
        same = [one.matches(other, port.protocol) for one, other in zip(wanted, got, strict=False)]
        if len(wanted) != len(got) or not all(same):
            subject = f"messages to {name} ({port.protocol})"
            yield Mismatch(subject, list(map(str, wanted)), list(map(str, got)), same)


def _describe(harness: Harness, event: events.Event) -> str:
    text = f"{harness.name_of(event.order)} {EVENT_NAMES[type(event)]}"
    if isinstance(event, events.Posted):
        return f"{text} {show_place(event.shares, event.ranked, event.displayed)}"
    if isinstance(event, events.Routed):
        return f"{text} {event.shares} {show_price(event.price)} to {event.venue}"
    if isinstance(event, events.Returned):
        return f"{text} {event.shares} from {event.venue}"
    if isinstance(event, events.ExecutedAway):
        return f"{text} {event.shares} {show_price(event.price)} on {event.venue.mic}"
    if isinstance(event, events.Executed | events.Adjusted):
        return f"{text} {event.shares} {show_price(event.price)}"
    return f"{text} {event.shares}" if isinstance(event, events.Canceled) else text
