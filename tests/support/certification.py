"""Runs a certification in the test's own loop, against a client that is a coroutine."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from exchange.certification.cases import choose
from exchange.certification.run import Plan, Run
from exchange.certification.settings import strict_settings
from exchange.certification.steps import Steps
from exchange.certification.watch import Watch
from exchange.clients import ClientError
from exchange.server import Exchange
from scripts import reference_client

REAL_TIME = {102, 107}  # the cases that wait for heartbeats
UNANSWERED_LOGIN = 222  # it waits for the client's own time-out


class Quiet:
    def __init__(self):
        self.address = asyncio.get_running_loop().create_future()

    def ready(self, address, url):
        self.address.set_result((int(address.rpartition(":")[2]), url))

    def page(self, url):
        pass

    def begin(self, case):
        pass

    def say(self, text):
        pass

    def end(self, result):
        pass


def all_cases(protocol, also=(), rulebook=None):
    return choose(strict_settings(protocol, 0, rulebook=rulebook), also=also)


def make_room_for_rigs():
    """Each reference client keeps a thread in its long poll."""
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(32))


async def certify(
    protocol,
    chosen,
    client=None,
    *,
    timeout_s=100,
    step_timeout_s=20,
    version="",
    rulebook=None,
    **others,
):
    """`client(port, url)` is canceled if it outlasts the run."""
    listener = Quiet()
    watch = others.get("watch", False)
    settings = strict_settings(protocol, 0, version, rulebook=rulebook, watch=watch)
    run = (Watch if watch else Run)(
        Plan(settings, set(chosen), timeout_s, step_timeout_s, **others), listener
    )
    async with asyncio.TaskGroup() as tasks:
        outcome = tasks.create_task(run.play())
        if client:
            playing = tasks.create_task(client(*await listener.address))
            await outcome
            playing.cancel()
    return outcome.result()


async def certify_directly(protocol, chosen, trader, rulebook=None, step_timeout_s=20, **others):
    """Hands a reference `Trader` its instructions with no HTTP between, which is much quicker."""
    settings, listener = strict_settings(protocol, 0, rulebook=rulebook), Quiet()
    run = Run(Plan(settings, set(chosen), 100, step_timeout_s, **others), listener)
    async with Exchange(settings, control=False) as exchange, asyncio.TaskGroup() as tasks:
        steps = Steps(exchange, listener.say, step_timeout_s)

        async def obey():
            client, after = trader(), 0
            try:
                while told := await steps.instructions.fetch(after, 100):
                    after = told["id"]
                    for _ in range(10):  # the turns of the loop that HTTP would take
                        await asyncio.sleep(0)
                    with suppress(ClientError, TimeoutError, ValueError):
                        await client.obey(json.loads(json.dumps(told)))
                    client = trader() if told["action"] == "reset" else client
            finally:
                await client.log_out()

        obeying = tasks.create_task(obey())
        outcome = await run.play_cases(steps)
        obeying.cancel()
    return outcome, steps.instructions.given


def rig(trader=reference_client.Trader):
    return lambda _, url: reference_client.main(url, trader)


def failures(outcome):
    return {each.case.number: str(each.failure) for each in outcome.results if each.failure}


def verdicts(outcome):
    return {it.case.number: it.verdict for it in outcome.results if it.verdict != "left_out"}
