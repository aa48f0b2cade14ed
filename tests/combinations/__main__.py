"""Runs generated commands through the core and its checks: `python -m tests.combinations`."""

import os
import sys
from argparse import ArgumentParser
from collections import Counter, defaultdict
from itertools import count
from multiprocessing import Pool
from time import monotonic

from exchange.core.events import Executed
from tests.combinations.replay import replay
from tests.combinations.runner import COMMANDS_PER_SEED, Runner, kind_of
from tests.combinations.setups import YEARS, edition_of, setup_for
from tests.combinations.watchdog import watchdog

_SEEDS_TOLD = 8


class Counting(Runner):
    fills = 0

    def apply(self, command):
        events = super().apply(command)
        for event in events or ():
            if isinstance(event, Executed):
                self.fills += 1
        return events


def run_seed(job):
    seed, commands = job
    runner, kind = Counting(setup_for(seed)), None
    try:
        with watchdog(runner):
            runner.run(commands)
    except Exception as error:
        kind = kind_of(error)
    counts = Counter(seeds=1, commands=runner.commands, fills=runner.fills)
    counts["timer ticks"] = runner.applied - runner.commands
    return seed, runner.setup.edition, counts, kind


def run_seeds(commands, seeds, jobs):
    """A seed stops at its finding, so further seeds make up the number of commands."""
    with Pool(jobs) as pool:
        while commands > 0:
            starts = range(0, commands, COMMANDS_PER_SEED)
            batch = [(next(seeds), min(commands - at, COMMANDS_PER_SEED)) for at in starts]
            for result in pool.imap(run_seed, batch):
                commands -= max(result[2]["commands"], 1)
                yield result


def _counts(counts):
    return ", ".join(f"{count:,} {name}" for name, count in counts.items())


def main():
    parser = ArgumentParser("python -m tests.combinations")
    parser.add_argument("--commands", type=int, default=100_000, metavar="N")
    parser.add_argument("--first-seed", type=int, default=0, metavar="S")
    parser.add_argument("--editions", nargs="+", choices=YEARS, default=YEARS)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), metavar="J")
    parser.add_argument("--seed", type=int, metavar="S", help="replay one seed and shrink it")
    arguments = parser.parse_args()
    if arguments.seed is not None:
        return replay(arguments.seed)
    started, editions, findings = monotonic(), defaultdict(Counter), defaultdict(list)
    seeds = (it for it in count(arguments.first_seed) if edition_of(it) in arguments.editions)
    results = run_seeds(arguments.commands, seeds, arguments.jobs)
    for seed, edition, counts, kind in results:
        editions[edition].update(counts)
        if kind:
            if kind not in findings:
                print(f"seed {seed}: {kind}", flush=True)
            findings[kind].append(seed)
    total, seconds = sum(editions.values(), Counter()), monotonic() - started
    print(f"{_counts(total)} in {seconds:.0f} s ({total['commands'] / seconds:,.0f} a second)")
    for edition, counts in sorted(editions.items()):
        print(f"  edition {edition}: {_counts(counts)}")
    print(f"{sum(map(len, findings.values())):,} findings")
    for kind, seeds in sorted(findings.items(), key=lambda item: -len(item[1])):
        print(f"  {len(seeds):>5}  {kind}: seeds {' '.join(map(str, seeds[:_SEEDS_TOLD]))}")
    return bool(findings)


if __name__ == "__main__":
    sys.exit(int(main()))
