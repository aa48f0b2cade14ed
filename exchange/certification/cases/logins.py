"""Certifies that a client keeps trying when its logins are lost, refused or never answered."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack, suppress
from itertools import pairwise
from statistics import median
from typing import Final

from exchange.certification.cases.base import SOUP, Cases
from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError, Message
from exchange.certification.steps import Placed, Steps
from exchange.certification.tampering import not_authorized

CASES: Final = Cases()

REFUSALS: Final = 3
_MANY_REFUSALS: Final = 12
_LEAST_PAUSE_S: Final = 0.02
_HAMMERING: Final = 6  # logins
_HAMMERING_S: Final = 0.15  # within which so many would come
_GIVING_UP_S: Final = 0.05
_LOGIN_WAIT_S: Final = 30  # SoupBinTCP's usual wait for a login, on the server's side
_HOLDING: Final = "The client holds shares, and has an order resting."
_AGAIN: Final = "the client to try to log in again"


@CASES.add(
    207,
    "A login is lost",
    set_up="The client holds shares, and has orders resting.",
    action="It sends a cancel, and the connection is cut before the exchange reads it. So is the "
    "next one, before its login is answered.",
    passes="The client tries again, cancels the order, and knows what is open and held.",
    advice="Keep trying to reconnect, with a short pause, until a login is accepted. On FIX, fill "
    "the gap that the lost Logon leaves with a Sequence Reset. Keep the unanswered requests "
    "meanwhile.",
)
async def login_lost(client: Steps) -> None:
    await client.holds(100)
    await client.buys(600)
    untouched = await client.buys(200, "10.98")
    canceled = await _loses_a_cancel(client, lambda: client.wire.on_next(Kind.LOGIN, client.cut))
    client.market.sell(180)
    await _comes_back_and_cancels(client, canceled)
    await client.tops_up(untouched, is_open=200)
    await client.sells(280)


@CASES.add(
    211,
    "Logins are refused",
    set_up=_HOLDING,
    action="A cancel is lost with the connection, and the next three logins are refused, or up to "
    "six if they come within a second: on Soup with Login Rejected, session not available. It is "
    "cut again, and for a while the port is closed.",
    passes="The client keeps trying, with a pause. It cancels the order, and offers the shares "
    "that it bought.",
    advice="A login or a TCP connection that is refused may be accepted a moment later. Try "
    "again, but pause first. A refusal does not end the session, so keep your sequence numbers "
    "and your unanswered requests.",
)
async def logins_refused(client: Steps) -> None:
    pause_s = check_pauses(await _refuse_logins(client, 2 * REFUSALS, for_s=1))
    # A refused connection cannot be seen, so the port stays closed for longer than a pause.
    await _close_port(client, min(1.5 * pause_s + 0.1, client.patience_s))


@CASES.add(
    222,
    "A login is never answered",
    set_up=_HOLDING,
    action="The connection is cut. The next one stays open, and its login gets no answer.",
    passes=f"The client connects anew within {_LOGIN_WAIT_S} s and one step's time, and offers the "
    "shares that it bought.",
    advice="Time the wait for a login's answer too. A hung server accepts connections.",
    opt_in=True,
)
async def login_unanswered(client: Steps) -> None:
    await client.holds(150)
    await client.buys(600)
    before = len(client.wire.sent(Kind.LOGIN))
    with ExitStack() as held:

        def hang() -> None:
            # A copy of the socket keeps the line open, beyond the reach of the exchange's timers.
            for connection in list(client.wire.lines):
                held.enter_context(connection._transport.get_extra_info("socket").dup())
                connection.cut()
            client.wire.record_note("network", "The client's end stays open, and hears nothing.")

        client.cut()
        client.wire.on_next(Kind.LOGIN, hang)
        client.market.sell(220)
        await client.comes_to(lambda: client.wire.sent(Kind.LOGIN)[before:], _AGAIN)
        expected = "the client to give up on its unanswered login, and try again"
        await client.sends(expected, Kind.LOGIN, within_s=_LOGIN_WAIT_S + client.patience_s)
    await client.reconnects(missed=True)
    await client.sells(370)


@CASES.add(
    223,
    "A long outage",
    set_up=_HOLDING,
    action="A cancel is lost with the connection, and the next twelve logins are refused. It is "
    "cut again, and the port is closed for as many pauses, or a third of a step's time.",
    passes="The client keeps trying, and offers the shares that it bought.",
    advice="Do not give up after a few attempts while you have orders open. The pauses may grow.",
    opt_in=True,
)
async def long_outage(client: Steps) -> None:
    logins = await _refuse_logins(client, _MANY_REFUSALS, for_s=120)
    if len(logins) <= _MANY_REFUSALS:
        client.unproven = f"The client made only {len(logins) - 1} attempts in two minutes."
    await _close_port(client, min(_MANY_REFUSALS * check_pauses(logins), client.patience_s / 3))


@CASES.add(
    224,
    "A login is not authorized",
    set_up=_HOLDING,
    action="The connection is cut, and for a moment logins get Login Rejected, not authorized. "
    "Then the client is told to log in.",
    passes="It gives up, or tries again with a pause. Once told, it carries the session on, and "
    "offers the shares that it bought.",
    advice="You may stop and wait for a person, but your orders are still open. Keep running, and "
    "keep your sequence number.",
    on=SOUP,
    opt_in=True,
)
async def login_not_authorized(client: Steps) -> None:
    await client.holds(190)
    order = await client.buys(600)
    wire, before = client.wire, len(client.wire.sent(Kind.LOGIN))
    with not_authorized(wire):
        client.cut()
        client.market.sell(250)
        await client.is_sent(Kind.REFUSAL, "the client to reconnect by itself")
        with suppress(TimeoutError):
            async with asyncio.timeout(_HAMMERING_S):
                await wire.until(lambda: len(wire.sent(Kind.LOGIN)) >= before + _HAMMERING)
            check_pauses(wire.sent(Kind.LOGIN)[before:])
    await asyncio.sleep(_GIVING_UP_S)  # or the instruction could overtake the last refusal
    await client.logs_in(missed=True)
    await client.tops_up(order, is_open=350)
    await client.sells(440)


@CASES.add(
    230,
    "A request during an outage",
    set_up=_HOLDING,
    action="The connection is cut, and two logins are refused. After the first, the client is told "
    "to cancel the order.",
    passes="It cancels the order once it is logged in.",
    advice="Keep a request that is made while the line is down, or have the rig wait for the "
    "login. A cancel that is dropped in silence leaves its order open.",
    opt_in=True,
)
async def request_during_an_outage(client: Steps) -> None:
    await client.holds(210)
    order = await client.buys(600)
    await client.buys(100, "10.97")  # its instruction waits for the first order's accept
    client.disturb("will refuse logins", kind="refuse_logins", count=2)
    client.cut()
    await client.sends(_AGAIN, Kind.LOGIN)
    client.unjudged = (Kind.CANCEL,)
    client.ask_to_cancel(order.ref)
    await client.sends(_AGAIN, Kind.LOGIN)
    await _comes_back_and_cancels(client, order, missed=False)
    await client.tops_up(order, is_open=0)
    await client.sells(210)


async def _loses_a_cancel(client: Steps, then: Callable[[], None] = lambda: None) -> Placed:
    """Has a new order canceled, and cuts the line before the exchange reads the cancel."""
    order = await client.buys(300, "10.97")

    def cut() -> None:
        client.cut()
        then()

    client.unjudged = (Kind.CANCEL,)  # it may come again at any point of the recovery
    client.wire.on_next(Kind.CANCEL, cut)
    client.ask_to_cancel(order.ref)
    await client.comes_to(lambda: client.wire.sent(Kind.CANCEL), f"a cancel for order {order.ref}")
    return order


async def _comes_back_and_cancels(client: Steps, placed: Placed, missed: bool = True) -> None:
    await client.reconnects(missed=missed)
    await client.ends_up_canceled(placed)


async def _refuse_logins(client: Steps, most: int, for_s: float) -> list[Message]:
    """Refuses up to `most` logins while the time lasts, and returns them with the one after."""
    await client.holds(110)
    order = await client.buys(600)
    client.disturb("will refuse logins", kind="refuse_logins", count=most)
    canceled = await _loses_a_cancel(client)
    client.market.sell(240)
    logins = [await client.sends(_AGAIN, Kind.LOGIN) for _ in range(2)]
    is_refusing = True
    while is_refusing:
        is_late = len(logins) >= REFUSALS and logins[-1].at_s - logins[0].at_s > for_s
        if is_late or len(logins) == most:
            client.exchange.clear_faults()
            is_refusing = False
        within_s = client.patience_s + 2 * (logins[-1].at_s - logins[-2].at_s)  # pauses may grow
        logins.append(await client.sends(_AGAIN, Kind.LOGIN, within_s=within_s))
    await _comes_back_and_cancels(client, canceled)
    await client.tops_up(order, is_open=360)
    return logins


async def _close_port(client: Steps, seconds: float) -> None:
    await client.refuses_connections(seconds)
    await client.reconnects()
    await client.sells(client.market.positions[client.market.symbol])


def check_pauses(logins: list[Message]) -> float:
    """Returns the median pause between these attempts, or raises FailedError if it is too short."""
    pause_s = median(later.at_s - earlier.at_s for earlier, later in pairwise(logins))
    if pause_s < _LEAST_PAUSE_S:
        expected = f"a pause of {_LEAST_PAUSE_S * 1000:.0f} ms or more between logins"
        raise FailedError(expected, f"{pause_s * 1000:.1f} ms", logins[-1])
    return pause_s
