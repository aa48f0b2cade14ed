from contextlib import AsyncExitStack

import pytest

from exchange.server import Exchange
from exchange.settings import Settings

SYMBOLS = [{"symbol": symbol, "previous_close": "11.00"} for symbol in ("ZVZZT", "ZWZZT")]
STANDING_CLOCK = {"start": "2019-09-03 10:00:00", "speed": 0}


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
