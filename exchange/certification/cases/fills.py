"""Certifies executions, and all that can come between an order and its fill."""

from typing import Final

from exchange.certification.cases.base import FIXED, MANAGED, REPLACING, Cases
from exchange.certification.cases.orders import LATEST_TOKEN
from exchange.certification.meaning import Kind
from exchange.certification.steps import Steps

CASES: Final = Cases()

_WHOLE_CHAIN: Final = (
    "The size in a cancel or a replace is the most that may execute in all. Add the shares that "
    "have already filled to those that you want open."
)
_CANCEL_BACK: Final = (
    "The exchange cancels an order back when the market moves from under it. The fills before "
    "that stand, and the rest is no longer open."
)


@CASES.add(
    401,
    "Partial fills",
    set_up="The client has an order resting.",
    action="It fills three times, twice for the same size.",
    passes="The client knows what is open, and offers the shares that it bought.",
    advice="Add up each execution's own shares: on FIX LastShares (32), not CumQty (14). Two "
    "fills of one size are two fills.",
)
async def partial_fills(client: Steps) -> None:
    order = await client.buys(900)
    client.market.sell(130, 130, 57)
    await client.tops_up(order, is_open=583)
    await client.sells(317)


@CASES.add(
    402,
    "A better price",
    set_up="An offer rests at 11.01.",
    action="The client is told to buy at 11.03, and fills at once. Its next order fills at two "
    "prices.",
    passes="Each time it offers its shares at the price of the latest fill.",
    advice="Take the price from the execution, not from your order. On FIX it is LastPx (31), "
    "not AvgPx (6).",
)
async def better_price(client: Steps) -> None:
    client.market.offer(300, "11.01")
    await client.buys(300, "11.03")
    await client.sells(300, at_last_price=True)
    client.market.offer(200, "11.00")
    client.market.offer(200, "11.02")
    await client.buys(400, "11.03")
    await client.sells(400, at_last_price=True)


@CASES.add(
    403,
    "Buys and sales",
    set_up="The client has bought shares.",
    action="It is told to sell some, and that order fills in part.",
    passes="It offers the shares that it still holds.",
    advice="An execution on Soup has no side: find it through the order's token.",
)
async def buys_and_sales(client: Steps) -> None:
    await client.buys(600)
    client.market.sell(600)
    sale = await client.enters("sell", 400, "11.02")
    client.market.buy(140)
    await client.cancels(sale)
    await client.sells(460)


@CASES.add(
    404,
    "Reduce after a partial fill",
    set_up="The client has an order that has filled in part.",
    action="It is told how many shares to leave open.",
    passes="The size that it asks for includes the filled shares.",
    advice=_WHOLE_CHAIN,
)
async def reduce_after_fill(client: Steps) -> None:
    order = await client.buys(900)
    client.market.sell(250)
    await client.reduces(order, 400)
    await client.tops_up(order, is_open=400)
    await client.sells(250)


@CASES.add(
    405,
    "Replace after a partial fill",
    set_up="The client has an order that has filled in part.",
    action="It is told how many shares to have open at a new price. More of them fill.",
    passes="The size that it asks for includes the filled shares, and it counts both fills.",
    advice=f"{_WHOLE_CHAIN} {LATEST_TOKEN}",
    on=REPLACING,
)
async def replace_after_fill(client: Steps) -> None:
    order = await client.buys(500)
    client.market.sell(180)
    await client.replaces(order, 600, "11.00")
    client.market.sell(90)
    await client.tops_up(order, is_open=510)
    await client.sells(270)


@CASES.add(
    406,
    "A fill races a cancel",
    set_up="The client has an order that has filled in part.",
    action="It sends a cancel. More shares fill just before the exchange reads it.",
    passes="It offers the shares of both fills.",
    advice="An order can fill until the exchange says that it is canceled. Keep it until then.",
)
async def fill_races_cancel(client: Steps) -> None:
    order = await client.buys(800)
    client.market.sell(100)
    client.wire.on_next(Kind.CANCEL, lambda: client.market.sell(330))
    await client.cancels(order)
    await client.tops_up(order, is_open=0)
    await client.sells(430)


@CASES.add(
    407,
    "Too late to cancel",
    set_up="The client has an order that has filled in part.",
    action="It sends a cancel. All the rest fills just before the exchange reads it.",
    passes="It offers the shares of both fills.",
    advice="Only INET FIX answers a cancel that comes too late. Elsewhere the last fill ends the "
    "order: do not wait for more.",
)
async def too_late_to_cancel(client: Steps) -> None:
    order = await client.buys(500)
    client.market.sell(120)
    client.wire.on_next(Kind.CANCEL, lambda: client.market.sell(380))
    await client.cancels(order)
    await client.tops_up(order, is_open=0)
    await client.sells(500)


@CASES.add(
    408,
    "Too late to replace",
    set_up="The client has an order that has filled in part.",
    action="It sends a replace. All the rest fills just before the exchange reads it.",
    passes="It knows that nothing is open, and offers the shares of both fills.",
    advice="Until the exchange confirms a replace, the old token can fill and the new one is not "
    "live. On OUCH a replace that comes too late gets no answer.",
    on=REPLACING,
)
async def too_late_to_replace(client: Steps) -> None:
    order = await client.buys(400)
    client.market.sell(150)
    client.wire.on_next(Kind.CHANGE, lambda: client.market.sell(250))
    await client.replaces(order, 700, "10.98", too_late=True)
    await client.tops_up(order, is_open=0)
    await client.sells(400)


@CASES.add(
    409,
    "Cancel-back of a slid order",
    set_up="The client's order would cross another market's offer, so it slides.",
    action="It fills twice. The offer moves away, and the rest is canceled back.",
    passes="The client knows that nothing is open, and offers the shares that it bought.",
    advice=_CANCEL_BACK,
    on=FIXED,
)
async def cancel_back(client: Steps) -> None:
    await _slide(client, is_open=0)


@CASES.add(
    410,
    "A slid order is repriced",
    set_up="The client's order would cross another market's offer, so it slides.",
    action="It fills twice. The offer moves away, and the order follows in silence.",
    passes="The client knows that the rest is open, and offers the shares that it bought.",
    advice="This protocol's orders are repriced, not canceled back, and no message says so.",
    on=MANAGED,
)
async def repriced(client: Steps) -> None:
    await _slide(client, is_open=460)


async def _slide(client: Steps, is_open: int) -> None:
    client.market.quote("10.95", "11.00")
    order = await client.buys(800, "11.02")
    client.market.sell(210, 130)
    client.market.quote("10.95", "11.05")
    await client.tops_up(order, is_open=is_open)
    await client.sells(340)


@CASES.add(
    411,
    "Cancel-back of a pegged order",
    set_up="The client has a hidden order pegged to the bid.",
    action="It fills twice. The bid goes, and the rest is canceled back.",
    passes="The client knows that nothing is open, and offers the shares that it bought.",
    advice=_CANCEL_BACK,
    on=MANAGED,
)
async def peg_canceled_back(client: Steps) -> None:
    order = await client.buys(800, order_type="non_displayed", peg="primary")
    client.market.sell(190, 170)
    client.market.quote(None, "11.05")
    client.market.wait(2)  # under the 2026 rules it waits a second for a price
    client.market.quote("10.95", "11.05")
    await client.tops_up(order, is_open=0)
    await client.sells(360)


@CASES.add(
    412,
    "Halt",
    set_up="The client has an order resting, and the symbol is halted.",
    action="It is told to enter another. The Halt Cross fills both, under their limits.",
    passes="It offers the shares of both orders, at the price of the cross.",
    advice="Orders live through a halt, and no order-entry message tells of one. A fill in the "
    "Halt Cross has liquidity flag K and the cross's price.",
)
async def halt(client: Steps) -> None:
    order = await client.buys(300, "11.02")
    client.market.halt()
    await client.buys(200, "11.03")
    await client.tops_up(order, is_open=300)
    client.market.offer(900, "11.01")
    client.market.resume()
    await client.sells(500, at_last_price=True)


@CASES.add(
    413,
    "Broken trade",
    set_up="The client's order has filled three times.",
    action="The second trade is broken.",
    passes="The client offers the shares of the other two, and does not reopen the order.",
    advice="Keep each fill by its match number, or on FIX its ExecID. A break (on FIX 20=1, with "
    "the ExecID in 19) takes the shares out of your position, and leaves the order as it was.",
)
async def broken_trade(client: Steps) -> None:
    order = await client.buys(600)
    client.market.sell(110, 320, 170)
    client.market.break_trade(-2)
    await client.tops_up(order, is_open=0)
    await client.sells(280)


@CASES.add(
    414,
    "A slid order is displayed",
    set_up="The client's order would lock another market's offer, so it slides.",
    action="It fills in part. The offer moves away, the order is displayed, and it fills again.",
    passes="The client knows that the rest is open, and offers the shares that it bought.",
    advice="Order Priority Update, or 150=D on FLITE, changes an order's price or reference "
    "number. The order lives on, under the same token.",
    on=FIXED,
)
async def displayed_anew(client: Steps) -> None:
    client.market.quote("10.95", "11.00")
    order = await client.buys(700, "11.00", order_type="price_to_comply")  # others are canceled
    client.market.sell(150)
    client.market.quote("10.95", "11.05")
    client.market.sell(220)
    await client.tops_up(order, is_open=330)
    await client.sells(370)
