"""What the targets share. A target takes any bytes, and raises only if it has found a fault."""

import asyncio
import sys
from collections.abc import Callable
from contextlib import contextmanager
from functools import wraps
from itertools import cycle
from typing import NamedTuple

import structlog

from exchange.settings import Settings

BREAK = b"\xfe\xfd"  # between the records of an input; unlike a length, it survives any edit


class Target(NamedTuple):
    check: Callable[[bytes], object]
    seeds: Callable[[], list[bytes]]  # sound inputs, to be mutated


def records(data):
    return [record for record in data.split(BREAK) if record]


def choose(data, choices):
    """The first byte picks one. Gives it, and the other bytes."""
    return choices[sum(data[:1]) % len(choices)], data[1:]


def for_each(choices, *inputs):
    """Seeds for a target that begins with `choose`."""
    return [bytes([index]) + data for index in range(len(choices)) for data in inputs]


def pieces(data):
    """The same bytes in short reads, whose sizes the bytes themselves decide."""
    sizes, at = cycle(data[::-3]), 0
    while at < len(data):
        yield data[at : (at := at + 1 + next(sizes) % 23)]


def settings_for(ports, start="10:00:00", day="2019-09-03", **others):
    return Settings(
        ports=[{"name": port["protocol"], "port": 0} | port for port in ports],
        clock={"schedule": "nasdaq", "start": f"{day} {start}", "speed": 0},
        symbols=[{"symbol": "ZVZZT", "previous_close": "11.00"}],
        **others,
    )


class Transport(asyncio.Transport):
    """Keeps what is written."""

    def __init__(self):
        super().__init__(dict.fromkeys(("peername", "sockname"), ("127.0.0.1", 1)))
        self.written, self._closing = [], False

    def write(self, data):
        self.written.append(data)

    def sendto(self, data, address):
        self.written.append(data)

    def take(self):
        data, self.written = b"".join(self.written), []
        return data

    def close(self):
        self._closing = True

    abort = close

    def is_closing(self):
        return self._closing

    def is_reading(self):
        return True

    def get_write_buffer_size(self):
        return 0

    def _ignore(self, *arguments, **named):
        pass

    pause_reading = resume_reading = set_write_buffer_limits = _ignore


@contextmanager
def _logged_errors_raised():
    """The exchange logs its own bugs and goes on."""
    errors, before = [], structlog.get_config()["processors"]

    def keep(logger, level, entry):
        if entry.get("exc_info") or entry["event"] == "internal error":
            errors.append(sys.exception() or AssertionError(entry))
        raise structlog.DropEvent

    structlog.configure(processors=[keep])
    try:
        yield
    finally:
        structlog.configure(processors=before)
        if errors:
            raise errors[0]


def in_loop(check):
    @wraps(check)
    def run(*arguments):
        loop = asyncio.new_event_loop()
        try:
            with _logged_errors_raised():
                return loop.run_until_complete(check(*arguments))
        finally:
            loop.close()

    return run
