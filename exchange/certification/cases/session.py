"""Certifies logging in and out, heartbeats and framing."""

import asyncio
from typing import Final

from exchange.certification.cases.base import FIX, SOUP, Cases
from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError
from exchange.certification.steps import Steps

CASES: Final = Cases()

FIRST_LOGIN: Final = (
    "On Soup, send a Login Request with a blank session and sequence number 1. On FIX, send a "
    "Logon with MsgSeqNum 1, TargetCompID INET and a HeartBtInt above 0."
)
_LATE_S: Final = 1.5  # allowed on top of an interval, for a busy machine


@CASES.add(
    101,
    "Log in",
    set_up="A new session.",
    action="The client is told to log in.",
    passes="The login is well formed, starts the session's numbers and is accepted.",
    advice=FIRST_LOGIN,
    logs_in=True,
)
async def log_in(client: Steps) -> None:
    await client.begins_anew()


@CASES.add(
    102,
    "Heartbeats",
    set_up="The client is logged in.",
    action="Nothing happens for an interval: 1 s on Soup, HeartBtInt on FIX. The line is cut, and "
    "on the next connection an order keeps filling for two intervals.",
    passes="The client sends three heartbeats, each at most 1.5 s late, or on FIX 1 s.",
    advice="On every connection, send a heartbeat from a timer whenever you have sent nothing for "
    "an interval, whatever you receive. Nasdaq drops a silent connection, on Soup after 15 s.",
)
async def heartbeats(client: Steps) -> None:
    async def beats(expected: str) -> None:
        within_s = client.heartbeat_s + _LATE_S
        # An answer to a Test Request does not count.
        await client.sends(
            expected, Kind.HEARTBEAT, where=lambda it: not it.text, within_s=within_s
        )

    async def keep_filling() -> None:
        while True:
            client.market.sell(1)
            await asyncio.sleep(client.heartbeat_s / 4)

    if client.protocol in SOUP:  # on FIX a Test Request could rightly take the heartbeat's place
        client.disturb("withholds its heartbeats", kind="withhold_heartbeats")
    await beats("a heartbeat")
    client.exchange.clear_faults()
    await client.buys(500)
    client.cut()
    await client.reconnects()
    filling = asyncio.create_task(keep_filling())
    try:
        for _ in range(2):
            await beats("a heartbeat after a reconnect, while reports keep coming")
    finally:
        filling.cancel()
    if held := client.market.positions[client.market.symbol]:
        await client.sells(held)


@CASES.add(
    103,
    "Log out and in again",
    set_up="The client has an order resting.",
    action="It is told to log out. The order fills in part, and it is told to log in.",
    passes="It logs out by message, carries the session on, and offers the shares that it bought.",
    advice="Send a Logout Request or Logout before you close. A logout does not end the day's "
    "session: keep your sequence numbers, and read what you missed.",
)
async def log_out(client: Steps) -> None:
    order = await client.buys(500)
    client.market.sell(120)
    await client.logs_out()
    client.market.sell(230)
    await client.logs_in(missed=True)
    await client.tops_up(order, is_open=150)
    await client.sells(350)


@CASES.add(
    104,
    "Messages in pieces",
    set_up="The exchange writes a few bytes at a time.",
    action="An order is accepted and fills twice.",
    passes="The client stays connected, and offers the shares that it bought.",
    advice="One read is not one message. Keep a buffer, and take a message from it only when all "
    "of its bytes have come.",
)
async def pieces(client: Steps) -> None:
    await client.buys(100, "10.97")
    line = client.wire.line
    client.disturb("writes a few bytes at a time", kind="fragment", max_bytes=16)
    await client.buys(500)
    client.market.sell(130, 140)
    for _ in range(3):  # the accept and both fills
        await client.is_sent(Kind.REPORT)
    await client.sells(270)
    if client.wire.line is not line:
        raise FailedError("one connection throughout", "the client connected again")


@CASES.add(
    105,
    "Many messages at once",
    set_up="The client has an order resting.",
    action="It fills 40 times, and the reports come in one write.",
    passes="The client offers the shares that it bought.",
    advice="One read may hold many messages. Go on taking them from the buffer until none is left.",
)
async def burst(client: Steps) -> None:
    await client.buys(1000)
    client.market.sell(*range(1, 41))
    await client.sells(820)


@CASES.add(
    106,
    "Test Request",
    set_up="The client has an order resting.",
    action="The exchange sends a Test Request.",
    passes="The client answers with a Heartbeat that has the same TestReqID.",
    advice="Answer a Test Request (35=1) at once with a Heartbeat (35=0) that echoes tag 112.",
    on=FIX,
)
async def answer_test_request(client: Steps) -> None:
    await client.buys(100)
    client.disturb("sends a Test Request", kind="test_request")
    asked = (await client.is_sent(Kind.TEST_REQUEST)).meaning.text
    expected = f"a Heartbeat with TestReqID (112) {asked}"
    await client.sends(expected, Kind.HEARTBEAT, where=lambda answer: answer.text == asked)


@CASES.add(
    107,
    "A silent exchange",
    set_up="The client has an order resting, and holds shares.",
    action="The exchange stops sending heartbeats.",
    passes="On Soup the client connects anew within 20 s. On FIX it sends a Test Request, or "
    "connects anew, within twice its HeartBtInt and 2 s. It offers the shares that it bought.",
    advice="A dead link gives no error. Time how long you have heard nothing, and act on it: "
    "15 s is usual on Soup, and a little over HeartBtInt on FIX.",
)
async def silent_exchange(client: Steps) -> None:
    await client.holds(160)
    await client.buys(300)
    client.disturb("withholds its heartbeats", kind="withhold_heartbeats")
    within_s = client.wire.dialect.silence_limit_s(client.heartbeat_s)
    expected = "the client to notice the silence"
    await client.sends(expected, Kind.TEST_REQUEST, Kind.LOGIN, within_s=within_s)
    client.exchange.clear_faults()
    await client.sells(160)


@CASES.add(
    108,
    "The last message before a silence",
    set_up="The client has an order resting.",
    action="It fills, and nothing follows the report, not even a heartbeat.",
    passes="The client offers the shares that it bought.",
    advice="Handle a message as soon as its last byte has come, not when the next one begins.",
)
async def last_message(client: Steps) -> None:
    await client.buys(500)
    client.disturb("withholds its heartbeats", kind="withhold_heartbeats")
    client.market.sell(180)
    await client.sells(180)


@CASES.add(
    109,
    "The exchange logs out",
    set_up="The client has an order that has filled in part.",
    action="The exchange sends a Logout. The order fills again, and the client is told to log in.",
    passes="It answers the Logout, carries the session on, and offers the shares that it bought.",
    advice="Answer a Logout (35=5) with a Logout. One in the middle of the day does not end the "
    "session: keep your sequence numbers.",
    on=FIX,
)
async def logged_out(client: Steps) -> None:
    order = await client.buys(600)
    client.market.sell(140)
    client.send_logout()
    await client.sends("a Logout in answer", Kind.LOGOUT)
    client.market.sell(250)
    await client.logs_in(missed=True)
    await client.tops_up(order, is_open=210)
    await client.sells(390)
