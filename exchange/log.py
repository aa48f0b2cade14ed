"""The exchange's logger. It writes through structlog, unless a sink has taken its place.

Logging never raises. Once structlog is set up, it never waits for the log's reader either: an entry
goes through the processors at once, and a thread of its own does the writing.

An exchange inside a user's test has a sink, so that it neither fills nor configures their log.
"""

import asyncio
import atexit
import logging
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import partial
from queue import SimpleQueue
from typing import Any, Final, NoReturn
from weakref import WeakKeyDictionary

import structlog
from structlog.typing import EventDict, FilteringBoundLogger

# Given the level and the entry. It is called inside the `except` block of an internal error.
SINK: Final[ContextVar[Callable[[str, EventDict], None] | None]] = ContextVar("sink", default=None)

MAX_WAITING_LINES = 10_000
REJECTS_EACH_SECOND: Final = 10
_REJECTS_PERIOD_S = 1.0
# A gateway rejects only for a field that it cannot take. The core's rejects bring their own fix.
_FIX_FOR_A_FIELD: Final = "correct that field; docs/layouts lists the values that each one takes"
_WRITING_METHODS: Final = ("debug", "info", "warning", "error", "exception", "critical", "msg")


class Writer:
    """Runs writes in order on its own thread. Those that fail, or find no room, are counted."""

    def __init__(self) -> None:
        self._waiting: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._thread: threading.Thread | None = None
        self._lock = threading.RLock()
        self._lost = 0

    def submit(self, write: Callable[..., object], /, *arguments: object, **named: object) -> None:
        if threading.current_thread() is self._thread:
            write(*arguments, **named)
        elif self._waiting.qsize() >= MAX_WAITING_LINES:
            self.count_lost(1)
        else:
            self._put(partial(copy_context().run, write, *arguments, **named))

    def flush(self, timeout_s: float = 1.0) -> None:
        """Wait, for a limited time, until all that was submitted is written."""
        if self._thread is not None and self._thread.is_alive():
            done = threading.Event()
            self._waiting.put(done.set)
            done.wait(timeout_s)

    def count_lost(self, lines: int) -> None:
        with self._lock:
            self._lost += lines

    def _put(self, write: Callable[[], object]) -> None:
        self._waiting.put(write)
        with self._lock:
            if self._thread is None or not self._thread.is_alive():  # none survives a fork
                self._thread = threading.Thread(target=self._run, name="openbell-log", daemon=True)
                self._thread.start()

    def _run(self) -> None:
        while True:
            try:
                self._waiting.get()()
            except Exception:
                self.count_lost(1)
            else:
                self._report_lost()

    def _report_lost(self) -> None:
        if (lost := self._lost) and self._waiting.empty():
            with suppress(Exception):
                structlog.get_logger().warning("log lines were lost", count=lost)
                self.count_lost(-lost)


WRITER: Final = Writer()
atexit.register(WRITER.flush)


class _Deferred:
    """Stands for the logger that structlog is set up with, and gives its writing to `WRITER`."""

    def __init__(self, logger: object) -> None:
        self._logger = logger

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._logger, name)
        return partial(WRITER.submit, found) if name in _WRITING_METHODS else found


# The rejects of the current second. Each exchange has its own loop, and so its own count.
_rejects: Final[WeakKeyDictionary[asyncio.AbstractEventLoop, int]] = WeakKeyDictionary()


def _may_log_reject() -> bool:
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        return True
    count = _rejects[loop] = _rejects.get(loop, 0) + 1
    if count == 1:
        loop.call_later(_REJECTS_PERIOD_S, _report_rejects, loop)
    return count <= REJECTS_EACH_SECOND


def _report_rejects(loop: asyncio.AbstractEventLoop) -> None:
    if (left_out := _rejects.pop(loop) - REJECTS_EACH_SECOND) > 0:
        log.info("more rejects were not logged", count=left_out)


def _write(level: str, entry: EventDict) -> None:
    if (sink := SINK.get()) is not None:
        sink(level, entry)
        return
    if not structlog.is_configured():
        # It then prints to a program's own output, where a thread would cut into that one's lines.
        getattr(structlog.get_logger(), level)(**entry)
        return
    if entry.get("exc_info") is True:  # the writer's thread is in no `except` block
        entry["exc_info"] = sys.exc_info()
    logger = _Deferred(structlog.get_config()["logger_factory"]())
    getattr(structlog.wrap_logger(logger), level)(**entry)


def _hand_on(_logger: object, level: str, entry: EventDict) -> NoReturn:
    try:
        if not entry["event"].endswith(" rejected"):
            _write(level, entry)
        elif _may_log_reject():
            _write(level, {**entry, "fix": entry.get("fix", _FIX_FOR_A_FIELD)})
    except Exception:
        WRITER.count_lost(1)
    raise structlog.DropEvent


log: Final[FilteringBoundLogger] = structlog.wrap_logger(
    structlog.ReturnLogger(),
    processors=[_hand_on],
    wrapper_class=structlog.make_filtering_bound_logger(logging.DEBUG),
    context_class=dict,
).bind()
