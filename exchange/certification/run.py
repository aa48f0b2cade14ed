"""Plays one run: an exchange, the instruction API, the user's client, and the cases in turn."""

import asyncio
import re
from contextlib import AsyncExitStack
from dataclasses import dataclass
from datetime import datetime
from time import monotonic
from typing import Final, Protocol

import structlog

from exchange.certification.cases import cases_for
from exchange.certification.cases.base import Case
from exchange.certification.cases.session import FIRST_LOGIN
from exchange.certification.instructions import create_app
from exchange.certification.market import strict_settings
from exchange.certification.process import Process, running
from exchange.certification.results import FailedError, Outcome, Result, Verdict
from exchange.certification.steps import Steps
from exchange.control.guard import Guard
from exchange.control.serving import serve_app
from exchange.decoding.decoded import MASK
from exchange.listening import listen
from exchange.server import Exchange

log = structlog.get_logger()

_FAREWELL_S: Final = 2.0
_MAX_LOGIN_FAILURES: Final = 2  # in a row; then the client is taken to be gone
_NOT_REACHED: Final = "Mend what ended the run, or leave this case out with --skip."
_OUR_BUG: Final = "This is a bug in openbell, not in the client. Please report it."


@dataclass(frozen=True, slots=True)
class Plan:
    protocol: str
    chosen: set[int]
    timeout_s: float
    step_timeout_s: float
    port: int = 0
    http_port: int = 0
    version: str = ""
    command: str = ""


class Listener(Protocol):
    def ready(self, address: str, url: str) -> None: ...

    def begin(self, case: Case) -> None: ...

    def say(self, text: str) -> None: ...

    def end(self, result: Result) -> None: ...


class Run:
    def __init__(self, plan: Plan, listener: Listener) -> None:
        self._plan = plan
        self._listener = listener
        self._outcome = Outcome(plan.protocol, datetime.now().astimezone())
        self._playing: asyncio.Task[None] | None = None
        self._is_clean = False  # the last case left both sides with nothing open or held
        self._login_failures = 0

    def stop(self, why: str) -> None:
        """Stops the run. The current case fails, and the rest are not reached."""
        if self._playing is None or not self._playing.done():
            self._outcome.stopped = self._outcome.stopped or why
        if self._playing is not None:
            self._playing.cancel()

    async def play(self) -> Outcome:
        plan, outcome, began_s = self._plan, self._outcome, monotonic()
        async with AsyncExitStack() as stack:
            steps, variables = await self._open(stack)
            process = await self._start(stack, variables) if plan.command else None
            why = f"the run took more than {plan.timeout_s:g} s (--timeout)"
            alarm = asyncio.get_running_loop().call_later(plan.timeout_s, self.stop, why)
            stack.callback(alarm.cancel)
            self._playing = asyncio.create_task(self._play_all(steps))
            stack.callback(self._playing.cancel)
            await asyncio.wait([self._playing])
            if not self._playing.cancelled():
                self._playing.result()
            outcome.duration_s = monotonic() - began_s
            self._account_for_the_rest()
            await self._say_farewell(steps, process)
        outcome.command = _masked(plan.command, steps.wire.passwords)
        outcome.output = _masked(process.output, steps.wire.passwords) if process else ""
        return outcome

    async def _open(self, stack: AsyncExitStack) -> tuple[Steps, dict[str, str]]:
        plan = self._plan
        settings = strict_settings(plan.protocol, plan.port, plan.version)
        exchange = await stack.enter_async_context(Exchange(settings, control=False))
        steps = Steps(exchange, self._listener.say, plan.step_timeout_s)
        socket = stack.enter_context(listen(settings.host, plan.http_port, "--http-port"))
        app = Guard(create_app(steps.instructions), None, ())
        await stack.enter_async_context(serve_app(app, socket))
        stack.callback(steps.instructions.close)
        host, port = settings.host, exchange.ports[plan.protocol]
        url = f"http://{host}:{socket.getsockname()[1]}"
        self._listener.ready(f"{host}:{port}", url)
        values = {"URL": url, "HOST": host, "PORT": str(port), "PROTOCOL": plan.protocol}
        return steps, {f"OPENBELL_CERTIFY_{name}": value for name, value in values.items()}

    async def _start(self, stack: AsyncExitStack, variables: dict[str, str]) -> Process:
        process = await stack.enter_async_context(running(self._plan.command, variables))

        async def watch() -> None:
            await process.exited.wait()
            self.stop(f"the client {process.ending} before the run was over")

        stack.callback(asyncio.create_task(watch()).cancel)
        return process

    async def _play_all(self, steps: Steps) -> None:
        for case in cases_for(self._plan.protocol):
            if self._outcome.stopped:
                return
            if case.number in self._plan.chosen:
                self._listener.begin(case)
                result = await self._judge(steps, case)
                self._outcome.results.append(result)
                self._listener.end(result)

    async def _judge(self, steps: Steps, case: Case) -> Result:
        steps.begin_case(case.number)
        verdict, failure = Verdict.NOT_REACHED, None
        try:
            await self._set_up(steps, case)
            verdict = Verdict.FAILED
            await case.play(steps)
            steps.check_the_rest()
            steps.exchange.clear_faults()
            steps.market.clear()
            verdict = Verdict.PASSED
        except FailedError as error:
            failure = error
        except asyncio.CancelledError:
            if not self._outcome.stopped:
                raise
            seen = f"an early end: {self._outcome.stopped}"
            advice = f"Mend what ended the run. If it was this case: {case.advice}"
            failure = FailedError("the case to be finished", seen, advice=advice)
        except Exception as error:
            log.exception("internal error", case=case.number)
            failure = FailedError("the case to run", f"{error!r}", advice=_OUR_BUG)
        self._is_clean = failure is None and not steps.market.position
        steps.record_warnings()
        return Result(case, verdict, failure, steps.wire.elapsed_s, list(steps.wire.entries))

    async def _set_up(self, steps: Steps, case: Case) -> None:
        earliest, latest = case.hours
        goes_on = self._is_clean and steps.market.now.time() <= latest
        if not (goes_on or case.logs_in):
            await self._begin_anew(steps)
        if not case.logs_in:
            steps.market.begin_case(earliest)

    async def _begin_anew(self, steps: Steps) -> None:
        try:
            await steps.begins_anew()
        except FailedError as error:
            error.advice = error.advice or f"The case needs a new session. {FIRST_LOGIN}"
            self._login_failures += 1
            if self._login_failures == _MAX_LOGIN_FAILURES:
                self._outcome.stopped = "the client did not log in to a new session, twice running"
            raise
        self._login_failures = 0

    def _account_for_the_rest(self) -> None:
        outcome = self._outcome
        played = {result.case.number for result in outcome.results}
        for case in cases_for(self._plan.protocol):
            if case.number not in self._plan.chosen:
                outcome.results.append(Result(case, Verdict.LEFT_OUT))
            elif case.number not in played:
                seen = f"an early end: {outcome.stopped}"
                failure = FailedError("the case to be run", seen, advice=_NOT_REACHED)
                outcome.results.append(Result(case, Verdict.NOT_REACHED, failure))
        outcome.results.sort(key=lambda result: result.case.number)

    async def _say_farewell(self, steps: Steps, process: Process | None) -> None:
        steps.begin_case(0)
        steps.tell("done", "The run is over. Log out and stop.", passed=self._outcome.passed)
        if self._outcome.stopped:
            return
        await (process.leave() if process else steps.instructions.fetched(_FAREWELL_S))


def _masked(text: str, passwords: set[str]) -> str:
    """Masks passwords in the client's output, since it may log its own login."""
    for password in sorted(filter(None, passwords), key=len, reverse=True):
        edge = r"\b" * (len(password) < 4)  # or every word that holds it would give it away
        text = re.sub(edge + re.escape(password) + edge, MASK, text, flags=re.IGNORECASE)
    return re.sub(r"(?<![0-9])554=[^\x01|\s]+", f"554={MASK}", text)
