import pytest

from exchange.core.commands import Enter
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.terms import Side, Terms
from protocols.prices import parse_price

BOT = Account("BOT", "rash", Policy(Protocol.RASH))


@pytest.fixture
def enter():
    """Enters a bot's order in ZVZZT, and gives it."""

    def enter(exchange, side, shares, price, **terms):
        exchange.sequencer.route_to_account(BOT, {})
        limit = parse_price(price) if isinstance(price, str) else price
        asked = BOT, b"T", "ZVZZT", Side(side), shares, limit, Terms(**terms), "BOTS"
        return exchange.operate(lambda now: Enter(now, *asked))[0].order

    return enter
