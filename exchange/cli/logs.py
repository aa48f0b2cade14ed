"""Sets up the log on standard error: lines for people, or one JSON object a line."""

import logging
import os
import sys
from typing import TextIO, cast

import structlog
from structlog.typing import EventDict, Processor

from exchange.inputs.text import printable
from exchange.log import WRITER
from exchange.settings.models import LogSettings


class _Unblocking:
    """A text stream whose writes neither wait nor raise."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> None:
        WRITER.submit(self._write, text)

    def flush(self) -> None:
        """Do nothing, since no write is buffered."""

    def _write(self, text: str) -> None:
        stream = self._stream
        if stream is not sys.__stderr__ or stream.isatty():
            stream.write(text)
            stream.flush()
            return
        # Python aborts at exit if a thread is stuck in the stream's buffer, so this goes round it.
        data = text.encode(stream.encoding, "backslashreplace")
        while data:
            data = data[os.write(stream.fileno(), data) :]


def configure_logging(settings: LogSettings) -> None:
    level = logging.getLevelNamesMapping()[settings.level.upper()]
    processors = _processors(settings.format)
    stream = cast(TextIO, _Unblocking(sys.stderr))
    structlog.configure(
        processors=processors,
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(stream),
    )
    # The warnings of asyncio and uvicorn take the same form.
    handler = logging.StreamHandler(stream)
    without_meta = structlog.stdlib.ProcessorFormatter.remove_processors_meta
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(processors=[without_meta, *processors])
    )
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)


def _processors(log_format: str) -> list[Processor]:
    if log_format == "json":
        return [
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper("iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    return [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("%H:%M:%S", utc=False),
        _spell_out_control_characters,
        structlog.dev.ConsoleRenderer(
            colors=sys.stderr.isatty() and sys.platform != "win32",
            sort_keys=False,
            # The richer tracebacks show local variables, and so passwords.
            exception_formatter=structlog.dev.plain_traceback,
        ),
    ]


def _spell_out_control_characters(_logger: object, _level: str, event: EventDict) -> EventDict:
    return {key: printable(it) if isinstance(it, str) else it for key, it in event.items()}
