"""Certifies that a client sends nothing that Nasdaq would ignore.

The protocols allow it, but it is the sign of a mistake. So these cases are opt-in.
"""

import asyncio
from contextlib import suppress
from socket import SHUT_WR
from typing import Final

from exchange.certification.cases.base import FIX, FIXED, OUCH, SOUP, Cases
from exchange.certification.meaning import REQUESTS, Kind
from exchange.certification.results import FailedError
from exchange.certification.steps import Steps
from exchange.certification.transcript import summary

CASES: Final = Cases()

_READ_SIZE: Final = 4096
_CAPACITIES: Final = ("A", "P", "R", "O")


@CASES.add(
    214,
    "Nothing answered is sent again",
    set_up="The client has had an answer to each kind of request.",
    action="The connection is cut.",
    passes="The client reconnects, and sends none of those requests again.",
    advice="Forget a request once it is answered. Nasdaq ignores a copy, but a client that keeps "
    "them all sends the whole day again at each login.",
    on=SOUP,
    opt_in=True,
)
async def answered_stays_answered(client: Steps) -> None:
    await client.buys(100)
    await client.buys(200, sweep="iso")  # RASH accepts it with another message
    await client.cancels(await client.buys(300))
    await client.reduces(await client.buys(400), 100)
    client.disturb("rejects the next order", kind="reject")
    await client.buys(500, rejected=True)
    if client.protocol in OUCH:
        await client.replaces(await client.buys(600), 700, "10.98")
    if client.protocol in FIXED:
        await client.marks(await client.enters("sell_short", 800, "11.03"), "sell_short_exempt")
    answered = [each.meaning for each in client.wire.sent(*REQUESTS)]
    await client.buys(100, "10.97")  # its instruction waits for all the answers
    before = len(client.wire.sent(*REQUESTS))
    client.cut()
    await client.reconnects()
    await client.buys(100, "10.96")
    for request in client.wire.sent(*REQUESTS)[before:]:
        if request.meaning in answered:
            raise FailedError("no copy of an answered request", summary(request), request)


@CASES.add(
    215,
    "One Resend Request for a gap",
    set_up="The client has an order resting.",
    action="It fills four times, and the first report is lost.",
    passes="The client asks for that report once, and offers the shares that it bought.",
    advice="Remember what you have asked for. Each Resend Request brings the messages again.",
    on=FIX,
    opt_in=True,
)
async def asks_once(client: Steps) -> None:
    await client.buys(900)
    before = client.wire.last_report
    client.disturb("loses its next message", kind="gap")
    client.market.sell(110, 120, 130, 140)
    await client.sells(500)
    asked = client.wire.resend_requests(before)
    if len({each.decoded.fields["BeginSeqNo"] for each in asked}) < len(asked):
        raise FailedError("one Resend Request for the gap", f"{len(asked)} of them", asked[-1])


@CASES.add(
    316,
    "Fields that Nasdaq ignores",
    set_up="The client is logged in.",
    action="It is told to enter a short sale, to reduce it and to cancel it.",
    passes="Each FIX tag is in openbell's dictionary of Nasdaq's, and a capacity is A, P, R or O. "
    "On INET FIX the replace repeats LocateReqd.",
    advice="Nasdaq ignores a tag that it does not know, so a mistyped one loses its term in "
    "silence. It turns an unknown capacity into O, other.",
    on=(*OUCH, *FIX),
    opt_in=True,
)
async def ignored_fields(client: Steps) -> None:
    order = await client.enters("sell_short", 500, "11.03")
    await client.reduces(order, 200)
    await client.cancels(order)
    for request in client.wire.sent(*REQUESTS):
        decoded = request.decoded
        if unknown := [tag for name, tag in decoded.tags.items() if name == tag]:
            raise FailedError("only tags that Nasdaq reads", f"tag {unknown[0]}", request)
        is_replace = client.protocol == "fix" and request.meaning.kind is Kind.CHANGE
        if is_replace and "LocateReqd" not in decoded.fields:
            advice = "A replace should repeat every field of the order that it does not change."
            raise FailedError("LocateReqd (114), as on the order", "none", request, advice)
        if (capacity := decoded.fields.get("capacity", "A")) not in _CAPACITIES:
            raise FailedError("capacity A, P, R or O", capacity or "none", request)


@CASES.add(
    110,
    "A Logout is not answered twice",
    set_up="The client has an order resting.",
    action="It is told to log out, and the exchange answers its Logout. It is told to log in.",
    passes="It does not answer that answer.",
    advice="Answer a Logout (35=5) only if you have not sent one on this connection.",
    on=FIX,
    opt_in=True,
)
async def logs_out_once(client: Steps) -> None:
    await client.buys(200)
    rest = b""
    # The exchange closes as it answers, so only a copy of its socket can read what follows.
    with client.wire.logged_in._transport.get_extra_info("socket").dup() as line:
        await client.logs_out()
        await client.is_sent(Kind.LOGOUT)
        with suppress(OSError):  # a time-out is one
            line.shutdown(SHUT_WR)
            async with asyncio.timeout(client.patience_s):
                while data := await asyncio.get_running_loop().sock_recv(line, _READ_SIZE):
                    rest += data
    if b"\x0135=5\x01" in rest:
        raise FailedError("one Logout", "another, after the exchange had answered the first")
    await client.logs_in()
    await client.buys(100)
