"""Records the exchange's own bugs.

Each is logged with what it takes to repeat it, and shows in /health.
"""

from dataclasses import fields

from exchange.core.commands import Command
from exchange.log import log


class CoreError(Exception):
    """A command met a bug, which has been logged. Its cause is the error itself."""


class InternalErrors:
    def __init__(self, seed: int) -> None:
        self.count = 0
        self._seed = seed
        self._first = ""

    def clear(self) -> None:
        self.count, self._first = 0, ""

    def record(self, error: Exception, doing: Command | str, **context: object) -> None:
        """Count and log a bug. Call it inside the `except` block."""
        if isinstance(error, CoreError):
            return
        self.count += 1
        what = doing if isinstance(doing, str) else type(doing).__name__
        self._first = self._first or f"{type(error).__name__} in {what}"
        command = doing if isinstance(doing, str) else _describe(doing)
        log.exception("internal error", command=command, seed=self._seed, **context)

    def summary(self) -> str:
        """Describe the errors with no market detail, since anyone may read the text."""
        return (
            f"internal errors: {self.count}; the first was {self._first}, with seed {self._seed}; "
            "see the log"
        )


def _describe(command: Command) -> str:
    """Format a command for the log.

    A ticket is left out: it may hold any field that a FIX client sent, even a password.
    """
    parts = []
    for field in fields(command):
        value = getattr(command, field.name)
        if field.name != "ticket":
            text = _describe(value) if isinstance(value, Command) else repr(value)
            parts.append(f"{field.name}={text}")
    return f"{type(command).__name__}({', '.join(parts)})"
