import pytest

from exchange.testing import LocalExchange


@pytest.fixture
def local():
    """Not the plugin's fixture, which is there only if the package is installed."""
    with LocalExchange() as exchange:
        yield exchange
