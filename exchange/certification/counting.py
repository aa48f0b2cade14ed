"""Proves that a Soup client has counted every message since its login."""

from datetime import time
from typing import Final

from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError
from exchange.certification.steps import Steps

COUNTED: Final = "On Soup the line is then cut, to see that every message was counted."
_ADVICE: Final = (
    "Count every Sequenced Data packet, even of a type that you pass over. A count that is too low "
    "replays a fill at the next login, and one that is too high skips a fill. Keep your orders "
    "through a reconnect, and send an unanswered one again."
)


async def counts_every_message(client: Steps) -> None:
    """Cuts the line between two fills, so that a count which is out by one changes the position.

    The client must hold no shares, and ends with none.
    """
    if client.wire.dialect.asks_for_resends:  # on FIX each message carries its number
        return
    market = client.market
    market.clear()
    market.use(market.symbols.first)
    is_open = time(9, 30) <= market.now.time() < time(16)
    terms = {} if is_open else {"time_in_force": "system_hours"}

    def cut_and_fill() -> None:
        client.cut()
        market.sell(19)

    order = await client.buys(430, "10.98", False, **terms)
    market.sell(24)
    # The next order shows that the client has read the fill, and nothing is written after it.
    client.wire.on_next(Kind.ENTER, cut_and_fill)
    try:
        await client.buys(210, "10.97", False, **terms)
        await client.tops_up(order, is_open=387)
        await client.sells(43)
    except FailedError as error:
        error.advice = error.advice or _ADVICE
        raise
