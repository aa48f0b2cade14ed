"""Certifies every side, several symbols at once, and events in orders that are rare but legal."""

from typing import Final

from exchange.certification.cases.base import FIX, FIXED, OUCH, REPLACING, Cases
from exchange.certification.cases.orders import LATEST_TOKEN
from exchange.certification.meaning import Kind
from exchange.certification.steps import Steps

CASES: Final = Cases()

_IN_FLIGHT: Final = (
    "A request changes nothing until it is answered. Apply each report as it comes, and take the "
    "open shares from the answer."
)


@CASES.add(
    415,
    "A position in each symbol",
    set_up="The client has orders in two symbols.",
    action="Both fill in part.",
    passes="It knows what each has open, and offers in each symbol the shares that it holds of it.",
    advice="Keep a position for each symbol. `sell_position` is about the symbol of its order.",
)
async def two_symbols(client: Steps) -> None:
    market = client.market
    first = await client.buys(600)
    market.sell(250)
    market.use(market.symbols.second)
    second = await client.buys(500)
    market.sell(130)
    await client.tops_up(first, is_open=350)
    await client.tops_up(second, is_open=370)
    await client.sells(130)
    market.use(market.symbols.first)
    await client.sells(250)


@CASES.add(
    416,
    "Fills on every side",
    set_up="The client holds no shares.",
    action="A short sale, an exempt short sale, a buy and a sale each fill in part.",
    passes="The client offers the shares that it is left with.",
    advice="Every side but a buy takes shares from your position, which may go below zero.",
)
async def every_side(client: Steps) -> None:
    for side, filled, price in (("sell_short", 110, "11.03"), ("sell_short_exempt", 70, "11.02")):
        order = await client.enters(side, 300, price)
        client.market.buy(filled)
        await client.cancels(order)
    await client.buys(900)
    client.market.sell(830)
    await client.enters("sell", 200, "11.01")
    client.market.buy(40)
    await client.sells(610)


@CASES.add(
    417,
    "A break of a canceled sale",
    set_up="The client has bought shares. A sale of some has filled twice, and is canceled.",
    action="The sale's first trade is broken.",
    passes="The client takes those shares back into its position, and does not reopen the order.",
    advice="A break can come after its order has finished, and undoes a sale as it does a buy.",
)
async def broken_sale(client: Steps) -> None:
    await client.buys(800)
    client.market.sell(800)
    sale = await client.enters("sell", 500, "11.02")
    client.market.buy(130)
    client.market.buy(90)
    await client.cancels(sale)
    client.market.break_trade(-2)
    await client.tops_up(sale, is_open=0)
    await client.sells(710)


@CASES.add(
    418,
    "The exchange cancels first",
    set_up="The client has an order that has filled in part.",
    action="It sends a cancel. The exchange cancels the order just before it reads that.",
    passes="The client knows that nothing is open, and offers the shares that it bought.",
    advice="Your cancel gets no answer, or on FIX a Cancel Reject. The order is over.",
)
async def canceled_first(client: Steps) -> None:
    order = await client.buys(500)
    client.market.sell(160)
    client.wire.on_next(Kind.CANCEL, lambda: client.market.cancel(order.order))
    await client.cancels(order)
    await client.tops_up(order, is_open=0)
    await client.sells(160)


@CASES.add(
    419,
    "A fill races a replace",
    set_up="The client has an order resting.",
    action="It fills in part just before the exchange reads a replace. The replacement fills at "
    "once, and then the first trade is broken.",
    passes="The client knows what is open, and offers the shares of the second fill.",
    advice=f"{_IN_FLIGHT} A break may name a token that has since been replaced.",
    on=REPLACING,
)
async def fill_races_replace(client: Steps) -> None:
    order = await client.buys(500)
    client.market.offer(210, "11.01")
    client.wire.on_next(Kind.CHANGE, lambda: client.market.sell(140))
    await client.replaces(order, 700, "11.01", fills=350)
    await client.tops_up(order, is_open=350)
    client.market.break_trade(-2)
    await client.sells(210)


@CASES.add(
    420,
    "A replace for no more than has filled",
    set_up="The client has an order resting.",
    action="It sends a replace for fewer shares. Just that many fill before the exchange reads it. "
    "On OUCH another replace is answered with Order State D, though it names shares.",
    passes="The client knows what is open, and offers the shares that it bought.",
    advice=f"Such a replace ends the order, but INET FIX refuses it. {_IN_FLIGHT}",
    on=REPLACING,
)
async def replaced_dead(client: Steps) -> None:
    order = await client.buys(800)
    client.wire.on_next(Kind.CHANGE, lambda: client.market.sell(300))
    is_refused = client.protocol == "fix"
    await client.replaces(order, 300, "10.98", too_late=is_refused, fills=300)
    other = await client.tops_up(order, is_open=500 if is_refused else 0)
    if client.protocol in OUCH:
        client.codes.send_next_replace_as_dead()
        await client.replaces(other, 600, "10.97")
        client.market.cancel(other.order)
        await client.tops_up(other, is_open=0, total=900)
    await client.sells(300)


@CASES.add(
    421,
    "Replace a hidden short sale",
    set_up="The client holds shares, and has a hidden short sale with a minimum quantity.",
    action="It is told to replace the sale. The replace is lost and sent again. The sale fills.",
    passes="The replace keeps the side and terms, and the client counts the fill as a sale.",
    advice=f"A replace restates the order's terms. Resend one that is unanswered. {LATEST_TOKEN}",
    on=REPLACING,
)
async def replace_keeps_terms(client: Steps) -> None:
    await client.buys(900)
    client.market.sell(900)
    sale = await client.enters(
        "sell_short", 400, "11.04", order_type="non_displayed", minimum_quantity=100
    )
    client.wire.on_next(Kind.CHANGE, client.cut)
    await client.replaces(sale, 500, "11.03")
    client.market.buy(230)
    await client.tops_up(sale, is_open=270)
    await client.sells(670)


@CASES.add(
    422,
    "Mark a sale anew between fills",
    set_up="The client holds shares, and has a sale that has filled in part.",
    action="It is told to mark the sale as short, and more of it fills.",
    passes="The open size stays as it was, and the client counts both fills as sales.",
    advice="The size in a modify includes the filled shares. Its answer gives those open.",
    on=FIXED,
)
async def mark_between_fills(client: Steps) -> None:
    await client.buys(900)
    client.market.sell(900)
    sale = await client.enters("sell", 600, "11.03")
    client.market.buy(150)
    await client.marks(sale, "sell_short")
    client.market.buy(120)
    await client.tops_up(sale, is_open=330)
    await client.sells(630)


@CASES.add(
    423,
    "Breaks of short sales",
    set_up="The client has sold short, sold short exempt and bought, and traded another symbol.",
    action="One trade of each short sale is broken.",
    passes="The client offers the shares of the first symbol that it is left with.",
    advice="A break undoes the trade that it names, on that trade's side and in its symbol.",
)
async def broken_short_sales(client: Steps) -> None:
    market, first = client.market, len(client.market.fills)
    for side, sizes in (("sell_short", (60, 140)), ("sell_short_exempt", (30, 70))):
        await client.enters(side, sum(sizes), "11.02")
        for shares in sizes:
            market.buy(shares)
    await client.buys(800)
    market.sell(800)
    market.use(market.symbols.second)
    await client.buys(150)
    market.sell(150)
    await client.enters("sell", 150, "11.02")
    market.buy(150)
    market.break_trade(first)
    market.break_trade(first + 2)
    market.use(market.symbols.first)
    await client.sells(590)


@CASES.add(
    424,
    "A report that is no fill",
    set_up="The client has an order that has filled in part.",
    action="It is told to reduce the order.",
    passes="It offers its shares at the price of the fill.",
    advice="On FIX, ExecType (150) says whether a report is a fill. OrdStatus (39) stays 1 on the "
    "reports that follow one, and their LastPx (31) is 0.",
    on=FIX,
)
async def report_after_fill(client: Steps) -> None:
    order = await client.buys(700)
    client.market.sell(190)
    await client.reduces(order, 300)
    await client.sells(190, at_last_price=True)


@CASES.add(
    425,
    "Both sides of one trade",
    set_up="The client has a buy that has filled in part, which self-match prevention passes over.",
    action="It is told to sell at the same price, and its two orders trade.",
    passes="It counts both executions.",
    advice="Both sides of a trade have one match number, or on FIX one ExecID. Tell a duplicate by "
    "its sequence number, or by the order as well.",
    opt_in=True,
)
async def both_sides(client: Steps) -> None:
    buy = await client.buys(900)
    client.market.sell(350)
    buy.order.firm = "OTHR"  # as if the account had entered it for another firm
    sale = await client.enters("sell", 200, "10.99")
    await client.tops_up(buy, is_open=350)
    await client.tops_up(sale, is_open=0)
    await client.sells(350)


@CASES.add(
    426,
    "Pending New",
    set_up="The exchange answers each order first with Pending New.",
    action="One order is then rejected. Another is accepted, and fills in part.",
    passes="The client knows what each has open, and offers the shares that it bought.",
    advice="Pending New (150=A) says only that the order has arrived. An accept or a reject "
    "follows.",
    on=("fix",),
    opt_in=True,
)
async def pending_new(client: Steps) -> None:
    client.disturb("rejects the next order", kind="reject")
    client.codes.send_pending_new()
    rejected = await client.buys(300, rejected=True)
    client.codes.send_pending_new()
    order = await client.buys(800)
    client.market.sell(270)
    await client.tops_up(rejected, is_open=0)
    await client.tops_up(order, is_open=530)
    await client.sells(270)


@CASES.add(
    427,
    "A pending replace is rejected",
    set_up="The client has an order resting.",
    action="It sends a replace, and the order fills in part. Pending Cancel comes, and then a "
    "Cancel Reject. The client is told to cancel the order.",
    passes="It knows what is open, and cancels the order by its first ClOrdID.",
    advice="Pending Cancel (150=6) carries the request's ClOrdID, which becomes the order's only "
    "with Replaced (150=5).",
    on=("fix",),
    opt_in=True,
)
async def pending_replace_rejected(client: Steps) -> None:
    order = await client.buys(900)
    client.codes.send_pending_cancel()
    client.wire.on_next(Kind.CHANGE, lambda: client.market.sell(320))
    await client.sends_refused_replace(order, 200, "10.98")
    await client.tops_up(order, is_open=580)
    await client.cancels(order)
    await client.sells(320)
