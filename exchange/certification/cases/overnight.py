"""Certifies a day that ends while the client has a request in flight, or is away."""

from typing import Final

from exchange.certification.cases.base import SOUP, Cases
from exchange.certification.cases.day import ANY_HOUR
from exchange.certification.meaning import Kind
from exchange.certification.steps import Steps

CASES: Final = Cases()

_LATE: Final = {"time_in_force": "system_hours"}


async def _trades_next_morning(client: Steps) -> None:
    await client.is_logged_in()
    client.market.use(client.market.symbols.first)
    await client.buys(400, "10.99", False, **_LATE)
    client.market.sell(230)
    await client.sells(230)


@CASES.add(
    714,
    "An order is unanswered at the end of the day",
    set_up="The client is told to enter an order.",
    action="The session ends before the exchange reads it. Next morning the client is told to log "
    "in, and to trade.",
    passes="It does not send yesterday's order.",
    advice="Forget the unanswered requests when their session ends. The new one has not seen their "
    "tokens, so it would take an old order at an old price.",
    hours=ANY_HOUR,
    opt_in=True,
)
async def unanswered_overnight(client: Steps) -> None:
    client.wire.on_next(Kind.ENTER, client.ends_day)
    client.ask_to_buy(300, "10.98", **_LATE)
    await client.comes_to(lambda: client.wire.sent(Kind.ENTER), "an order to buy 300")
    await client.logs_in(new_day=True)
    await _trades_next_morning(client)


@CASES.add(
    715,
    "The session ends during an outage",
    set_up="The client has an order resting.",
    action="The connection is cut, and the next day begins before the client is back. It is told "
    "to log in only once it has been refused, or has left the new session.",
    passes="It does not stay in the new session with yesterday's number, and then it trades.",
    advice="Name the session when you reconnect, or check the name in Login Accepted. A blank "
    "session with an old number skips the first messages of a new one.",
    on=SOUP,
    hours=ANY_HOUR,
    opt_in=True,
)
async def ends_during_an_outage(client: Steps) -> None:
    wire = client.wire
    for shares in (500, 600):  # the second instruction waits for the first order's accept
        await client.buys(shares, "10.99", False, **_LATE)
    client.cut()
    client.ends_day()
    wire.cuts_old_numbers = False
    login = await client.sends("the client to reconnect by itself", Kind.LOGIN)

    def is_safe() -> bool:
        return wire.line is None or wire.login is None or wire.login.meaning.number == 1

    seen = f"a client that stays in it, and asked for message {login.meaning.number}"
    await client.comes_to(is_safe, "the client to notice that the session is new", seen)
    if wire.line is None:
        await client.logs_in(new_day=True)
    await _trades_next_morning(client)
