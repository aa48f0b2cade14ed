"""Measures `openbell certify` by running it on mutants of the plain clients. It needs `fork`.

python scripts/mutate.py --sample 300 --seed 1
"""

import argparse
import asyncio
import gc
import logging
import multiprocessing
import random
import signal
import sys
from collections import Counter
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import structlog
from mutations import Mutation, mutated, mutations
from plain.link import Told, serve

from exchange.certification.cases import choose
from exchange.certification.run import Plan, Run
from exchange.certification.settings import strict_settings
from exchange.certification.steps import Steps
from exchange.server import Exchange

FOLDER = Path(__file__).parent / "plain"
# Each protocol's client, with the modules that it imports first.
MODULES = {
    "ouch42": ("book", "soup", "ouch"),
    "rash": ("book", "soup", "rash"),
    "fix": ("book", "fix"),
}
REAL_TIME = "102,107,222"
STEP_TIMEOUT_S = 3.0
RECHECK_S = 10.0  # the default of `openbell certify --step-timeout`
ENDLESS_CPU_S = 10
TIME_OUTS = ("got nothing in", "it never connected")


class Mutant(NamedTuple):
    protocol: str
    mutation: Mutation | None  # None for the client as it is written


class Silent:
    """Ends the run at the first case that fails."""

    run: Run

    def end(self, result: object) -> None:
        if getattr(result, "failure", None):
            self.run.stop("a case has failed")

    def _ignore(self, *_: object) -> None:
        pass

    ready = page = begin = say = _ignore


def source(module: str) -> str:
    return (FOLDER / f"{module}.py").read_text()


def all_mutants() -> list[Mutant]:
    return [
        Mutant(protocol, mutation)
        for protocol, modules in MODULES.items()
        for module in modules
        for mutation in mutations(module, source(module))
    ]


def load(mutant: Mutant) -> ModuleType:
    for name in MODULES[mutant.protocol]:
        text, change = source(name), mutant.mutation
        code = mutated(text, change) if change and change.module == name else text
        module = sys.modules[f"plain.{name}"] = ModuleType(f"plain.{name}")
        exec(compile(code, name, "exec"), vars(module))
    return import_module(module.__name__)


async def first_failure(mutant: Mutant, also: str, step_timeout_s: float) -> str:
    """Plays the cases with no HTTP between. Returns the first failure, or "" if there is none."""
    settings, listener = strict_settings(mutant.protocol, 0), Silent()
    chosen = choose(settings, skip=[REAL_TIME], also=[also])
    plan = Plan(settings, chosen, 60, step_timeout_s)
    run = listener.run = Run(plan, listener)
    async with Exchange(settings, control=False) as exchange:
        steps = Steps(exchange, listener.say, step_timeout_s)

        async def fetch(after: int) -> Told:
            return await steps.instructions.fetch(after, 60) or {}

        client = asyncio.create_task(serve(load(mutant).Client, fetch))
        client.add_done_callback(lambda _: run.stop("the client has crashed"))
        asyncio.get_running_loop().call_later(
            step_timeout_s,
            lambda: None if steps.wire.connections else run.stop("it never connected"),
        )
        outcome = await run.play_cases(steps)
        client.cancel()
    failed = (each for each in outcome.results if each.failure)
    return next((f"{each.case.number}: {each.failure}" for each in failed), "")


def judge(mutant: Mutant, also: str, step_timeout_s: float) -> str:
    """Runs in a process of its own, since it replaces modules."""

    def give_up(*_: object) -> None:
        raise SystemExit

    logging.disable()
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))
    signal.signal(signal.SIGVTALRM, give_up)
    signal.setitimer(signal.ITIMER_VIRTUAL, ENDLESS_CPU_S)
    try:
        playing = first_failure(mutant, also, step_timeout_s)
        return asyncio.new_event_loop().run_until_complete(playing)
    except SystemExit:
        return "an endless loop"


def judge_all(
    mutants: list[Mutant], jobs: int, also: str = "all", step_timeout_s: float = STEP_TIMEOUT_S
) -> list[str]:
    one = partial(judge, also=also, step_timeout_s=step_timeout_s)
    with multiprocessing.get_context("fork").Pool(jobs, maxtasksperchild=1) as pool:
        return pool.map(one, mutants, chunksize=1)


def judge_twice(mutants: list[Mutant], jobs: int, also: str, recheck_s: float) -> dict[Mutant, str]:
    """Gives a mutant that timed out a second, longer run, since a busy machine can cause that."""
    failures = dict(zip(mutants, judge_all(mutants, jobs, also), strict=True))
    late = [it for it in mutants if recheck_s and any(words in failures[it] for words in TIME_OUTS)]
    return failures | dict(zip(late, judge_all(late, jobs, also, recheck_s), strict=True))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, help="how many mutants to draw (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=4)
    recheck = "the step time-out for a second run of each mutant that timed out; 0 for none"
    parser.add_argument("--recheck", type=float, default=RECHECK_S, metavar="S", help=recheck)
    parser.add_argument("--verbose", action="store_true", help="say how each mutant was caught")
    arguments = parser.parse_args()
    gc.freeze()  # or each child would copy the parent's memory to collect it
    if any(failures := judge_all([Mutant(each, None) for each in MODULES], arguments.jobs)):
        print(f"A client fails with no mutation: {failures}")
        return 1
    every = all_mutants()
    size = min(arguments.sample or len(every), len(every))
    sample = random.Random(arguments.seed).sample(every, size)
    outcomes = judge_twice(sample, arguments.jobs, "", arguments.recheck)
    passed = [mutant for mutant in sample if not outcomes[mutant]]
    outcomes |= judge_twice(passed, arguments.jobs, "all", arguments.recheck)
    survivors: Counter[str] = Counter()
    for mutant, failure in sorted(outcomes.items()):
        survivors[mutant.protocol] += not failure
        if arguments.verbose or mutant in passed:
            print(f"{mutant.protocol} {mutant.mutation}  [{failure[:100] or 'SURVIVED'}]")
    print(f"{size - survivors.total()} of {size} mutants failed, drawn from {len(every)}.")
    print(f"{len(passed) - survivors.total()} of those failed only with the opt-in cases.")
    print(f"Survivors: {dict(survivors)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
