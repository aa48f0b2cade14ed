import pytest

from exchange.scenarios import protocols
from exchange.settings.ports import PROTOCOLS


@pytest.fixture(params=list(PROTOCOLS))
def protocol(request):
    return request.param


@pytest.fixture
def log_in():
    async def log_in(exchange, username="USER", previous=None):
        port = exchange.settings.ports[0]
        arguments = "127.0.0.1", exchange.ports[port.name], username, ""
        login = protocols.Login(
            arguments, port, exchange.sequencer.clock.now, previous, new_day=False
        )
        return await protocols.log_in(login)

    return log_in
