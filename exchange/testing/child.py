"""The child process of `openbell_remote.child`. It reads a command a line, and answers each."""

import os
import sys
import threading
import time
from collections.abc import Mapping
from typing import Any, Final

from exchange.inputs.text import InputError
from exchange.testing.local_exchange import LocalExchange
from exchange.testing.settings import overlay
from openbell_remote import wire

# A reset would empty a data folder, and would miss a change to a file.
_NEED_A_FRESH_START: Final = ("data", "replay", "symbols_file")
_WATCH_S: Final = 0.2


class _Commands:
    """Gives each test a fresh exchange: by a reset, if its settings are those of the last test."""

    def __init__(self) -> None:
        self._exchange: LocalExchange | None = None
        self._settings: dict[str, Any] = {}

    def begin(self, folder: str, layers: list[Mapping[str, Any]]) -> list[object]:
        os.chdir(folder)
        settings = overlay(*layers)
        http = bool(settings.pop("http", False))
        # As text, since 11.0 equals 11 but is refused as a price.
        if self._exchange is not None and repr(settings) == repr(self._settings):
            self._exchange.reset()
        else:
            self.stop()
            self._exchange = LocalExchange(http=True, **settings).__enter__()
            self._settings = settings
        exchange = self._exchange
        return [exchange.url, exchange._running().exchange.control_token, exchange.host, http]

    def take_errors(self) -> list[str]:
        return self._exchange._take_errors() if self._exchange else []

    def end(self) -> list[str]:
        """Disconnects the test's clients, and returns the internal errors not yet reported."""
        if self._exchange is None or any(key in self._settings for key in _NEED_A_FRESH_START):
            return self.stop()
        self._exchange.reset()
        errors = self.take_errors()
        return errors + self.stop() if errors else []

    def stop(self) -> list[str]:
        exchange, self._exchange = self._exchange, None
        if exchange is None:
            return []
        thread = exchange._running()
        thread.stop()
        return thread.errors


def serve(parent: int) -> None:
    """Answers commands until a blank line, the end of the input, or the end of `parent`."""
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    commands = _Commands()
    replies, sys.stdout = sys.stdout, sys.stderr
    while line := sys.stdin.readline().strip():
        name, *arguments = wire.loads(line)
        try:
            reply = [None, getattr(commands, name)(*arguments)]
        except (ValueError, InputError) as error:
            reply = [str(error), None]
        print(wire.dumps(reply), file=replies, flush=True)
    commands.stop()


def _end_with(parent: int) -> None:
    """Ends this process if its parent is killed while a command runs, or a fork holds the pipe."""
    while os.getppid() == parent:
        time.sleep(_WATCH_S)
    os._exit(1)
