"""The exchange's logger. It writes through structlog, unless a sink has taken its place.

An exchange inside a user's test has a sink, so that it neither fills nor configures their log.
"""

import logging
from collections.abc import Callable
from contextvars import ContextVar
from typing import Final, NoReturn

import structlog
from structlog.typing import EventDict, FilteringBoundLogger

# Given the level and the entry. It is called inside the `except` block of an internal error.
SINK: Final[ContextVar[Callable[[str, EventDict], None] | None]] = ContextVar("sink", default=None)


def _hand_on(_logger: object, level: str, entry: EventDict) -> NoReturn:
    if (sink := SINK.get()) is None:
        getattr(structlog.get_logger(), level)(**entry)
    else:
        sink(level, entry)
    raise structlog.DropEvent


log: Final[FilteringBoundLogger] = structlog.wrap_logger(
    structlog.ReturnLogger(),
    processors=[_hand_on],
    wrapper_class=structlog.make_filtering_bound_logger(logging.DEBUG),
    context_class=dict,
).bind()
