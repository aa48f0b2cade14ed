"""Plays one run: an exchange, the instruction API, the user's client, and the cases in turn."""

import asyncio
from collections import Counter, deque
from contextlib import AsyncExitStack
from dataclasses import dataclass
from datetime import datetime
from time import monotonic
from typing import Final, Protocol

from exchange.certification.carrying_on import carry_on
from exchange.certification.cases import cases_for
from exchange.certification.cases.base import Case
from exchange.certification.cases.session import FIRST_LOGIN
from exchange.certification.instructions import EVERY_ADDRESS, create_app
from exchange.certification.page import add_page
from exchange.certification.process import Process, masked, running
from exchange.certification.results import FailedError, Outcome, Result, Verdict
from exchange.certification.steps import Steps
from exchange.control.guard import Guard, choose_token
from exchange.control.serving import serve_app
from exchange.listening import listen
from exchange.log import log
from exchange.server import Exchange
from exchange.settings import Settings

_FAREWELL_S: Final = 2.0
_MAX_LOGIN_FAILURES: Final = 2  # in a row; then the client is taken to be gone
_NOT_REACHED: Final = "Mend what ended the run, or leave this case out with --skip."
_OUR_BUG: Final = "This is a bug in openbell, not in the client. Please report it."


@dataclass(frozen=True, slots=True)
class Plan:
    settings: Settings
    chosen: set[int]
    timeout_s: float
    step_timeout_s: float
    http_port: int = 0
    command: str = ""
    resets: bool = True  # or else the session goes on after a failed case
    watch: bool = False

    @property
    def protocol(self) -> str:
        return self.settings.ports[0].protocol


class Listener(Protocol):
    def ready(self, address: str, url: str) -> None: ...

    def page(self, url: str) -> None: ...

    def begin(self, case: Case) -> None: ...

    def say(self, text: str) -> None: ...

    def end(self, result: Result) -> None: ...


class Run:
    def __init__(self, plan: Plan, listener: Listener) -> None:
        self._plan = plan
        self._listener = listener
        self._outcome = Outcome(plan.protocol, datetime.now().astimezone(), watched=plan.watch)
        self._playing: asyncio.Task[None] | None = None
        self._is_clean = False  # the last case left both sides with nothing open or held
        self._login_failures = 0
        self._waiting = deque(case for case in self._cases() if case.number in plan.chosen)
        self._attempts: Counter[int] = Counter()
        self._current: Case | None = None
        self._judging: asyncio.Task[Result] | None = None
        self._is_interrupted = False  # by a retry or a skip
        self._told = ""

    def progress(self) -> dict[str, object]:
        results = {result.case.number: result for result in self._outcome.results}
        cases = [
            {
                "number": case.number,
                "title": case.title,
                "verdict": (result := results.get(case.number)) and result.verdict,
                "failure": result and (str(result.failure or "") or result.remark),
            }
            for case in self._cases()
            if case.number in self._plan.chosen
        ]
        now = {"case": self._current and self._current.number, "instruction": self._told}
        return now | {"by_hand": self._is_by_hand, "cases": cases}

    def retry(self, number: int) -> None:
        """Plays a case again: the present one at once, or a finished one next."""
        self._check_is_by_hand()
        finished = (each.case for each in self._outcome.results)
        case = next((it for it in (self._current, *finished) if it and it.number == number), None)
        if case is None or case in self._waiting:
            raise ValueError(f"case {number} has yet to be played")
        self._waiting.appendleft(case)
        if case is self._current:
            self.skip(number)

    def skip(self, number: int) -> None:
        self._check_is_by_hand()
        if self._judging is None or self._current is None or self._current.number != number:
            raise ValueError(f"case {number} is not being played")
        self._is_interrupted = self._judging.cancel()

    @property
    def _is_by_hand(self) -> bool:
        return not (self._plan.command or self._plan.watch)

    def _check_is_by_hand(self) -> None:
        if not self._is_by_hand:
            raise ValueError("a run with --run or --watch cannot be steered")

    def _cases(self) -> list[Case]:
        return cases_for(self._plan.settings)

    def _say(self, text: str) -> None:
        self._told = text
        self._listener.say(text)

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
            alarm = asyncio.get_running_loop().call_later(
                plan.timeout_s + plan.watch, self.stop, why
            )
            stack.callback(alarm.cancel)
            await self.play_cases(steps)
            outcome.duration_s = monotonic() - began_s
            await self._say_farewell(steps, process)
        outcome.command = masked(plan.command, steps.wire.passwords)
        outcome.output = masked(process.output, steps.wire.passwords) if process else ""
        return outcome

    async def play_cases(self, steps: Steps) -> Outcome:
        self._playing = asyncio.create_task(self._play_all(steps))
        try:
            await asyncio.wait([self._playing])
        finally:
            self._playing.cancel()
        if not self._playing.cancelled():
            self._playing.result()
        self._account_for_the_rest()
        return self._outcome

    async def _open(self, stack: AsyncExitStack) -> tuple[Steps, dict[str, str]]:
        plan = self._plan
        settings = plan.settings
        exchange = await stack.enter_async_context(Exchange(settings, control=False))
        steps = Steps(exchange, self._say, plan.step_timeout_s)
        socket = stack.enter_context(listen(settings.host, plan.http_port, "--http-port"))
        token, api = (
            choose_token(settings.control, socket.getsockname()[0]),
            create_app(steps.instructions),
        )
        add_page(api, self)
        app = Guard(api, token, (settings.host, *settings.control.allowed_hosts))
        await stack.enter_async_context(serve_app(app, socket))
        stack.callback(steps.instructions.close)
        host, port = settings.host, exchange.ports[plan.protocol]
        if host in EVERY_ADDRESS:
            host = "::1" if ":" in host else "127.0.0.1"
        url = f"http://{f'[{host}]' if ':' in host else host}:{socket.getsockname()[1]}"
        self._listener.ready(f"{host}:{port}", url)
        is_made_up = token is not None and settings.control.token is None
        self._listener.page(f"{url}/#{token}" if is_made_up else f"{url}/{'#TOKEN' * bool(token)}")
        values = {"URL": url, "HOST": host, "PORT": str(port), "PROTOCOL": plan.protocol}
        for feed in settings.ports[1:]:
            name, feed_port = feed.protocol.upper(), exchange.ports[feed.name]
            values.setdefault(f"{name}_PORT", str(feed_port))
            self._listener.say(f"{name} is on {host}:{feed_port}.")
        if token is not None:
            values["TOKEN"] = token
            steps.wire.passwords.add(token)
        return steps, {f"OPENBELL_CERTIFY_{name}": value for name, value in values.items()}

    async def _start(self, stack: AsyncExitStack, variables: dict[str, str]) -> Process:
        process = await stack.enter_async_context(running(self._plan.command, variables))

        async def watch() -> None:
            await process.exited.wait()
            self.stop(f"the client {process.ending} before the run was over")

        stack.callback(asyncio.create_task(watch()).cancel)
        return process

    async def _play_all(self, steps: Steps) -> None:
        while self._waiting and not self._outcome.stopped:
            case = self._current = self._waiting.popleft()
            self._listener.begin(case)
            self._judging = asyncio.create_task(self._judge(steps, case))
            try:
                self._finish(await self._judging)
            except asyncio.CancelledError:  # before the case had begun
                if not self._is_interrupted or self._outcome.stopped:
                    raise
                self._finish(Result(case, Verdict.LEFT_OUT))
            self._is_interrupted = False
        self._current = None

    def _finish(self, result: Result) -> None:
        """Records a result in place of any earlier attempt's. A skip does not erase a failure."""
        results = self._outcome.results
        earlier = next((each for each in results if each.case is result.case), None)
        if earlier is None:
            results.append(result)
        elif result.verdict is not Verdict.LEFT_OUT:
            results[results.index(earlier)] = result
        self._listener.end(result)

    async def _judge(self, steps: Steps, case: Case) -> Result:
        self._attempts[case.number] += 1
        attempt = self._attempts[case.number]
        steps.begin_case(case.number, attempt)
        verdict, failure = Verdict.NOT_REACHED, None
        remark = f"This was attempt {attempt}." * (attempt > 1)
        try:
            await self._set_up(steps, case)
            verdict = Verdict.FAILED
            await case.play(steps)
            steps.check_the_rest()
            await steps.ends_faults()
            steps.market.clear()
            verdict = Verdict.UNPROVEN if steps.unproven else Verdict.PASSED
            remark = f"{steps.unproven} {remark}".strip()
        except FailedError as error:
            failure = error
        except asyncio.CancelledError:
            if self._outcome.stopped:
                seen = f"an early end: {self._outcome.stopped}"
                advice = f"Mend what ended the run. If it was this case: {case.advice}"
                failure = FailedError("the case to be finished", seen, advice=advice)
            elif self._is_interrupted:
                verdict = Verdict.LEFT_OUT
            else:
                raise
        except Exception as error:
            log.exception("internal error", case=case.number)
            failure = FailedError("the case to run", f"{error!r}", advice=_OUR_BUG)
        is_finished = verdict in (Verdict.PASSED, Verdict.UNPROVEN)
        self._is_clean = is_finished and not any(steps.market.positions.values())
        if self._is_clean:
            steps.market.traded.clear()
        steps.record_warnings()
        entries = list(steps.wire.entries)
        return Result(case, verdict, failure, steps.wire.elapsed_s, entries, remark)

    async def _set_up(self, steps: Steps, case: Case) -> None:
        earliest, latest = case.hours
        goes_on = self._is_clean and steps.market.now.time() <= latest
        if not (goes_on or case.logs_in):
            await self._begin_anew(steps, case)
        if not case.logs_in:
            steps.market.begin_case(earliest)

    async def _begin_anew(self, steps: Steps, case: Case) -> None:
        try:
            is_first = steps.wire.login is None
            await (steps.begins_anew() if self._plan.resets or is_first else carry_on(steps, case))
        except FailedError as error:
            error.advice = error.advice or f"The case needs a new session. {FIRST_LOGIN}"
            self._login_failures += 1
            if self._login_failures == _MAX_LOGIN_FAILURES:
                self._outcome.stopped = "the client did not log in to a new session, twice running"
                if self._plan.resets:
                    self._outcome.stopped += "; if it cannot wipe its session, use --no-reset"
            raise
        self._login_failures = 0

    def _account_for_the_rest(self) -> None:
        outcome = self._outcome
        played = {result.case.number for result in outcome.results}
        for case in self._cases():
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
