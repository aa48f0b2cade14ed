from tests.support.itch import start_market_fixture  # noqa: F401
from tests.support.soup import connect_fixture  # noqa: F401
