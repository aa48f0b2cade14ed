"""Certifies the close, the night and the next open. In this order the clock only moves forward."""

from contextlib import suppress
from datetime import time, timedelta
from typing import Any, Final

from exchange.certification.cases.base import FIX, OUCH, REPLACING, SOUP, Cases, is_2026
from exchange.certification.cases.types import FIELDS, SALES
from exchange.certification.counting import COUNTED, counts_every_message
from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError, Message
from exchange.certification.steps import Steps
from exchange.certification.tampering import renumbered
from exchange.core.terms import Cross, TimeInForce

CASES: Final = Cases()

_IN_CROSS: Final = (
    "The orders have the terms asked for. The client knows that the third is gone, and offers its "
    "shares at the price of the cross."
)
_CROSS_ADVICE: Final = f"What a cross leaves of such an order is canceled. {FIELDS}"
_LOCKED_IN: Final = (
    "It is told to replace the order, where the protocol can, and to cancel it. The replace is "
    "rejected, and the cancel waits. The cross fills a part, and the rest is canceled."
)
_STAYS_OPEN: Final = "The client knows what is open before and after the cross, and what it bought."
_LOCKED_IN_ADVICE: Final = (
    "A rejected replace leaves the order as it was, under its old token. Cancel Pending, or 150=6, "
    "is not a cancel, and RASH and QIX say nothing at all."
)
ANY_HOUR: Final = (time(9), time(19))  # for a case that begins by ending the day


async def _cross(client: Steps, cross: Cross, at: time) -> None:
    terms: dict[str, Any] = {"cross": cross.value, "time_in_force": "ioc"}
    await client.buys(200, None, peg="market", **terms)
    await client.buys(300, "11.03", **terms)
    unfilled = await client.buys(100, "10.90", order_type="imbalance_only", **terms)
    for side, shares in SALES.items():
        await client.enters(side, shares, "11.10", **terms)
    client.market.offer(900, "11.01", cross=cross, time_in_force=TimeInForce.IOC)
    client.market.move_to(at)
    await client.tops_up(unfilled, is_open=0)
    await client.sells(500, at_last_price=True)


@CASES.add(
    701,
    "Closing Cross",
    set_up="The client is told to enter market, limit and Imbalance Only orders for the close, "
    "and a sale of each marking.",
    action="The clock moves to 16:00, and the first two fill.",
    passes=_IN_CROSS,
    advice=_CROSS_ADVICE,
)
async def closing_cross(client: Steps) -> None:
    await _cross(client, Cross.CLOSING, time(16))


@CASES.add(
    702,
    "End of the day",
    set_up="The client has traded, and has an order resting.",
    action="The session ends at 20:00. Next morning the client is told to log in. Its first fill "
    "has a match number that it had yesterday. On FIX the day's first report is lost. "
    f"{COUNTED}",
    passes="It joins the new session from its first message, and trades.",
    advice="Each day is a new session. On Soup, log in with a blank session and sequence number "
    "1. On FIX, start both numbers from 1. A match number is unique only within its day.",
    hours=(time(10), time(19)),
)
async def end_of_day(client: Steps) -> None:
    await client.buys(170, time_in_force="system_hours")
    client.market.sell(170)
    yesterdays = client.market.fills[-1].match_number
    await client.sells(170)
    await client.buys(300, time_in_force="system_hours")
    client.ends_day()
    await client.logs_in(new_day=True)
    if client.protocol in FIX:
        client.disturb("loses its next message", kind="gap")
        client.market.cancel((await client.buys(100, time_in_force="system_hours")).order)
        await client.asks_for_resend(0)
    order = await client.buys(400, time_in_force="system_hours")
    with client.market.matching_from(yesterdays):
        client.market.sell(260)
    await client.tops_up(order, is_open=140)
    await client.sells(260)
    await counts_every_message(client)


@CASES.add(
    703,
    "Opening Cross",
    set_up="The client is told to enter market, limit and Imbalance Only orders for the open, "
    "and a sale of each marking.",
    action="The clock moves to 09:30, and the first two fill.",
    passes=_IN_CROSS,
    advice=_CROSS_ADVICE,
    hours=(time(9), time(9, 20)),
)
async def opening_cross(client: Steps) -> None:
    await _cross(client, Cross.OPENING, time(9, 30))


@CASES.add(
    704,
    "A cancel after the cut-off",
    set_up="The client has a Limit On Close Order, and the clock moves to 15:56.",
    action="On OUCH it is told to reduce it, which is refused. It is told to cancel it. The cancel "
    f"has to wait, and the order fills in the cross. {COUNTED}",
    passes="The client knows that the order was still open, and offers the shares that it bought.",
    advice="Cancel Pending, or 150=6, is not a cancel. RASH and QIX say nothing at all. The order "
    "stays open until the cross has run.",
)
async def cancel_pending(client: Steps) -> None:
    order = await client.buys(400, "11.03", cross="closing", time_in_force="ioc")
    client.market.offer(900, "11.01", cross=Cross.CLOSING, time_in_force=TimeInForce.IOC)
    client.market.move_to(time(15, 56))
    if client.protocol in OUCH:
        await client.reduces(order, 100, must_wait=True)
        await client.tops_up(order, is_open=400)
    await client.cancels(order, must_wait=True)
    await client.tops_up(order, is_open=400)
    client.market.move_to(time(16))
    await client.sells(400)
    await counts_every_message(client)


async def _locked_in(client: Steps, cross: Cross, locked: time, over: time) -> None:
    order = await client.buys(400, "11.03", cross=cross.value, time_in_force="ioc")
    client.market.offer(250, "11.01", cross=cross, time_in_force=TimeInForce.IOC)
    client.market.move_to(locked)
    if client.protocol in REPLACING:
        await client.sends_refused_replace(order, 300, "11.02")
        await client.tops_up(order, is_open=400)
    await client.cancels(order, must_wait=True)
    await client.tops_up(order, is_open=400)
    client.market.move_to(over)
    await client.tops_up(order, is_open=0)
    await client.sells(250, at_last_price=True)


async def _next_morning(client: Steps) -> None:
    client.ends_day()
    await client.logs_in(new_day=True)
    client.market.use(client.market.symbols.first)


@CASES.add(
    705,
    "Locked in at 09:25",
    set_up="On a new day the client has a Limit On Open Order, and the clock moves to 09:25.",
    action=_LOCKED_IN,
    passes=_STAYS_OPEN,
    advice=_LOCKED_IN_ADVICE,
    hours=ANY_HOUR,
    needs=is_2026,
)
async def locked_in_for_the_open(client: Steps) -> None:
    await _next_morning(client)
    await _locked_in(client, Cross.OPENING, time(9, 25), time(9, 30))


@CASES.add(
    706,
    "Locked in at 15:50",
    set_up="The client has a Limit On Close Order, and the clock moves to 15:50.",
    action=_LOCKED_IN,
    passes=_STAYS_OPEN,
    advice=_LOCKED_IN_ADVICE,
    needs=is_2026,
)
async def locked_in_for_the_close(client: Steps) -> None:
    await _locked_in(client, Cross.CLOSING, time(15, 50), time(16, 6))


@CASES.add(
    707,
    "A day order after the close",
    set_up="The market has closed.",
    action="The client is told to enter a day order, which is rejected.",
    passes="It knows that none of it is open, and can enter an order for system hours.",
    advice="Under the 2026 rules such an order is rejected, not accepted and canceled.",
    hours=(time(16, 6), time(19)),
    needs=is_2026,
)
async def day_order_after_the_close(client: Steps) -> None:
    await client.tops_up(await client.buys(400, rejected=True, time_in_force="day"), is_open=0)


@CASES.add(
    708,
    "A rejected replace",
    set_up="On a new day the client has a Limit On Open Order, and the clock moves to 09:29.",
    action=_LOCKED_IN,
    passes=_STAYS_OPEN,
    advice=_LOCKED_IN_ADVICE,
    on=REPLACING,
    hours=ANY_HOUR,
    opt_in=True,
    needs=lambda settings: not is_2026(settings),  # case 705 has it
)
async def rejected_replace(client: Steps) -> None:
    await _next_morning(client)
    await _locked_in(client, Cross.OPENING, time(9, 29), time(9, 30))


@CASES.add(
    709,
    "A gap at the start of the day",
    set_up="The session ends, and the exchange's first message of the next day is lost.",
    action="The client is told to log in. The Logon that answers it has MsgSeqNum 2.",
    passes="The client sends a Resend Request, and trades.",
    advice="Expect MsgSeqNum 1 in a new session, and check the Logon's number as you do any other.",
    on=FIX,
    hours=ANY_HOUR,
)
async def gap_at_the_start(client: Steps) -> None:
    journal = client.wire.fix_account.journal
    client.ends_day()
    journal.sent.append(None)
    client.wire.record_note("network", "The exchange's first message is lost.")
    await client.logs_in(new_day=True)
    await client.sends("a Resend Request", Kind.RESEND_REQUEST)
    await client.buys(300, time_in_force="system_hours")


@CASES.add(
    710,
    "Reports after the end of the day",
    set_up="The client has an order that has filled twice.",
    action="After the End of Day event a trade is broken and the order is canceled. Next morning "
    "the client is told to log in.",
    passes="It knows that nothing is open, and offers the shares of the trade that stands.",
    advice="Breaks and cancels may follow the End of Day event, so read on until the session ends. "
    "Shares are held overnight.",
    on=(*SOUP, "flite-fix"),
    hours=(time(9), time(19)),
    opt_in=True,
)
async def after_the_end(client: Steps) -> None:
    order = await client.buys(700, time_in_force="system_hours")
    client.market.sell(150, 240)
    await client.tops_up(order, is_open=310)
    client.market.move_to(time(19, 59, 59))
    client.codes.send_end_of_day()
    client.market.break_trade(-2)
    await _next_morning(client)
    await client.tops_up(order, is_open=0, total=900)
    await client.sells(240)


@CASES.add(
    711,
    "A timed order after the clocks change",
    set_up="It is a new day, on the other side of a change to or from daylight saving time.",
    action="The client is told to enter an order that lives for 60 s.",
    passes="The order has that lifetime.",
    advice="ExpireTime (126) is in UTC. New York is 4 hours behind it in summer, and 5 in winter.",
    on=("fix",),
    hours=ANY_HOUR,
)
async def clocks_change(client: Steps) -> None:
    now = client.market.now
    later = (now + timedelta(weeks=weeks) for weeks in range(1, 53))
    client.ends_day((next(it for it in later if it.utcoffset() != now.utcoffset()) - now).days)
    await client.logs_in(new_day=True)
    await client.buys(300, time_in_force="timed", lifetime_s=60)


@CASES.add(
    712,
    "Done for Day",
    set_up="The client has a day order that has filled in part.",
    action="The market closes, and the order's last report has ExecType and OrdStatus 3.",
    passes="The client knows that nothing is open, and offers the shares that it bought.",
    advice="Done for Day (39=3) ends a day order, as Canceled does.",
    on=("flite-fix",),
    opt_in=True,
)
async def done_for_day(client: Steps) -> None:
    order = await client.buys(800, time_in_force="day")
    client.market.sell(310)
    client.codes.send_next_cancel_as_done()
    client.market.move_to(time(16, 0, 1))
    await client.tops_up(order, is_open=0)
    await client.sells(310)


@CASES.add(
    713,
    "The number in Login Accepted",
    set_up="The client has an order resting.",
    action="The connection is cut. Login Accepted gives a number past 32 bits, and a fill follows. "
    "It is cut again, and more fills. Later the day ends, and the client is told to log in.",
    passes="It asks for the message after the first fill, and offers the shares that it bought.",
    advice="Count on from the number in Login Accepted, not from the one that you asked for. Keep "
    "it in 64 bits.",
    on=SOUP,
    opt_in=True,
)
async def number_in_login_accepted(client: Steps) -> None:
    await client.buys(700)
    await client.buys(100, "10.97")  # its instruction waits for the first order's accept
    with renumbered(client) as first:
        client.market.sell(280)
        old = (await _asks_for_a_number(client)).meaning.number
        await client.is_sent(Kind.REPORT)
        written = client.wire.last_report
        client.cut()
        client.market.sell(130)
        login = None
        with suppress(FailedError):
            login = await _asks_for_a_number(client)
        if login is None or login.meaning.number == old:
            client.unproven = "The client did not go on from a number that it had not asked for."
            return
        # It may ask for the last message again, to check it.
        client.wire.dialect.check_resumed(login, first - 2, written)
        await client.sells(410)
    await client.logs_in(new_day=True)


async def _asks_for_a_number(client: Steps) -> Message:
    """Passes over a login with number 0, which a client may make only to ask something."""
    return await client.sends("a Login Request", Kind.LOGIN, where=lambda it: it.number > 0)
