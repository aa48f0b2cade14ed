"""Runs one seed again, shrinks its finding and prints what is left."""

from functools import partial
from traceback import format_exception

from exchange.core.commands import SetAwayQuote, Tick
from exchange.core.events.market import Crossed, ImbalancePublished, PhaseChanged
from tests.combinations import wording
from tests.combinations.checks import ViolationError
from tests.combinations.runner import COMMANDS_PER_SEED, NeverEndsError, kind_of
from tests.combinations.setups import setup_for
from tests.combinations.shrinking import Replayer, shrink
from tests.combinations.watchdog import PATIENCE_S, watchdog

_MOST_EVENTS = 24


class Narrator(Replayer):
    """Prints each command with its events."""

    def __init__(self, setup):
        super().__init__(setup)
        self._time = self.engine.state.time

    def apply(self, command):
        state = self.engine.state
        line, earlier = wording.command_line(command, state.reference + 1), state.events
        quiet = False
        try:
            events = super().apply(command)
            line += " (refused)" * (events is None)
            dull = ImbalancePublished if state.orders else (PhaseChanged, Crossed)
            quiet = type(command) is Tick and all(isinstance(e, dull) for e in events)
        finally:
            if not quiet:
                self._tell(command.time, line, [] if state.events is earlier else state.events)
        return events

    def _tell(self, time, line, events):
        if time != self._time:
            self._time = time
            print(f"at {wording.hour(time)}")
        print(f"  {line}")
        for event in events[:_MOST_EVENTS]:
            print(f"      {wording.event_line(event)}")
        if len(events) > _MOST_EVENTS:
            print(f"      and {len(events) - _MOST_EVENTS:,} more events")


def _finding(runner, action):
    try:
        with watchdog(runner):
            action()
    except Exception as error:
        return error
    return None


def replay(seed):
    """Give whether the seed has a finding."""
    setup = setup_for(seed)
    first = Replayer(setup)
    if (error := _finding(first, partial(first.record, COMMANDS_PER_SEED))) is None:
        print(f"seed {seed}: no finding in {first.commands:,} commands")
        return False
    # Each attempt that never ends costs the whole of the wait, so that is cut short.
    seconds = 0.03 if isinstance(error, NeverEndsError) else PATIENCE_S
    steps = shrink(setup, first.steps, kind_of(error), partial(watchdog, seconds=seconds))
    venues = {step.command.venue for step in steps if type(step.command) is SetAwayQuote}
    print(*wording.setup_lines(setup, venues), sep="\n")
    print(f"{len(steps)} of {first.commands:,} commands are left\n")
    narrator = Narrator(setup)
    again = _finding(narrator, partial(narrator.play, steps))
    print("\nbook:", "\n  ".join(wording.book_lines(narrator.book)))
    if again is None:
        print("\nThese commands did not fail again. The whole run gave:")
    error = again or error
    print(f"\nFINDING {kind_of(error)}")
    if isinstance(error, ViolationError):
        print(error)
    else:
        print("".join(format_exception(error, limit=-8)), end="")
    return True
