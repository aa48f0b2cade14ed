import pytest

from exchange.scenarios.protocols import LOG_IN, Login


@pytest.fixture(params=list(LOG_IN))
def protocol(request):
    return request.param


@pytest.fixture
def log_in():
    async def log_in(exchange, username="USER", previous=None):
        port = exchange.settings.ports[0]
        arguments = "127.0.0.1", exchange.ports[port.name], username, ""
        login = Login(arguments, port, exchange.sequencer.clock.now, previous, new_day=False)
        return await LOG_IN[port.protocol](login)

    return log_in
