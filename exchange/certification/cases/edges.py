"""Certifies the edges of each field, and every code that a report can carry."""

from typing import Final

from exchange.certification.cases.base import FIX, FIXED, OUCH, PEGGING, REPLACING, SOUP, Cases
from exchange.certification.counting import COUNTED, counts_every_message
from exchange.certification.meaning import Kind
from exchange.certification.settings import SMALL_ROUND_LOT, Symbols, symbol_size
from exchange.certification.steps import Steps
from exchange.core.events import Canceled, Executed, Rejected
from exchange.core.reasons import BreakCause
from exchange.core.terms import MAX_SHARES

CASES: Final = Cases()

_TOKEN_SIZE: Final = 14
_ANY_CODE: Final = (
    "The message's type says what happened; its code says only why. Nasdaq adds codes, so take "
    "one that you do not know as you take the others."
)


@CASES.add(
    451,
    "The longest symbol",
    set_up="A symbol fills the whole field.",
    action="The client is told to buy it, and the order fills in part.",
    passes="The symbol is whole, and the client offers the shares that it bought.",
    advice="A symbol has up to 8 characters, or 6 on RASH 1.0 and QIX.",
)
async def longest_symbol(client: Steps) -> None:
    symbol, port = client.market.symbols.longest, client.exchange.settings.ports[0]
    if len(symbol) < (size := symbol_size(port.protocol, port.version)):
        client.unproven = f"No symbol has {size} characters. Add one to the file of --config."
    client.market.use(symbol)
    await client.buys(300)
    client.market.sell(170)
    await client.sells(170)


@CASES.add(
    452,
    "The largest size",
    set_up="The client is told to buy 999,999 shares.",
    action="One share fills, and then most of the rest. The exchange cancels what is left.",
    passes="The client knows what is open each time, and offers the shares that it bought.",
    advice="A size has six digits, which is more than two bytes hold.",
)
async def largest_size(client: Steps) -> None:
    order = await client.buys(MAX_SHARES)
    client.market.sell(1, 876_542)
    await client.tops_up(order, is_open=123_456, total=200_000)
    await client.reduces(order, 112_233)
    client.market.cancel(order.order)
    await client.tops_up(order, is_open=0, total=1)
    await client.sells(876_543)


@CASES.add(
    453,
    "The highest and the lowest price",
    set_up="The client is told to buy at 199,999.99, and then at 0.0001.",
    action="Each order fills.",
    passes="The prices are exact, and the client offers its shares at the price of each fill.",
    advice="A price has ten digits, which single precision does not hold. Write it in full, with "
    "no exponent.",
)
async def extreme_prices(client: Steps) -> None:
    for price in ("199999.99", "0.0001"):
        client.market.use(client.market.symbols.second, None, None)
        await client.buys(7, price)
        client.market.sell(7, price=price)
        await client.sells(7, at_last_price=True)


@CASES.add(
    454,
    "Large reference and match numbers",
    set_up="The exchange's numbers jump to near the top of their fields.",
    action="An order fills three times, with match numbers that are nearly alike. The last is "
    "the lowest. The first trade is broken.",
    passes="The client offers the shares of the other two.",
    advice="On OUCH these numbers have 64 bits, which neither 32 bits nor a double holds. On RASH "
    "they have nine digits. On FIX they are text. They need not increase.",
)
async def large_numbers(client: Steps) -> None:
    least, step = (2**62, 2**32) if client.protocol in OUCH else (900_000_000, 10_000_000)
    client.market.skip_numbers(least)
    await client.buys(900)
    unused = client.exchange.sequencer.engine.state.match_number + 1
    client.market.skip_numbers(unused + step - 1)
    client.market.sell(110, 230)
    with client.market.matching_from(unused):
        client.market.sell(340)
    client.market.break_trade(-3)
    await client.sells(570)


@CASES.add(
    455,
    "Every liquidity flag",
    set_up="The client has an order resting.",
    action="It fills once with each liquidity flag.",
    passes="The client offers the shares of all the fills.",
    advice=_ANY_CODE,
)
async def liquidity_flags(client: Steps) -> None:
    order, flags = await client.buys(900), client.codes.of(Executed)
    for flag in flags:
        client.codes.put_on_next(Executed, flag)
        client.market.sell(11)
    await client.tops_up(order, is_open=900 - 11 * len(flags))
    await client.sells(11 * len(flags))


@CASES.add(
    456,
    "Every cancel reason",
    set_up="The client has an order resting.",
    action="The exchange cancels it, and each order after it, each time for another reason.",
    passes="The client knows each time that nothing is open.",
    advice=_ANY_CODE,
)
async def cancel_reasons(client: Steps) -> None:
    order = await client.buys(100)
    for total, reason in enumerate(client.codes.of(Canceled), 201):
        client.codes.put_on_next(Canceled, reason)
        client.market.cancel(order.order)
        order = await client.tops_up(order, is_open=0, total=total)


@CASES.add(
    457,
    "Every reject reason",
    set_up="The client is logged in.",
    action="The exchange rejects one order for each reason.",
    passes="The client knows each time that nothing is open, and sends no order again.",
    advice=_ANY_CODE,
)
async def reject_reasons(client: Steps) -> None:
    order, is_open = await client.buys(100), 100
    for total, reason in enumerate(client.codes.of(Rejected), 201):
        client.disturb("rejects the next order", kind="reject")
        client.codes.put_on_next(Rejected, reason)
        order, is_open = await client.tops_up(order, is_open, total, rejected=True), 0
    await client.tops_up(order, is_open=0)


@CASES.add(
    458,
    "Every reason for a break",
    set_up="The client's order has filled five times, and is still open.",
    action="Four of the trades are broken, each for another reason.",
    passes="The client does not reopen the shares, and offers those of the trade that stands.",
    advice=_ANY_CODE,
)
async def break_reasons(client: Steps) -> None:
    order = await client.buys(900)
    client.market.sell(170, 10, 20, 40, 80)
    for back, cause in enumerate(BreakCause, 1):
        client.market.break_trade(-back, cause)
    await client.tops_up(order, is_open=580)
    await client.sells(170)


@CASES.add(
    459,
    "A fund's execution and its correction",
    set_up="The client has an order resting.",
    action="One fill comes as Executed with Reference Price. Another is followed by a Trade "
    "Correction, in the revisions that have it. A third, again with Reference Price, is broken. "
    f"{COUNTED}",
    passes="The client counts each fill once, and takes the broken one back.",
    advice="G is an execution. F restates one that you have had. Nasdaq sends them for funds that "
    "are priced off net asset value; if you trade none, leave the case out.",
    on=("ouch42", "rash"),
)
async def fund_messages(client: Steps) -> None:
    order = await client.buys(700)
    for letters, shares in (("G", 130), ("EF", 250), ("G", 60)):
        client.codes.send_next_fill_as(letters)
        client.market.sell(shares)
    client.market.break_trade(-1)
    await client.tops_up(order, is_open=260)
    await client.sells(380)
    await counts_every_message(client)


@CASES.add(
    460,
    "Packets that are not messages",
    set_up="The client has an order resting.",
    action="A long Debug packet and a heartbeat come between two fills. Then the line is cut.",
    passes="The client counts neither packet as a message, and so misses no fill.",
    advice="Only Sequenced Data packets have sequence numbers. Pass over a Debug packet. A "
    "packet's length has two bytes.",
    on=SOUP,
)
async def other_packets(client: Steps) -> None:
    await client.buys(800)
    client.market.sell(120)
    client.send_unsequenced_packets()
    client.market.sell(130)
    await client.buys(100, "10.97")
    client.cut()
    client.market.sell(140)
    await client.reconnects(missed=True)
    await client.sells(390)


@CASES.add(
    461,
    "A round lot of 40",
    set_up="A symbol has a round lot of 40 shares.",
    action="The client is told to enter an order for three round lots, and one fills.",
    passes="The size is not rounded to hundreds, and the client offers the shares that it bought.",
    advice="A round lot is 100, 40, 10 or 1 shares, by the symbol's price.",
    needs=lambda settings: bool(Symbols.of(settings).small_lot),
)
async def small_round_lot(client: Steps) -> None:
    lot = SMALL_ROUND_LOT
    client.market.use(client.market.symbols.small_lot, "299.90", "300.10")
    order = await client.buys(3 * lot, "300.00")
    client.market.sell(lot, price="300.00")
    await client.tops_up(order, is_open=2 * lot)
    await client.sells(lot, at_last_price=True)


@CASES.add(
    462,
    "A replace at the edges",
    set_up="The client has an order for one share.",
    action="It is told to replace it with 999,999 at 0.0001, and then at 199,999.99. Most fill.",
    passes="Each replace is exact. The client knows what is open, and what it paid.",
    advice="A replace and its answer carry sizes and prices as large and as fine as an order's.",
    on=REPLACING,
)
async def extreme_replaces(client: Steps) -> None:
    client.market.use(client.market.symbols.second, None, None)
    order = await client.buys(1)
    for price in ("0.0001", "199999.99"):
        await client.replaces(order, MAX_SHARES, price)
    client.market.sell(765_432, price=price)
    await client.tops_up(order, is_open=234_567, total=300_000)
    await client.sells(765_432, at_last_price=True)


@CASES.add(
    463,
    "Large sizes in other fields",
    set_up="The client has a large short sale resting.",
    action="Self-match prevention takes 123,400 shares off it. The client is told to send a large "
    "minimum quantity, and where the protocol can, a large reserve order and modify.",
    passes="Each size is exact, and the client knows what is open.",
    advice="Every field that holds a size may have six digits.",
)
async def other_large_sizes(client: Steps) -> None:
    sale = await client.enters("sell_short", 900_000, "11.02")
    if client.protocol in FIXED:
        await client.marks(sale, "sell_short_exempt")
    await client.buys(123_400, "11.02")
    await client.tops_up(sale, is_open=776_600, total=950_000)
    await client.buys(MAX_SHARES, order_type="non_displayed", minimum_quantity=999_900)
    if client.protocol in PEGGING:
        await client.buys(MAX_SHARES, "10.98", max_floor=999_800)


@CASES.add(
    464,
    "Text that looks like tags",
    set_up="The exchange will reject the next order.",
    action="The reject's Text (58) quotes tags, among them some that begin and end a message.",
    passes="The client knows that none of the order is open.",
    advice="Text is free. A field ends only at SOH, and its tag at the first equals sign. Find the "
    "end of a message by BodyLength (9), or by SOH and then 10=.",
    on=FIX,
)
async def text_like_tags(client: Steps) -> None:
    client.disturb("rejects the next order", kind="reject")
    client.codes.put_on_next(Rejected, "O 8=FIX.4.2 35=D 39=0 150=0 151=400 110=200")
    await client.tops_up(await client.buys(400, rejected=True), is_open=0)


@CASES.add(
    465,
    "The longest token",
    set_up="Two refs have 14 characters, and differ only in the last.",
    action="The client is told to enter both orders, and the second fills in part.",
    passes="It knows what each has open. That proves its tokens only if it uses the refs as such.",
    advice="A token has 14 characters, and all of them count.",
    opt_in=True,
)
async def longest_token(client: Steps) -> None:
    client.lengthen_refs(_TOKEN_SIZE)
    first, second = await client.buys(300, "10.98"), await client.buys(500)
    client.market.sell(140)
    await client.tops_up(first, is_open=300)
    await client.tops_up(second, is_open=360)
    await client.sells(140)
    sent = (request.meaning for request in client.wire.sent(Kind.ENTER))
    if not any(second.ref in (each.token, each.label) for each in sent):
        client.unproven = "The client does not use the refs as its tokens."


@CASES.add(
    466,
    "A fill at half a cent",
    set_up="The midpoint is 10.995.",
    action="The client's midpoint order fills. It is told to sell at that price, which the "
    "exchange rejects, and then at a whole cent.",
    passes="The first sale has the price of the fill, to the half cent.",
    advice="Orders of $1 or more are priced in cents, but their executions need not be.",
    opt_in=True,
)
async def half_cent(client: Steps) -> None:
    client.market.quote("10.95", "11.04")
    await client.buys(300, "11.02", order_type="non_displayed", peg="midpoint")
    client.market.sell(300)
    await client.sells(300, at_last_price=True, rejected=True)
    await client.sells(300)
