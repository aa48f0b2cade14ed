"""Applies commands to a new engine, with the checks around each."""

from itertools import islice
from pathlib import Path
from traceback import extract_tb

from exchange.core.commands import Operation, Tick, TripCircuitBreaker
from exchange.core.reasons import RefusedError
from tests.combinations.checks import Checker, ViolationError
from tests.combinations.generator import Generator
from tests.support import disconnects

COMMANDS_PER_SEED = 2_000


class NeverEndsError(Exception):
    pass


def kind_of(error):
    """Name a finding, alike for all that are likely to have the same cause."""
    if isinstance(error, ViolationError):
        return error.kind
    if isinstance(error, NeverEndsError):
        return "never ends"
    frame = extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {Path(frame.filename).name}, {frame.name}"


class Runner:
    def __init__(self, setup):
        self.setup, self.engine = setup, setup.engine()
        self.book = self.engine.books[setup.security.symbol]
        self.checker = Checker(self.engine)
        self.commands = 0
        self.applied = 0  # with the runner's own ticks

    def generate(self, count=COMMANDS_PER_SEED, turns=None):
        return islice(Generator(self.setup.seed, self.book, self.setup.stay, turns=turns), count)

    def run(self, count=COMMANDS_PER_SEED):
        for command in self.generate(count):
            self.send(command)

    def send(self, command):
        """Stop the clock at each timer on the way, then apply the command and give its events."""
        self.commands += 1
        self.run_timers(command)
        return self.apply(command)

    def run_timers(self, command):
        state = self.engine.state
        while (due := state.next_due) is not None and due <= command.time:
            if due == command.time and type(command) is Tick:
                break
            self.apply(Tick(due))

    def apply(self, command):
        self.applied += 1
        self.checker.before(command)
        try:
            events = disconnects.apply(self.engine, command)
        except RefusedError:
            if isinstance(command, Operation | TripCircuitBreaker):
                return None
            raise
        self.checker.after(command, events)
        return events
