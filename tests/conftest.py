from contextlib import AsyncExitStack

import pytest
import structlog

from exchange.core import engine
from exchange.log import WRITER
from exchange.server import Exchange
from exchange.settings import Settings

SYMBOLS = [{"symbol": symbol, "previous_close": "11.00"} for symbol in ("ZVZZT", "ZWZZT")]
STANDING_CLOCK = {"start": "2019-09-03 10:00:00", "speed": 0}
# What no compiled module bears on, or what runs the source in another process.
SOURCE_ONLY = {"certification", "cli", "packaging"}


def pytest_addoption(parser):
    parser.addoption("--compiled", action="store_true", help="test the compiled package")


def pytest_sessionstart(session):
    if session.config.getoption("compiled") and engine.__file__.endswith(".py"):
        raise pytest.UsageError(f"--compiled: {engine.__file__} is not compiled")


def pytest_ignore_collect(collection_path, config):
    return (config.getoption("compiled") and collection_path.name in SOURCE_ONLY) or None


@pytest.fixture
async def start_exchange():
    """Starts exchanges on free ports, and closes them after the test.

    A port's name defaults to its protocol. `control` is True, or its settings, for the HTTP API.
    """
    async with AsyncExitStack() as stack:

        async def start(ports=(), *, control=False, clock=None, symbols=SYMBOLS, **others):
            settings = Settings(
                ports=[{"name": port["protocol"], "port": 0} | port for port in ports],
                control={"port": 0} | (control if isinstance(control, dict) else {}),
                clock=STANDING_CLOCK | (clock or {}),
                symbols=symbols,
                **others,
            )
            return await stack.enter_async_context(Exchange(settings, control=control is not False))

        yield start


@pytest.hookimpl(wrapper=True, trylast=True)
def pytest_runtest_call():
    """Has the log's thread finish while the test's output is still captured."""
    try:
        return (yield)
    finally:
        WRITER.flush()


pytest_runtest_setup = pytest_runtest_teardown = pytest_runtest_call


@pytest.fixture(autouse=True)
def default_logging():
    """A command that a test runs in this process sets the log's level for all that follow."""
    yield
    structlog.reset_defaults()
