"""Ends a command that would never end by itself."""

import signal
from contextlib import contextmanager

from tests.combinations.runner import NeverEndsError

PATIENCE_S = 0.5


@contextmanager
def watchdog(runner, seconds=PATIENCE_S):
    """Raise NeverEndsError in a command that takes so much CPU time, however busy the machine."""
    seen = None

    def look(number, frame):
        nonlocal seen
        if seen == runner.applied:
            raise NeverEndsError(f"One command took over {seconds} s of CPU time.")
        seen = runner.applied

    previous = signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
