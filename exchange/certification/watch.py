"""Watches a client that takes no instructions, and disturbs it while it trades as it likes."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Hashable
from contextlib import suppress
from datetime import date
from time import monotonic
from typing import Final

from exchange.certification.cases.base import Case, Cases
from exchange.certification.cases.logins import REFUSALS, check_pauses
from exchange.certification.harness import check_is_resend
from exchange.certification.meaning import REQUESTS, Kind, Meaning
from exchange.certification.process import Process
from exchange.certification.results import FailedError, Message, Result, Verdict
from exchange.certification.run import Run
from exchange.certification.steps import Steps
from exchange.core.events import Accepted, Rejected
from exchange.core.order import Order
from exchange.core.reasons import RefusedError
from exchange.monitoring.client_warnings import WarningKind

_POLL_S: Final = 0.01
_LAST_S: Final = 0.05
_REST_S: Final = 0.5
# What the exchange warns of only when the client's own bytes prove it wrong.
_MISTAKES: Final = {
    WarningKind.REUSED_TOKEN: "a new token for each request",
    WarningKind.INVALID_REQUEST: "valid requests",
    WarningKind.MISSED_HEARTBEATS: "heartbeats",
    WarningKind.SKIPPED_MESSAGES: "a login that skips no message",
}
_ADVICE: Final = (
    "The conversation shows the message. `openbell certify` without --watch proves more."
)
_ENDED_EARLY: Final = "Keep the client running, or give a shorter --timeout."
_GOES_ON: Final = "It sends a new request, and nothing wrong. Its own records are not seen."

SITUATIONS: Final = Cases()
Situation = Callable[["Watch", Steps], Awaitable[None]]
_PLAYS: Final[dict[int, Situation]] = {}


async def _no_instructions(_: Steps) -> None:
    raise TypeError("a situation is played by a Watch")


def _situation(title: str, action: str, passes: str = _GOES_ON) -> Callable[[Situation], Situation]:
    def declare(play: Situation) -> Situation:
        number = 801 + len(SITUATIONS)
        set_up = "The client trades as it likes."
        SITUATIONS.append(Case(number, title, _no_instructions, set_up, action, passes, _ADVICE))
        _PLAYS[number] = play
        return play

    return declare


class Watch(Run):
    """Plays each situation once. One is `not met` until it arises, and then `unproven` until the
    client is seen to handle it.
    """

    _verdict = Verdict.NOT_MET
    _failure: FailedError | None = None
    _was_cut = _has_returned = False
    _dropped_s: float | None = None  # when it was cut, or last tried to log in; None once it is in

    def met(self) -> None:
        self._verdict = Verdict.UNPROVEN

    async def until(self, ready: Callable[[], object]) -> None:
        while not ready():  # noqa: ASYNC110
            await asyncio.sleep(_POLL_S)

    async def sends(self, *kinds: Kind) -> None:
        before = self._count(*kinds)
        await self.until(lambda: self._count(*kinds) > before)

    async def goes_on(self) -> None:
        self.met()
        await self.sends(*REQUESTS)

    def cut(self, client: Steps) -> None:
        client.cut()
        self._was_cut, self._dropped_s = True, monotonic()

    async def resting_order(self, client: Steps) -> Order:
        await self.until(client.market.resting)
        return client.market.resting()[0]

    def _count(self, *kinds: Kind) -> int:
        return sum(self._sent[kind] for kind in kinds)

    def _cases(self) -> list[Case]:
        return SITUATIONS

    async def _play_all(self, steps: Steps) -> None:
        self._sent: Counter[Kind] = Counter()
        self._delivered: set[int] = set()  # the numbers of the reports that the client was sent
        self._orders: dict[tuple[date, str], Meaning] = {}  # by token, which lasts for a day
        self._asked: set[Hashable] = set()  # what its other requests ask for
        steps.wire.on_message = lambda message: self._hear(steps, message)
        ends_s = monotonic() + self._plan.timeout_s - _LAST_S
        for index, case in enumerate(SITUATIONS):
            if self._outcome.stopped and self._failure:
                return
            # The first waits for the client to start. The rest share the time that is left.
            share_s = (ends_s - monotonic()) / (len(SITUATIONS) - index if index else 1)
            self._current = case
            self._listener.begin(case)
            self._finish(await self._observe(steps, case, share_s))

    async def _observe(self, steps: Steps, case: Case, share_s: float) -> Result:
        steps.begin_case(case.number)
        self._verdict, self._failure = Verdict.NOT_MET, None
        warnings = steps.exchange.warnings
        before, requests = warnings.total, self._count(*REQUESTS)
        try:
            with suppress(TimeoutError, RefusedError):
                async with asyncio.timeout(0 if self._outcome.stopped else share_s):
                    await _PLAYS[case.number](self, steps)
                    self._verdict = Verdict.HANDLED
            if case is SITUATIONS[-1]:
                self._check_whole_run(steps)
                has_traded = self._count(*REQUESTS) > requests
                self._verdict = Verdict.HANDLED if has_traded else Verdict.UNPROVEN
        except FailedError as error:
            self._failure = self._failure or error
        except asyncio.CancelledError:
            if not self._outcome.stopped:
                raise
        if self._outcome.stopped and self._failure is None and self._verdict is not Verdict.HANDLED:
            seen = f"an early end: {self._outcome.stopped}"
            self._failure = FailedError("the client to go on", seen, advice=_ENDED_EARLY)
        steps.exchange.clear_faults()
        steps.market.reopen()
        for warning in list(warnings)[before - warnings.total :] if warnings.total > before else ():
            # A client may log in once only to ask something, and then again for the replay.
            is_made_up = warning.kind is WarningKind.SKIPPED_MESSAGES and not self._has_gap()
            if warning.kind in _MISTAKES and not is_made_up and self._failure is None:
                self._failure = FailedError(_MISTAKES[warning.kind], warning.text)
        steps.record_warnings()
        verdict = Verdict.FAILED if self._failure else self._verdict
        return Result(case, verdict, self._failure, steps.wire.elapsed_s, list(steps.wire.entries))

    def _check_whole_run(self, steps: Steps) -> None:
        """Raises FailedError unless the client has traded, and has come back when it was cut."""
        if not any(isinstance(each, Accepted) for each in steps.market.answers):
            seen = "none accepted" if self._sent[Kind.ENTER] + self._sent[Kind.QUOTE] else "none"
            advice = "A client that does not trade shows nothing. Check its symbols and prices."
            raise FailedError("an order that is accepted", seen, advice=advice)
        away_s = 0 if self._dropped_s is None else monotonic() - self._dropped_s
        if (self._was_cut and not self._has_returned) or away_s > steps.patience_s:
            advice = "Keep trying to log in. If it waits long between tries, raise both time-outs."
            raise FailedError("the client to reconnect by itself", "no login", advice=advice)

    def _has_gap(self) -> bool:
        numbers = self._delivered
        return bool(numbers) and max(numbers) - min(numbers) >= len(numbers)

    def _hear(self, steps: Steps, message: Message) -> None:
        meaning = first = message.meaning
        if meaning.kind is Kind.ENTER:
            first = self._orders.setdefault((steps.market.now.date(), meaning.token), meaning)
        is_new = first is meaning
        if meaning.kind in REQUESTS and meaning.kind is not Kind.ENTER:
            is_new = (asked := (meaning.token, meaning.contents)) not in self._asked
            self._asked.add(asked)
        if message.inbound and is_new:  # a resend does not show that it trades on
            self._sent[meaning.kind] += 1
        elif meaning.kind is Kind.REPORT:
            self._delivered.add(meaning.number)
        if meaning.kind is Kind.LOGIN:  # until one is accepted, the client must try again
            self._dropped_s = monotonic() if message.inbound else None
            self._has_returned |= self._was_cut and not message.inbound
        try:
            steps.screen(message)
            check_is_resend(message, first)
        except FailedError as error:
            self._failure = self._failure or error

    def _account_for_the_rest(self) -> None:
        results = self._outcome.results
        results += [Result(case, Verdict.NOT_MET) for case in SITUATIONS[len(results) :]]

    async def _say_farewell(self, steps: Steps, process: Process | None) -> None:
        """Says nothing, since the client takes no instructions."""


@_situation("Log in", "The exchange waits for a login.", "The login is accepted.")
async def _login(watch: Watch, client: Steps) -> None:
    await watch.until(lambda: client.wire.connections)
    watch.met()
    await watch.until(lambda: client.wire.line)


@_situation("A partial fill", "One of its orders fills in part.")
async def _fill(watch: Watch, client: Steps) -> None:
    client.market.fill_half(await watch.resting_order(client))
    await watch.goes_on()


@_situation("A broken trade", "Its latest trade is broken.")
async def _break(watch: Watch, client: Steps) -> None:
    await watch.until(lambda: client.market.fills)
    client.market.break_trade(-1)
    await watch.goes_on()


@_situation("An unsolicited cancel", "The exchange cancels one of its orders.")
async def _cancel(watch: Watch, client: Steps) -> None:
    client.market.cancel(await watch.resting_order(client))
    await watch.goes_on()


@_situation("A reject", "Its next order is rejected.")
async def _reject(watch: Watch, client: Steps) -> None:
    answers = client.market.answers
    before = len(answers)
    client.disturb("rejects the next order", kind="reject")
    await watch.until(lambda: any(isinstance(each, Rejected) for each in answers[before:]))
    await watch.goes_on()


@_situation("Late answers", "The exchange's messages come 300 ms late, and in pieces.")
async def _delay(watch: Watch, client: Steps) -> None:
    client.disturb("delays its messages", kind="delay", delay_ms=300)
    client.disturb("writes a few bytes at a time", kind="fragment", max_bytes=16)
    await watch.sends(Kind.ENTER)
    watch.met()
    await asyncio.sleep(0.3)
    await watch.goes_on()


@_situation("A halt", "A symbol in which it has an order is halted, and reopens.")
async def _halt(watch: Watch, client: Steps) -> None:
    client.market.symbol = (await watch.resting_order(client)).symbol
    client.market.halt()
    watch.met()
    await asyncio.sleep(0.5)
    client.market.reopen()
    await watch.goes_on()


@_situation("A cut", "The connection is cut.", "It logs in again, skips no message and trades on.")
async def _cut(watch: Watch, client: Steps) -> None:
    with suppress(TimeoutError):  # a client whose orders never rest is cut all the same
        async with asyncio.timeout(_REST_S):
            await watch.resting_order(client)
    await watch.until(lambda: client.wire.line)
    watch.cut(client)
    watch.met()
    for order in client.market.resting()[:1]:
        client.market.fill_half(order)
    await watch.sends(Kind.LOGIN)
    await watch.goes_on()


@_situation(
    "Refused logins",
    "It is cut, and three logins are refused.",
    "It retries with pauses, and trades on.",
)
async def _refusals(watch: Watch, client: Steps) -> None:
    await watch.until(lambda: client.wire.line)
    client.disturb("will refuse three logins", kind="refuse_logins", count=REFUSALS)
    watch.cut(client)

    def logins() -> list[Message]:
        return client.wire.sent(Kind.LOGIN)

    await watch.until(logins)
    watch.met()
    await watch.until(lambda: len(logins()) > REFUSALS and client.wire.line)
    check_pauses(logins()[: REFUSALS + 1])
    await watch.goes_on()


@_situation(
    "Ordinary trading",
    "Nothing is disturbed.",
    "It has had an order accepted, has come back after each cut, still trades, and sends "
    "nothing wrong.",
)
async def _rest(_watch: Watch, _client: Steps) -> None:
    await asyncio.Future()
