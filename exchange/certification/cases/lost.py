"""Certifies that requests which are lost come again, and take effect once."""

from functools import partial
from typing import Final

from exchange.certification.cases.base import FIX, FIXED, OUCH, REPLACING, SOUP, Cases
from exchange.certification.losing import (
    Step,
    lose_and_ask_for_first,
    lose_replace_with_cancel,
    lose_together,
    lose_with_cancel,
)
from exchange.certification.meaning import Kind
from exchange.certification.steps import Steps
from exchange.core.events import Canceled

CASES: Final = Cases()

_RESEND: Final = (
    "After a reconnect, send each unanswered request again with its own token, UserRefNum or "
    "ClOrdID; the exchange ignores one that it has had. On FIX, answer the Resend Request."
)


@CASES.add(
    204,
    "An order is lost",
    set_up="The client holds shares.",
    action="It sends an order, and the connection is cut before the exchange reads it.",
    passes="The client reconnects, and sends the order again, once.",
    advice=_RESEND,
)
async def order_lost(client: Steps) -> None:
    await client.holds(60)
    client.wire.on_next(Kind.ENTER, client.cut)
    order = await client.buys(400)
    client.market.sell(190)
    await client.tops_up(order, is_open=210)
    await client.sells(250)


@CASES.add(
    205,
    "An answer is lost",
    set_up="The client holds shares.",
    action="Its order is accepted, and the connection is cut before it has the answer.",
    passes="The client reconnects, and does not enter the order a second time.",
    advice=f"An unanswered order may be live, so a new token doubles it. {_RESEND}",
)
async def answer_lost(client: Steps) -> None:
    await client.holds(70)
    client.wire.on_next(Kind.ENTER, client.cut_next_message)
    order = await client.buys(400)
    await client.reconnects(missed=True)
    client.market.sell(210)
    await client.tops_up(order, is_open=190)
    await client.sells(280)


@CASES.add(
    206,
    "A cancel is lost",
    set_up="The client holds shares, and has an order resting.",
    action="It sends a cancel. Before the exchange reads it, a part fills and the line is cut.",
    passes="The client reconnects, cancels the order, and offers the shares that it bought.",
    advice=f"An order is live until the exchange says otherwise. {_RESEND}",
)
async def cancel_lost(client: Steps) -> None:
    await client.holds(80)
    order = await client.buys(400)

    def fill_and_cut() -> None:
        client.market.sell(150)
        client.cut()

    client.wire.on_next(Kind.CANCEL, fill_and_cut)
    await client.cancels(order)
    await client.tops_up(order, is_open=0)
    await client.sells(230)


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
    set_up="The client holds shares, and has orders resting.",
    action="It is told to send one request of each kind, and sixteen more orders. Only the first "
    "is read and answered, and the line is cut. It is cut again when the client sends the "
    "others again.",
    passes="Each request comes again with all its terms, and takes effect. The client knows what "
    "is open and held.",
    advice=f"Keep every request until its own answer comes, and keep their order. {_RESEND}",
)
async def several_lost(client: Steps) -> None:
    await client.holds(90)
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
    steps += [partial(client.buys, shares, "10.96") for shares in range(101, 117)]
    await lose_together(client, *steps)
    await client.tops_up(canceled, is_open=0)
    await client.tops_up(reduced, is_open=500)
    await client.sells(90)


@CASES.add(
    220,
    "An order and its cancel are lost",
    set_up="The client holds shares.",
    action="It is told to enter an order and, before any answer, to cancel it. Both are lost.",
    passes="The order comes again, and the cancel after it. The client knows that nothing is open.",
    advice="An order may have several requests in flight. Keep them all, and keep their order: a "
    f"cancel that comes before its order does nothing. {_RESEND}",
    opt_in=True,
)
async def order_and_cancel_lost(client: Steps) -> None:
    await client.holds(130)
    order = await lose_with_cancel(client, partial(client.buys, 400), is_answered=False)
    await client.tops_up(order, is_open=0)
    await client.sells(130)


@CASES.add(
    221,
    "A cancel is lost behind an answer",
    set_up="The client holds shares.",
    action="It is told to enter an order and at once to cancel it. The order is accepted, and the "
    "cancel is lost. On Soup the same follows a reduction and a modify. Then a reduction and a "
    "cancel are each lost behind the exchange's own partial cancel.",
    passes="Each lost request comes again. The client knows that nothing is open.",
    advice=f"An answer settles one request, not all those about its order. {_RESEND}",
    opt_in=True,
)
async def cancel_lost_behind_answer(client: Steps) -> None:
    await client.holds(140)
    order = await lose_with_cancel(client, partial(client.buys, 400), is_answered=True)
    if client.protocol in SOUP:
        order = await client.buys(500)
        await lose_with_cancel(client, partial(client.reduces, order, 300), order, is_answered=True)
        if client.protocol in OUCH:
            sale = await client.enters("sell_short", 600, "11.03")
            mark = partial(client.marks, sale, "sell_short_exempt")
            await lose_with_cancel(client, mark, sale, is_answered=True)
        order = await client.buys(900)

        def reduce_and_cut() -> None:
            client.codes.put_on_next(Canceled, "S")  # supervisory, so it answers no request
            client.market.reduce(order.order, 200)
            client.cut()

        for step in (partial(client.reduces, order, 400), partial(client.cancels, order)):
            client.wire.on_next(Kind.CANCEL, reduce_and_cut)
            await step()
    await client.tops_up(order, is_open=0)
    await client.sells(140)


@CASES.add(
    226,
    "A replace and its cancel are lost",
    set_up="The client holds shares, and has two orders resting.",
    action="It is told to replace one and at once to cancel it, and both requests are lost. The "
    "same follows for the other, but only the cancel is lost.",
    passes="Both orders end up canceled. The client knows that nothing is open.",
    advice="Once a replace takes effect, a cancel under the old token does nothing. Cancel the "
    f"replacement too. {_RESEND}",
    on=REPLACING,
    opt_in=True,
)
async def replace_and_cancel_lost(client: Steps) -> None:
    await client.holds(170)
    first, second = await client.buys(400), await client.buys(500)
    await lose_replace_with_cancel(client, first, 600, "10.98", is_answered=False)
    await client.tops_up(first, is_open=0)
    await lose_replace_with_cancel(client, second, 700, "10.97", is_answered=True)
    await client.tops_up(second, is_open=0, total=900)
    await client.sells(170)


@CASES.add(
    229,
    "A Resend Request with an end",
    set_up="The client holds shares.",
    action="It sends two orders, and both are lost. The exchange asks for the first alone, and "
    "then the line is cut.",
    passes="Both orders come again, and take effect.",
    advice="Answer a Resend Request only as far as its EndSeqNo (16). A gap fill that goes further "
    f"passes over orders, which the exchange then never asks for. {_RESEND}",
    on=FIX,
)
async def closed_range(client: Steps) -> None:
    await client.holds(160)
    orders = (partial(client.buys, shares, "10.98") for shares in (300, 500))
    await lose_and_ask_for_first(client, *orders)
    await client.sells(160)
