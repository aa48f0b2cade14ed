"""Certifies an order's life, without fills."""

import re
from contextlib import suppress
from time import time_ns
from typing import Final

from exchange.certification.cases.base import FIX, FIXED, OUCH, REPLACING, SOUP, Cases
from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError
from exchange.certification.steps import Steps
from exchange.core.events import Canceled
from exchange.core.terms import SECOND_NS, SelfMatch
from protocols.fix.timestamps import parse_timestamp

CASES: Final = Cases()

_MOST_SKEW_NS: Final = 15 * 60 * SECOND_NS  # less than any time zone is from UTC
LATEST_TOKEN: Final = (
    "Name an order by its latest token: a replace gives it a new one once the exchange confirms "
    "it, and on FIX so does a reduction."
)


@CASES.add(
    301,
    "Enter orders",
    set_up="The client is logged in.",
    action="It is told to enter two orders.",
    passes="Each has the side, size, symbol and price asked for, and a token of its own. On FIX "
    "its SendingTime is in UTC.",
    advice="Compare the decoded fields with the instruction. A token is used once in a day.",
)
async def enter(client: Steps) -> None:
    await client.buys(300)
    await client.buys(70_000, "10.97")  # more than two bytes hold
    if client.protocol in FIX:
        _check_sending_time(client)


def _check_sending_time(client: Steps) -> None:
    """Raises FailedError unless the last order was stamped by the real or the exchange's clock."""
    order = client.wire.sent(Kind.ENTER)[-1]
    stamp, clocks = order.decoded.fields["SendingTime"], (time_ns(), client.exchange.sequencer.now)
    with suppress(ValueError):
        if any(abs(parse_timestamp(stamp.encode()) - it) < _MOST_SKEW_NS for it in clocks):
            return
    raise FailedError("SendingTime (52) to be now, in UTC", stamp, order, "Do not use local time.")


@CASES.add(
    302,
    "A price under a dollar",
    set_up="The client is logged in.",
    action="It is told to buy at 0.5005, and the order fills.",
    passes="The price is exact, and the client offers its shares at the price of the fill.",
    advice="Keep prices as integers or decimals, with four places. In floating point, 0.5005 "
    "times 10,000 is under 5,005.",
)
async def under_a_dollar(client: Steps) -> None:
    client.market.use(client.market.symbols.second, "0.49", "0.51")
    await client.buys(2000, "0.5005")
    client.market.sell(2000, price="0.5005")
    await client.sells(2000, at_last_price=True)


@CASES.add(
    303,
    "Short sales",
    set_up="The client is logged in, and holds no shares.",
    action="It is told to sell short, and to sell short exempt.",
    passes="Each order is marked so, and is accepted.",
    advice="Side is T for a short sale and E for an exempt one. On FIX it is 5 or 6, and INET FIX "
    "also needs LocateReqd (114) N.",
)
async def short_sales(client: Steps) -> None:
    await client.enters("sell_short", 200, "11.03")
    await client.enters("sell_short_exempt", 300, "11.04")


@CASES.add(
    304,
    "Cancel",
    set_up="The client has two orders resting.",
    action="It is told to cancel the first.",
    passes="It cancels that one, on FIX with its side and symbol, and knows that none is open.",
    advice="Name the order by its token, and ask for 0 shares. Canceled gives the shares taken "
    "off, not those left.",
)
async def cancel(client: Steps) -> None:
    first = await client.buys(300)
    await client.buys(200, "10.97")
    await client.cancels(first)
    await client.tops_up(first, is_open=0)


@CASES.add(
    305,
    "Reduce",
    set_up="The client has an order resting.",
    action="It is told to reduce it, and then to cancel it.",
    passes="It asks for the new size, and knows that the order lives on.",
    advice="Send the size that is to remain, not the shares to take off. The answer may be a "
    f"Canceled, or 150=4 on FLITE, and still leave shares open. {LATEST_TOKEN}",
)
async def reduce(client: Steps) -> None:
    order = await client.buys(800)
    await client.reduces(order, 300)
    await client.tops_up(order, is_open=300)
    await client.cancels(order)


@CASES.add(
    306,
    "Replace",
    set_up="The client has an order resting.",
    action="It is told to replace it twice, and then to cancel it.",
    passes="Each request has the new size and price, and names the latest token.",
    advice=LATEST_TOKEN,
    on=REPLACING,
)
async def replace(client: Steps) -> None:
    order = await client.buys(300)
    await client.replaces(order, 500, "10.98")
    await client.replaces(order, 400, "10.97")
    await client.tops_up(order, is_open=400)
    await client.cancels(order)


@CASES.add(
    307,
    "Mark a sale anew",
    set_up="The client has a short sale resting.",
    action="It is told to mark it as exempt.",
    passes="The side changes, and the size does not.",
    advice="Send Modify Order with the new side and the same size. On FLITE, send a Replace Order.",
    on=FIXED,
)
async def mark_anew(client: Steps) -> None:
    await client.marks(await client.enters("sell_short", 400, "11.03"), "sell_short_exempt")


@CASES.add(
    308,
    "Reject",
    set_up="The exchange will reject the next order.",
    action="The client is told to enter one.",
    passes="It knows that none of it is open, and takes a new token for the next order.",
    advice="A reject ends the order and uses up its token. Take its shares out of what is open, "
    "and do not send it again by yourself.",
)
async def reject(client: Steps) -> None:
    client.disturb("rejects the next order", kind="reject")
    await client.tops_up(await client.buys(400, rejected=True), is_open=0)


@CASES.add(
    309,
    "Unsolicited cancel",
    set_up="The client has an order resting.",
    action="The exchange cancels it; on Soup, a part of it first.",
    passes="The client knows each time what is open.",
    advice="The exchange may cancel shares at any time. Handle a cancel that you did not ask "
    "for as you do one that you did.",
)
async def unsolicited_cancel(client: Steps) -> None:
    order = await client.buys(600)
    if client.protocol in SOUP:  # on FIX that is a restatement, as in case 310
        client.codes.put_on_next(Canceled, "S")
        client.market.reduce(order.order, 250)
        await client.tops_up(order, is_open=350)
    client.market.cancel(order.order)
    await client.tops_up(order, is_open=0)


@CASES.add(
    310,
    "Self-match prevention",
    set_up="The client has a buy resting, on a port that decrements.",
    action="It is told to sell fewer shares at the same price.",
    passes="It knows how much of the buy is still open.",
    advice="An unsolicited cancel may take off only a part. OUCH reports this one as AIQ "
    "Canceled, RASH as Canceled, and FIX as a restatement (150=D).",
)
async def self_match(client: Steps) -> None:
    order = await client.buys(700)
    await client.enters("sell_short", 200, "10.99")
    await client.tops_up(order, is_open=500)


@CASES.add(
    313,
    "The characters of a token",
    set_up="The client is logged in.",
    action="It is told to enter an order, and to replace it.",
    passes="Both tokens have only letters and digits, or on OUCH also spaces.",
    advice="The specification allows no other characters, though openbell's exchange takes them.",
    on=("ouch42", "flite-fix"),
    opt_in=True,
)
async def token_characters(client: Steps) -> None:
    order = await client.buys(300)
    await client.replaces(order, 200, "10.98")
    allowed = "[A-Za-z0-9 ]+" if client.protocol == "ouch42" else "[A-Za-z0-9]+"
    for token in order.tokens:
        if not re.fullmatch(allowed, token):
            raise FailedError("a token of letters and digits", token)


@CASES.add(
    317,
    "An order for another firm",
    set_up="The port takes orders for more than one MPID.",
    action="The client is told to enter and cancel an order for one that is not the default.",
    passes="The order is that firm's.",
    advice="Send the MPID in Firm, or on FIX in ClientID (109). Without it the order is the "
    "default firm's.",
    opt_in=True,
)
async def other_firm(client: Steps) -> None:
    port, default = client.exchange.settings.ports[0], (await client.buys(100)).order.firm
    others = [it for it in (port.firms if port.firm else ("OTHR", "MORE")) if it != default]
    if others:
        await client.cancels(await client.buys(300, firm=others[0]))
    else:
        client.unproven = "The port has only one firm. Add `firms` to it in the file of --config."


@CASES.add(
    318,
    "Self-match prevention cancels the oldest",
    set_up="The client has a buy resting. The exchange will cancel the older of two that meet.",
    action="It is told to sell fewer shares at the same price.",
    passes="It knows that none of the buy is open, and that all of the sale is.",
    advice="In AIQ Canceled, take off Decrement Shares. The quantity prevented may be less.",
    on=OUCH,
    opt_in=True,
)
async def cancel_oldest(client: Steps) -> None:
    buy = await client.buys(700)
    with client.market.self_match_by(buy.order.account, SelfMatch.CANCEL_OLDEST):
        sale = await client.enters("sell_short", 200, "10.99")
    await client.tops_up(buy, is_open=0)
    await client.tops_up(sale, is_open=200)
