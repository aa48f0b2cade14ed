"""Certifies recovery from lost connections and lost reports.

The client is never told to recover.
"""

from typing import Final

from exchange.certification.cases.base import FIX, SOUP, Cases
from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError, Message
from exchange.certification.steps import Steps

CASES: Final = Cases()

_RESUME: Final = (
    "On Soup, log in with the number after that of the last whole message you handled: 0 skips "
    "what you missed, and 1 replays the day. On FIX, keep both sequence numbers, since Nasdaq "
    "ignores ResetSeqNumFlag, and send a Resend Request if the Logon's number is ahead."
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
    await _resumes(client, held=170)


async def _resumes(client: Steps, held: int) -> None:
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
    await client.sells(held)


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
    action="It fills, and the report is sent again with PossDupFlag. Then all the reports come "
    "again, behind a gap fill for a Heartbeat that the client has had.",
    passes="The client offers the shares that it bought, counted once.",
    advice="Ignore a message with PossDupFlag (43=Y) whose MsgSeqNum you have already handled, "
    "even a gap fill: it must not move the number that you expect back.",
    on=FIX,
)
async def duplicate(client: Steps) -> None:
    order = await client.buys(800)
    first = client.wire.fix_account.journal.next_out
    client.send_heartbeat()
    client.disturb("sends its next message twice", kind="duplicate")
    client.market.sell(240, 70)
    await client.tops_up(order, is_open=490)
    client.send_again(first)
    await client.buys(100, "10.97")  # its accept comes behind the copies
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
    await client.holds(120)
    await client.buys(100, "10.97")
    client.cut()
    client.wire.on_next(Kind.LOGIN, client.cut)
    await client.reconnects()
    reset = await client.sends("a Sequence Reset", Kind.GAP_FILL, Kind.SEQUENCE_RESET)
    if reset.meaning.kind is not Kind.GAP_FILL:
        raise FailedError("GapFillFlag (123) Y", "a Sequence Reset without it", reset)
    await client.sells(120)
    _check_new_numbers(client.wire.sent(Kind.GAP_FILL, Kind.HEARTBEAT, Kind.ENTER))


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
    action="It fills, and the report is sent again under a new MsgSeqNum, with PossResend. "
    "The next fill comes only with PossResend.",
    passes="The client offers the shares that it bought, each counted once.",
    advice="A message with PossResend (97=Y) may have come before under another number. Tell by "
    "its ExecID (17) and its order.",
    on=FIX,
    opt_in=True,
)
async def possible_resend(client: Steps) -> None:
    order = await client.buys(800)
    client.codes.send_next_fill_twice()
    client.market.sell(260)
    await client.tops_up(order, is_open=540)
    client.codes.send_next_as_possible_resend()
    client.market.sell(130)
    await client.sells(390)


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
    expected, seen = "the client to end the session", "a session that goes on"
    await client.comes_to(lambda: wire.line is not line, expected, seen)
    await client.is_logged_in()
    await client.sells(170)


@CASES.add(
    225,
    "Reconnect after many messages",
    set_up="The client has two orders, and one has filled 256 times.",
    action="The connection is cut, and the other is canceled.",
    passes="The client asks for the right message, and offers the shares that it bought.",
    advice=f"A sequence number does not fit in a byte. {_RESUME}",
    on=SOUP,
)
async def reconnect_after_many(client: Steps) -> None:
    await client.buys(500)
    client.market.sell(*[1] * 256)
    await _resumes(client, held=256)


@CASES.add(
    228,
    "A cut while a gap is open",
    set_up="The client has two orders resting.",
    action="The report of a fill is lost. The line is cut before the exchange reads the Resend "
    "Request.",
    passes="The client reconnects and asks again. It knows what is open and held.",
    advice="A Resend Request ends with its connection. If the next Logon's number is ahead, ask "
    "again.",
    on=FIX,
)
async def cut_with_a_gap_open(client: Steps) -> None:
    order, untouched = await client.buys(800), await client.buys(300, "10.97")
    wire, before = client.wire, client.wire.last_report

    def cut_at_this_gap() -> None:
        if wire.resend_requests(before):
            client.cut()
        else:
            wire.on_next(Kind.RESEND_REQUEST, cut_at_this_gap)

    wire.on_next(Kind.RESEND_REQUEST, cut_at_this_gap)
    client.disturb("loses its next message", kind="gap")
    client.market.sell(190, 60)
    await client.reconnects(missed=True)
    await client.tops_up(untouched, is_open=300)
    await client.tops_up(order, is_open=550)
    await client.sells(250)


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
