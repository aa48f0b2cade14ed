"""Certifies recovery from lost connections and lost messages.

The client is never told to recover.
"""

import asyncio
from functools import partial
from itertools import pairwise
from statistics import median
from typing import Final

from exchange.certification.cases.base import FIX, FIXED, OUCH, REPLACING, SOUP, Cases
from exchange.certification.losing import Step, lose_together
from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError, Message
from exchange.certification.steps import Steps

CASES: Final = Cases()

REFUSALS: Final = 3
_LEAST_PAUSE_S: Final = 0.02
_RESUME: Final = (
    "On Soup, log in with the number after that of the last whole message you handled: 0 skips "
    "what you missed, and 1 replays the day. On FIX, keep both sequence numbers, since Nasdaq "
    "ignores ResetSeqNumFlag, and send a Resend Request if the Logon's number is ahead."
)
_RESEND: Final = (
    "After a reconnect, send each unanswered request again with its own token, UserRefNum or "
    "ClOrdID; the exchange ignores one that it has had. On FIX, answer the Resend Request."
)


@CASES.add(
    201,
    "Reconnect with the right number",
    set_up="The client has two orders, and one has filled in part.",
    action="The connection is cut, and the other is canceled.",
    passes="The client reconnects by itself, skips no message and asks for none that it has "
    "handled. It knows of the cancel, and offers the shares that it bought.",
    advice=_RESUME,
)
async def reconnect(client: Steps) -> None:
    await client.buys(500)
    client.market.sell(170)
    handled = client.wire.last_report
    other = await client.buys(100, "10.97")
    written = client.wire.last_report
    client.cut()
    client.market.cancel(other.order)
    await client.reconnects(missed=True)
    # A client may log in once only to ask something. The login that counts is the one it trades on.
    await client.buys(100, "10.96")
    if (login := client.wire.login) is not None:
        client.wire.dialect.check_resumed(login, handled, written)
    await client.tops_up(other, is_open=0)
    await client.sells(170)


@CASES.add(
    202,
    "Fills while away",
    set_up="The client has an order that has filled in part.",
    action="The connection is cut, and the order fills twice more. Then the first trade is broken.",
    passes="The client reconnects, knows what is open, and offers the shares of the later fills.",
    advice=f"{_RESUME} Keep your orders and fills through a reconnect.",
)
async def fills_while_away(client: Steps) -> None:
    order = await client.buys(900)
    client.market.sell(110)
    client.cut()
    client.market.sell(220, 140)
    await client.reconnects(missed=True)
    await client.tops_up(order, is_open=430)
    client.market.break_trade(-3)
    await client.sells(360)


@CASES.add(
    203,
    "Cut in the middle of a message",
    set_up="The client has an order that has filled in part.",
    action="It fills again, and the connection is cut halfway through the report.",
    passes="The client reconnects, recovers the fill, and offers the shares that it bought.",
    advice=f"Throw away a part of a message with its connection, and do not count it. {_RESUME}",
)
async def cut_mid_message(client: Steps) -> None:
    order = await client.buys(700)
    client.market.sell(150)
    client.cut_next_message()
    client.market.sell(260)
    await client.reconnects(missed=True)
    await client.tops_up(order, is_open=290)
    await client.sells(410)


@CASES.add(
    204,
    "An order is lost",
    set_up="The client is logged in.",
    action="It sends an order, and the connection is cut before the exchange reads it.",
    passes="The client reconnects, and sends the order again, once.",
    advice=_RESEND,
)
async def order_lost(client: Steps) -> None:
    client.wire.on_next(Kind.ENTER, client.cut)
    order = await client.buys(400)
    client.market.sell(190)
    await client.tops_up(order, is_open=210)
    await client.sells(190)


@CASES.add(
    205,
    "An answer is lost",
    set_up="The client is logged in.",
    action="Its order is accepted, and the connection is cut before it has the answer.",
    passes="The client reconnects, and does not enter the order a second time.",
    advice=f"An unanswered order may be live, so a new token doubles it. {_RESEND}",
)
async def answer_lost(client: Steps) -> None:
    client.wire.on_next(Kind.ENTER, client.cut_next_message)
    order = await client.buys(400)
    await client.reconnects(missed=True)
    client.market.sell(210)
    await client.tops_up(order, is_open=190)
    await client.sells(210)


@CASES.add(
    206,
    "A cancel is lost",
    set_up="The client has an order resting.",
    action="It sends a cancel. Before the exchange reads it, a part fills and the line is cut.",
    passes="The client reconnects, cancels the order, and offers the shares that it bought.",
    advice=f"An order is live until the exchange says otherwise. {_RESEND}",
)
async def cancel_lost(client: Steps) -> None:
    order = await client.buys(400)

    def fill_and_cut() -> None:
        client.market.sell(150)
        client.cut()

    client.wire.on_next(Kind.CANCEL, fill_and_cut)
    await client.cancels(order)
    await client.tops_up(order, is_open=0)
    await client.sells(150)


@CASES.add(
    207,
    "A login is lost",
    set_up="The client has an order resting.",
    action="The connection is cut, and so is the next one, before its login is answered.",
    passes="The client tries again, and offers the shares that it bought meanwhile.",
    advice="Keep trying to reconnect, with a short pause, until a login is accepted. On FIX, fill "
    "the gap that the lost Logon leaves with a Sequence Reset.",
)
async def login_lost(client: Steps) -> None:
    await client.buys(600)
    client.market.sell(100)
    client.cut()
    client.wire.on_next(Kind.LOGIN, client.cut)
    client.market.sell(180)
    await client.reconnects(missed=True)
    await client.sells(280)


@CASES.add(
    208,
    "A gap in the exchange's numbers",
    set_up="The client has an order resting.",
    action="The report of a fill is lost, twice. The first time another report follows it, and "
    "the second time only a Heartbeat.",
    passes="The client sends a Resend Request each time, and knows what is open and held.",
    advice="When any message's MsgSeqNum is too high, send a Resend Request (35=2) from the "
    "number that you expected, and handle the messages in order.",
    on=FIX,
)
async def gap(client: Steps) -> None:
    order = await client.buys(800)
    line = client.wire.line
    # A heartbeat would widen the gap, and so hide a client that misses a gap of one.
    client.disturb("withholds its heartbeats", kind="withhold_heartbeats")
    for fills, is_open in (((160, 270), 370), ((80,), 290)):
        before = client.wire.last_report
        client.disturb("loses its next message", kind="gap")
        client.market.sell(*fills)
        await client.asks_for_resend(before)
        if client.wire.line is not line:
            raise FailedError("a Resend Request on the same connection", "one after a new Logon")
        await client.tops_up(order, is_open)
    client.exchange.clear_faults()
    await client.sells(510)


@CASES.add(
    209,
    "A duplicate report",
    set_up="The client has an order resting.",
    action="It fills, and the report is sent again with PossDupFlag.",
    passes="The client offers the shares that it bought, counted once.",
    advice="Ignore a message with PossDupFlag (43=Y) whose MsgSeqNum you have already handled.",
    on=FIX,
)
async def duplicate(client: Steps) -> None:
    order = await client.buys(800)
    client.disturb("sends its next message twice", kind="duplicate")
    client.market.sell(240, 70)
    await client.tops_up(order, is_open=490)
    await client.sells(310)


@CASES.add(
    210,
    "Answer a Resend Request",
    set_up="The client's Logon is lost, so its next one is ahead.",
    action="The exchange sends a Resend Request.",
    passes="The client fills the gap with a Sequence Reset that has GapFillFlag, and trades on.",
    advice="Do not resend session messages. Stand in for them with a Sequence Reset (35=4) that "
    "has 123=Y, 43=Y, the first missing number in 34 and the next in 36. Without 123=Y it could "
    "pass over orders.",
    on=FIX,
)
async def fill_gap(client: Steps) -> None:
    await client.buys(100, "10.97")
    client.cut()
    client.wire.on_next(Kind.LOGIN, client.cut)
    await client.reconnects()
    reset = await client.sends("a Sequence Reset", Kind.GAP_FILL, Kind.SEQUENCE_RESET)
    if reset.meaning.kind is not Kind.GAP_FILL:
        raise FailedError("GapFillFlag (123) Y", "a Sequence Reset without it", reset)
    await client.buys(200)
    _check_new_numbers(client.wire.sent(Kind.GAP_FILL, Kind.HEARTBEAT, Kind.ENTER))


@CASES.add(
    211,
    "Logins are refused",
    set_up="The client has an order resting.",
    action="The connection is cut, and the next three logins are refused: on Soup with Login "
    "Rejected, session not available. It is cut again, and for a while the port is closed.",
    passes="The client keeps trying, with a pause, and offers the shares that it bought meanwhile.",
    advice="A login or a TCP connection that is refused may be accepted a moment later. Try "
    "again, but pause first.",
)
async def logins_refused(client: Steps) -> None:
    order = await client.buys(600)
    client.disturb("will refuse three logins", kind="refuse_logins", count=REFUSALS)
    client.cut()
    client.market.sell(240)
    again = "the client to try to log in again"
    pause_s = check_pauses([await client.sends(again, Kind.LOGIN) for _ in range(REFUSALS + 1)])
    await client.reconnects(missed=True)
    await client.tops_up(order, is_open=360)
    # A refused connection cannot be seen, so the port stays closed for longer than a pause.
    await client.refuses_connections(min(1.5 * pause_s + 0.1, client.patience_s))
    await client.reconnects()
    await client.sells(240)


@CASES.add(
    212,
    "A Sequence Reset",
    set_up="The client has an order that has filled in part.",
    action="A Sequence Reset with no GapFillFlag skips 70,000 numbers, and the order fills again.",
    passes="The client offers the shares that it bought.",
    advice="After a Sequence Reset (35=4), with or without 123=Y, expect the number in NewSeqNo "
    "(36). A sequence number may need more than 16 bits.",
    on=FIX,
)
async def sequence_reset(client: Steps) -> None:
    await client.buys(700)
    client.market.sell(130)
    before = client.wire.last_report
    client.send_sequence_reset(70_000)
    client.market.sell(290)
    await client.sells(420)
    if asked := client.wire.resend_requests(before):
        raise FailedError("the new number to be taken", "a Resend Request", asked[0])


@CASES.add(
    213,
    "A notice before a lost cancel",
    set_up="The client has an order that has filled in part. On OUCH it has slid.",
    action="It sends a cancel. Before the exchange reads it, a trade is broken, another is made "
    "and corrected, on OUCH the order is displayed anew, and the line is cut.",
    passes="The client reconnects, cancels the order, and offers the shares that it bought.",
    advice=f"Not every message about an order answers your request. {_RESEND}",
    on=SOUP,
    opt_in=True,
)
async def notice_before_lost_cancel(client: Steps) -> None:
    market = client.market
    if client.protocol in OUCH:
        market.quote("10.95", "11.00")
    order = await client.buys(600, "11.00", order_type="price_to_comply")
    market.sell(110)

    def notify_and_cut() -> None:
        market.break_trade(-1)
        client.codes.send_next_fill_as("EF")
        market.sell(240)
        market.quote("10.95", "11.05")
        client.cut()

    client.wire.on_next(Kind.CANCEL, notify_and_cut)
    await client.cancels(order)
    await client.sells(240)


@CASES.add(
    216,
    "Several requests are lost",
    set_up="The client has orders resting.",
    action="It is told to send one request of each kind. Only the first is read and answered, and "
    "the line is cut. It is cut again when the client sends the others again.",
    passes="Each request comes again with all its terms, and takes effect. The client knows what "
    "is open.",
    advice=f"Keep every request until its own answer comes, and keep their order. {_RESEND}",
)
async def several_lost(client: Steps) -> None:
    canceled, reduced = await client.buys(300), await client.buys(800)
    steps: list[Step] = [
        partial(client.buys, 100, "10.97"),
        partial(client.buys, 200, "10.98", order_type="post_only"),
        partial(client.cancels, canceled),
        partial(client.reduces, reduced, 500),
        partial(client.buys, 400, "10.98", order_type="non_displayed", minimum_quantity=200),
    ]
    if client.protocol in FIXED:
        sale = await client.enters("sell_short", 600, "11.03")
        steps.append(partial(client.marks, sale, "sell_short_exempt"))
    if client.protocol in REPLACING:
        steps.append(partial(client.replaces, await client.buys(700), 900, "10.97"))
    await lose_together(client, *steps)
    await client.tops_up(canceled, is_open=0)
    await client.tops_up(reduced, is_open=500)


@CASES.add(
    217,
    "A garbled report",
    set_up="The client has an order that has filled in part.",
    action="It fills twice more. In place of the first report comes one with a wrong CheckSum.",
    passes="The client recovers the true report, and offers the shares that it bought.",
    advice="Ignore a message whose CheckSum (10) is wrong, and do not count its number. The next "
    "message then shows a gap.",
    on=FIX,
)
async def garbled(client: Steps) -> None:
    await client.buys(900)
    client.market.sell(110)
    before = client.wire.last_report
    client.send_garbled_report()
    client.disturb("loses its next message", kind="gap")
    client.market.sell(230, 140)
    await client.asks_for_resend(before)
    await client.sells(480)


@CASES.add(
    218,
    "A report with PossResend",
    set_up="The client has an order resting.",
    action="It fills, and the report is sent again under a new MsgSeqNum, with PossResend.",
    passes="The client offers the shares that it bought, counted once.",
    advice="A message with PossResend (97=Y) may have come before under another number. Tell by "
    "its ExecID (17) and its order.",
    on=("fix",),
    opt_in=True,
)
async def possible_resend(client: Steps) -> None:
    order = await client.buys(800)
    client.codes.send_next_fill_twice()
    client.market.sell(260)
    await client.tops_up(order, is_open=540)
    await client.sells(260)


@CASES.add(
    219,
    "A number that is too low",
    set_up="The client has an order that has filled in part.",
    action="The report comes again under its old MsgSeqNum, without PossDupFlag.",
    passes="The client ends the session. Told to log in, it offers the shares that it bought.",
    advice="A MsgSeqNum that is too low, without PossDupFlag (43=Y), means that the two sides "
    "disagree about the session. Do not handle the message. Send a Logout, and close.",
    on=FIX,
    opt_in=True,
)
async def too_low(client: Steps) -> None:
    await client.buys(600)
    client.market.sell(170)
    wire, line = client.wire, client.wire.line
    wire.logged_in.transmit(wire.latest_report.decoded.raw)
    try:
        async with asyncio.timeout(client.patience_s):
            await wire.until(lambda: wire.line is not line)
    except TimeoutError:
        raise FailedError("the client to end the session", "a session that goes on") from None
    await client.is_logged_in()
    await client.sells(170)


def _check_new_numbers(messages: list[Message]) -> None:
    """Raises FailedError if a gap fill passes over a number that the client goes on to use."""
    least = 0
    for message in messages:
        fields = message.decoded.fields
        if message.meaning.kind is Kind.GAP_FILL:
            least = max(least, int(fields["NewSeqNo"]))
        elif fields.get("PossDupFlag") != "Y" and int(fields["MsgSeqNum"]) < least:
            expected = f"message {least}, as NewSeqNo (36) said"
            raise FailedError(expected, f"message {fields['MsgSeqNum']}", message)


def check_pauses(logins: list[Message]) -> float:
    """Returns the median pause between these attempts, or raises FailedError if it is too short."""
    pause_s = median(later.at_s - earlier.at_s for earlier, later in pairwise(logins))
    if pause_s < _LEAST_PAUSE_S:
        expected = f"a pause of {_LEAST_PAUSE_S * 1000:.0f} ms or more between logins"
        raise FailedError(expected, f"{pause_s * 1000:.1f} ms", logins[-1])
    return pause_s
