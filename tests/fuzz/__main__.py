"""Fuzz with atheris: `python -m tests.fuzz TARGET_OR_GROUP [SECONDS]`. See docs/fuzzing.md."""

import os
import sys
import traceback
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import mkdtemp
from time import process_time

import atheris

with atheris.instrument_imports(include=["exchange", "protocols"]):
    from tests.fuzz.mutation import mutate
    from tests.fuzz.targets import GROUPS, TARGETS


class Run:
    """An input's first byte picks the target. It goes on after a fault, and keeps one of a kind."""

    def __init__(self, names, seconds, folder):
        self.names, self.seconds, self.folder = names, seconds, folder
        self.seeds = [TARGETS[name].seeds() for name in names]
        self.runs, self.faults, self.started = Counter(), set(), process_time()

    def write_corpus(self):
        (corpus := self.folder / "corpus").mkdir(parents=True, exist_ok=True)
        for index, seeds in enumerate(self.seeds):
            for number, seed in enumerate(seeds):
                (corpus / f"seed-{index}-{number}").write_bytes(bytes([index]) + seed)
        return corpus

    def check(self, data):
        name = self.names[sum(data[:1]) % len(self.names)]
        self.runs[name] += 1
        try:
            TARGETS[name].check(data[1:])
        except Exception as error:
            self._keep(name, data[1:], error)
        if process_time() - self.started > self.seconds:
            self._finish()

    def mutate(self, data, max_size, seed):
        random, index = Random(seed), sum(data[:1]) % len(self.names)
        if random.random() < 0.5:
            rest = mutate(random, data[1:], self.seeds[index])
        else:
            rest = atheris.Mutate(data[1:] or b"\0", max_size)
        return (bytes([index]) + rest)[:max_size]

    def _keep(self, name, data, error):
        kind = name, *(each.lineno for each in traceback.extract_tb(error.__traceback__)[-3:])
        if kind not in self.faults:
            self.faults.add(kind)
            (path := self.folder / f"{name}-{len(self.faults)}.fault").write_bytes(data)
            print(f"FAULT {path}\n{''.join(traceback.format_exception(error, limit=-4))}")

    def _finish(self):
        runs = ", ".join(f"{name} {count:,}" for name, count in self.runs.items())
        print(
            f"{len(self.faults)} faults in {self.seconds} s of CPU. Executions: {runs}", flush=True
        )
        os._exit(bool(self.faults))  # libFuzzer never returns


def main():
    parser = ArgumentParser("python -m tests.fuzz")
    parser.add_argument("target", choices=[*GROUPS, *TARGETS])
    parser.add_argument("seconds", nargs="?", type=int, default=120)
    parser.add_argument(
        "--folder", type=Path, help="for the corpus and faults (default: a new one)"
    )
    parser.add_argument("--replay", type=Path, metavar="FILE", help="run one saved fault")
    arguments = parser.parse_args()
    if arguments.replay:
        TARGETS[arguments.target].check(arguments.replay.read_bytes())
        return
    folder = arguments.folder or Path(mkdtemp(prefix="openbell-fuzz-"))
    run = Run(GROUPS.get(arguments.target, [arguments.target]), arguments.seconds, folder)
    flags = ["-max_len=8192", "-timeout=60", "-verbosity=0", f"-artifact_prefix={folder}/"]
    corpus = str(run.write_corpus())
    atheris.Setup([sys.argv[0], corpus, *flags], run.check, custom_mutator=run.mutate)
    atheris.Fuzz()


main()
