"""Certifies QIX's two-sided quotes."""

from typing import Final

from exchange.certification.cases.base import Cases
from exchange.certification.meaning import Kind
from exchange.certification.steps import Steps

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
