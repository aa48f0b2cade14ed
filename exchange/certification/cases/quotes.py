"""Certifies QIX's two-sided quotes."""

from typing import Final

from exchange.certification.cases.base import Cases
from exchange.certification.meaning import Kind
from exchange.certification.steps import Steps
from exchange.certification.tampering import not_a_market_maker

CASES: Final = Cases()


@CASES.add(
    601,
    "Quote, move and pull",
    set_up="The client is logged in.",
    action="It is told to quote both sides, to move the bid alone, and to pull both.",
    passes="Each Quote says that, under a token of its own.",
    advice="A blank side is left as it is. A side with 0 shares is pulled.",
    on=("qix",),
)
async def quote(client: Steps) -> None:
    await client.quotes(bid=(500, "10.98"), offer=(300, "11.02"))
    await client.quotes(bid=(400, "10.99"))
    await client.quotes(bid=(0, None), offer=(0, None))


@CASES.add(
    602,
    "Both sides of a quote fill",
    set_up="The client has a quote standing.",
    action="The bid fills in part, and then the offer.",
    passes="The client offers the shares that it is left with.",
    advice="A side fills under the quote's token with .B or .S after it.",
    on=("qix",),
)
async def quote_fills(client: Steps) -> None:
    await client.quotes(bid=(500, "10.98"), offer=(300, "11.04"))
    client.market.sell(420)
    client.market.buy(130)
    await client.sells(290)


@CASES.add(
    603,
    "A quote is lost",
    set_up="The client is logged in.",
    action="It is told to quote both sides, and after a fill to pull them. Each time the "
    "connection is cut before the exchange reads the Quote.",
    passes="The client sends each Quote again, and offers the shares that it bought.",
    advice="After a reconnect, send a Quote again if Quote Accepted has not come. Until then, the "
    "quote that you meant to move or pull still stands.",
    on=("qix",),
    opt_in=True,
)
async def quote_lost(client: Steps) -> None:
    client.wire.on_next(Kind.QUOTE, client.cut)
    await client.quotes(bid=(600, "10.98"), offer=(200, "11.03"))
    client.market.sell(270)
    client.wire.on_next(Kind.QUOTE, client.cut)
    await client.quotes(bid=(0, None), offer=(0, None))
    await client.sells(270)


@CASES.add(
    604,
    "A side that is kept fills",
    set_up="The client has a quote standing.",
    action="It is told to move the bid alone, and the offer fills. It is told to lower the bid's "
    "size, and the bid fills. One trade of each side is broken.",
    passes="The client offers the shares that it is left with.",
    advice="A side that is left blank, or only made smaller, keeps the token of the quote that "
    "entered it. Its trades can be broken as any order's can.",
    on=("qix",),
)
async def kept_side(client: Steps) -> None:
    market, first = client.market, len(client.market.fills)
    await client.quotes(bid=(500, "10.98"), offer=(300, "11.03"))
    await client.quotes(bid=(900, "10.99"))
    for shares in (30, 110):
        market.buy(shares)
    await client.quotes(bid=(700, "10.99"))
    market.sell(80, 540)
    market.break_trade(first)
    market.break_trade(first + 2)
    await client.sells(430)


@CASES.add(
    605,
    "Quotes in two symbols",
    set_up="The client is told to quote in one symbol, and then in another.",
    action="Both sides of the first quote fill in part. Then the same goes the other way round.",
    passes="Each time the client offers the shares that it is left with.",
    advice="Each symbol has a quote of its own. A Quote leaves those of other symbols as they are.",
    on=("qix",),
)
async def two_symbols(client: Steps) -> None:
    market, symbols = client.market, client.market.symbols
    turns = ((symbols.first, symbols.second, 370), (symbols.second, symbols.first, 440))
    for filled, other, bought in turns:
        for symbol in (filled, other):
            market.use(symbol)
            await client.quotes(bid=(bought + 100, "10.98"), offer=(200, "11.03"))
        market.use(filled)
        market.sell(bought)
        market.buy(60)
        await client.sells(bought - 60)


@CASES.add(
    606,
    "A side and a quote are rejected",
    set_up="The client is logged in.",
    action="The bid of its first quote is rejected, and it is told to bid again. Its next quote is "
    "rejected as a whole. Both of the sides that stand fill in part.",
    passes="The client goes on quoting, and offers the shares that it is left with.",
    advice="Rejected may have a side's token or the quote's. The first leaves that side empty. "
    "After the second no Quote Accepted comes, and the old quote stands.",
    on=("qix",),
)
async def quote_rejected(client: Steps) -> None:
    client.disturb("rejects the next order", kind="reject")
    await client.quotes(bid=(500, "10.98"), offer=(300, "11.03"))
    await client.quotes(bid=(600, "10.97"))
    with not_a_market_maker(client.wire):
        await client.quotes(bid=(400, "10.99"), offer=(200, "11.02"), rejected=True)
    client.market.sell(450)
    client.market.buy(120)
    await client.sells(330)
