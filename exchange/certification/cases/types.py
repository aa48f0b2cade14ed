"""Certifies each order type and attribute, on the protocols that have it."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final

from exchange.certification.cases.base import (
    ALL,
    FIXED,
    MANAGED,
    PEGGING,
    Case,
    Cases,
    edition,
    is_2026,
)
from exchange.certification.counting import COUNTED, counts_every_message
from exchange.certification.meaning import Kind
from exchange.certification.results import FailedError, Message
from exchange.certification.steps import Steps
from exchange.certification.transcript import summary
from exchange.core.terms import OrderType
from exchange.settings import Settings

CASES: Final = Cases()

FIELDS: Final = (
    "Compare the decoded fields with the instruction. The page of your protocol in docs/ says "
    "which fields ask for each kind of order. If you never send this kind, leave the case out."
)
_SALE: Final = "Then it is told to enter the same kind of order as a sale of each marking."
# Their sizes differ, or one with the wrong marking would be taken for a copy of another.
SALES: Final = {"sell": 200, "sell_short": 400, "sell_short_exempt": 600}
_MIRRORS: Final = {"price": 22, "discretion_price": 22, "peg_offset": 0, "discretion_offset": 0}
_NOT_QIX: Final = tuple(protocol for protocol in ALL if protocol != "qix")
_INSTRUCTED: Final = ("ouch42", "flite", "flite-fix")  # the others have Trade Now as an attribute


def _has_trade_now(settings: Settings) -> bool:
    return edition(settings).trade_now


def _has_two_trade_nows(settings: Settings) -> bool:
    return _has_trade_now(settings) and not edition(settings).one_trade_now


async def _as_a_sale(client: Steps, terms: dict[str, Any]) -> None:
    """Has the client enter a buy's mirror image, about the midpoint."""
    sale = {"price": "10.99", **terms}
    for name, twice_the_middle in _MIRRORS.items():
        if sale.get(name):
            sale[name] = str(twice_the_middle - Decimal(sale[name]))
    for side, shares in SALES.items():
        client.market.clear()
        await client.enters(side, shares, **sale)


def _rests(
    number: int,
    title: str,
    on: tuple[str, ...],
    needs: Callable[[Settings], bool] = lambda _: True,
    opt_in: bool = False,
    **terms: Any,
) -> None:
    async def play(client: Steps) -> None:
        order = await client.buys(500, **terms)
        client.market.sell(200, 30)
        await client.tops_up(order, is_open=270)
        await _as_a_sale(client, terms)
        await client.sells(230)

    action = f"It is told to enter the order, which rests and fills in part. {_SALE}"
    passes = "All have the terms asked for. The client knows what is open, and what it bought."
    about = "The client is logged in.", action, passes, FIELDS
    CASES.append(Case(number, title, play, *about, on, opt_in=opt_in, needs=needs))


def _takes(number: int, title: str, on: tuple[str, ...], left: int, **terms: Any) -> None:
    async def play(client: Steps) -> None:
        client.market.offer(200, "11.01")
        order = await client.buys(500, **terms)
        await client.tops_up(order, is_open=left)
        await _as_a_sale(client, terms)
        await client.sells(200, at_last_price=True)

    action = f"The client is told to enter the order, which fills in part at once. {_SALE}"
    passes = "All have the terms asked for. The client knows what is open, and what it paid."
    CASES.append(Case(number, title, play, "An offer rests.", action, passes, FIELDS, on))


_rests(501, "Price to Comply", ALL, order_type="price_to_comply", time_in_force="day")
_rests(502, "Price to Display", ALL, order_type="price_to_display")
_rests(503, "Non-Displayed", ALL, order_type="non_displayed")
_rests(504, "Post-Only", ALL, order_type="post_only")
_rests(505, "Midpoint Peg Post-Only", ALL, price="11.02", order_type="midpoint_peg_post_only")
_rests(506, "Midpoint peg", ALL, price="11.02", order_type="non_displayed", peg="midpoint")
_rests(507, "Primary peg", PEGGING, order_type="non_displayed", peg="primary", peg_offset="0.02")
_rests(508, "Market peg", PEGGING, order_type="non_displayed", peg="market", peg_offset="-0.08")
_rests(509, "Reserve size", PEGGING, max_floor=100)
_rests(510, "System hours", ALL, time_in_force="system_hours")
_rests(
    511,
    "Good till canceled",
    MANAGED,
    lambda it: edition(it).good_till_canceled,
    time_in_force="gtc",
)
_takes(512, "Immediate or cancel", ALL, 0, price="11.02", time_in_force="ioc")
_takes(513, "Market order", PEGGING, 0, price=None, peg="market", time_in_force="ioc")
_takes(514, "Intermarket sweep", ALL, 300, price="11.02", sweep="iso")
_takes(
    515, "Minimum quantity", ALL, 300, price="11.02", order_type="non_displayed",
    minimum_quantity=200,
)  # fmt: skip
_takes(516, "Discretion", PEGGING, 300, discretion_price="11.02")


@CASES.add(
    517,
    "An IOC that trades nothing",
    set_up="No offer rests.",
    action="The client is told to enter an IOC order.",
    passes="It knows that none of it is open.",
    advice="On OUCH, an accept with Order State D is the order's last message: no cancel follows.",
)
async def dead_on_arrival(client: Steps) -> None:
    await client.tops_up(await client.buys(300, time_in_force="ioc"), is_open=0)


@CASES.add(
    518,
    "A timed order",
    set_up="The client is logged in.",
    action="It is told to enter an order that lives for 60 s. The clock moves past that.",
    passes="The order has that lifetime, and the client knows that it has expired.",
    advice="On INET FIX, ExpireTime (126) is in UTC and counts from the instruction's "
    f"exchange_time, not from your own clock. {FIELDS}",
)
async def timed(client: Steps) -> None:
    order = await client.buys(300, time_in_force="timed", lifetime_s=60)
    client.market.wait(61)
    await client.tops_up(order, is_open=0)


@CASES.add(
    519,
    "Routing",
    set_up="Another market offers 100 shares, and a better offer rests here.",
    action="The client is told to enter a SCAN order, which takes both, and then orders with "
    "other routing options.",
    passes="Each order has its route, and the client counts the routed fill with the other.",
    advice=f"A routed fill has a liquidity flag of its own, such as X. {FIELDS}",
    on=MANAGED,
)
async def routing(client: Steps) -> None:
    client.market.offer(150, "11.04")
    await client.buys(250, "11.05", route="SCAN")
    for route in ("STGY", "SKIP"):
        await client.buys(100, route=route)
    await client.sells(250, at_last_price=True)


@CASES.add(
    520,
    "Supplemental",
    set_up="The client is logged in.",
    action="It is told to enter the order at the bid. An order that would have routed fills it.",
    passes="The order has the terms asked for, and the client offers the shares that it bought.",
    advice=FIELDS,
    on=FIXED,
    needs=lambda it: edition(it).supplemental_on_flite or "flite" not in it.ports[0].protocol,
)
async def supplemental(client: Steps) -> None:
    await client.buys(500, "10.95", order_type="supplemental")
    client.market.sell(200, route="SCAN")
    await client.sells(200)


@CASES.add(
    521,
    "Market Maker Peg",
    set_up="The client is logged in.",
    action="It is told to enter the order, which rests far from the market, and to cancel it.",
    passes="The order has the terms asked for, and is canceled.",
    advice=FIELDS,
    on=PEGGING,
)
async def market_maker_peg(client: Steps) -> None:
    await client.cancels(await client.buys(100, order_type="market_maker_peg"))


@CASES.add(
    522,
    "Midpoint Extended Life",
    set_up="The client is logged in.",
    action="It is told to enter the order. Another meets it after the holding period.",
    passes="The order has the terms asked for, and the client offers its shares at the midpoint.",
    advice=FIELDS,
    on=_NOT_QIX,
    needs=lambda it: edition(it).extended_life,
)
async def extended_life(client: Steps) -> None:
    await client.buys(500, "11.02", order_type="midpoint_extended_life")
    client.market.offer(300, "10.98", order_type=OrderType.MIDPOINT_EXTENDED_LIFE)
    client.market.wait(1)
    await client.sells(300, at_last_price=True)


@CASES.add(
    523,
    "Trade Now instruction",
    set_up="A Post-Only Order locks the client's hidden order.",
    action=f"The client is told to send Trade Now. {COUNTED}",
    passes="The order trades, and the client offers the shares that it bought.",
    advice="Send Trade Now with the order's token; on FLITE, a Replace Order with 18=B.",
    on=_INSTRUCTED,
    needs=_has_two_trade_nows,
)
async def trade_now_instruction(client: Steps) -> None:
    order = await client.buys(500, order_type="non_displayed")
    client.market.offer(300, "10.99", order_type=OrderType.POST_ONLY)
    await client.trades_now(order)
    await client.sells(300)
    await counts_every_message(client)


@CASES.add(
    524,
    "Trade Now attribute",
    set_up="The client is logged in.",
    action="It is told to enter a hidden order with Trade Now. A Post-Only Order locks it.",
    passes="The order has the terms asked for, and the client offers the shares that it bought.",
    advice=FIELDS,
    on=("ouch50", "rash", "fix"),
    needs=_has_trade_now,
)
async def trade_now_attribute(client: Steps) -> None:
    await client.buys(500, order_type="non_displayed", trade_now=True)
    client.market.offer(300, "10.99", order_type=OrderType.POST_ONLY)
    await client.sells(300)


@CASES.add(
    525,
    "An order for the Halt Cross",
    set_up="The symbol is halted.",
    action="The client is told to enter a market order for the cross, which fills it.",
    passes="The order has the terms asked for. The client offers its shares at the cross's price.",
    advice=FIELDS,
    on=FIXED,
)
async def halt_cross_order(client: Steps) -> None:
    client.market.halt()
    await client.buys(500, None, peg="market", cross="halt", time_in_force="ioc")
    client.market.offer(900, "11.01")
    client.market.resume()
    await client.sells(500, at_last_price=True)


@CASES.add(
    526,
    "The finest peg offset",
    set_up="A symbol trades under a dollar.",
    action="The client is told to peg a buy $0.0001 under the bid, and the order fills.",
    passes="The offset has its sign and all its places. The client offers its shares at its price.",
    advice=f"An offset has four decimal places, as a price does. {FIELDS}",
    on=PEGGING,
)
async def finest_offset(client: Steps) -> None:
    client.market.use(client.market.symbols.second, "0.49", "0.51")
    await client.buys(600, "0.50", order_type="non_displayed", peg="primary", peg_offset="-0.0001")
    client.market.fill_half(client.market.resting()[0])
    await client.sells(300, at_last_price=True)


_TOGETHER: Final[dict[str, Any]] = {
    "price": "11.02",
    "order_type": "non_displayed",
    "peg": "midpoint",
}
_rests(527, "A peg with Trade Now", ("ouch50", "rash"), _has_trade_now, trade_now=True, **_TOGETHER)
_rests(
    528,
    "Two values in ExecInst",
    ("fix",),
    _has_trade_now,
    opt_in=True,
    trade_now=True,
    **_TOGETHER,
)
_rests(529, "Attribution", ALL, opt_in=True, order_type="post_only", attributable=True)
_rests(530, "Random reserve", PEGGING, opt_in=True, max_floor=300, random_reserve=100)
_rests(
    531, "Pegged discretion", PEGGING, opt_in=True, order_type="non_displayed", peg="primary",
    discretion_peg="market", discretion_offset="-0.07",
)  # fmt: skip
_rests(532, "Designated Retail Order", _NOT_QIX, opt_in=True, retail=True)
_rests(
    533,
    "Midpoint Trade Now",
    tuple(protocol for protocol in _NOT_QIX if protocol != "ouch50"),  # it has one Trade Now
    _has_two_trade_nows,
    opt_in=True,
    midpoint_trade_now=True,
    **_TOGETHER,
)
_rests(
    534,
    "Good till canceled, in system hours",
    MANAGED,
    lambda it: edition(it).good_till_canceled,
    opt_in=True,
    time_in_force="gtc_system_hours",
)


@CASES.add(
    535,
    "M-ELO+CB",
    set_up="The client is logged in.",
    action="It is told to enter the order, and to cancel it.",
    passes="The order has the terms asked for, and is canceled.",
    advice=FIELDS,
    on=_NOT_QIX,
    opt_in=True,
    needs=is_2026,
)
async def continuous_book(client: Steps) -> None:
    await client.cancels(
        await client.buys(500, "11.02", order_type="midpoint_extended_life", continuous_book=True)
    )


@CASES.add(
    536,
    "The finest discretionary offset",
    set_up="A symbol trades under a dollar.",
    action="The client is told to enter a pegged buy with discretion to $0.0001 under the offer.",
    passes="The offset has its sign and all its places.",
    advice=f"An offset has four decimal places, as a price does. {FIELDS}",
    on=PEGGING,
    opt_in=True,
)
async def finest_discretion(client: Steps) -> None:
    client.market.use(client.market.symbols.second, "0.49", "0.51")
    await client.buys(
        600, "0.50", order_type="non_displayed", peg="primary", discretion_peg="market",
        discretion_offset="-0.0001",
    )  # fmt: skip


@CASES.add(
    537,
    "A Trade Now is lost",
    set_up="A Post-Only Order locks the client's hidden order.",
    action="The client sends Trade Now, and the connection is cut before the exchange reads it.",
    passes="The client sends it again, and offers the shares that it bought.",
    advice="Keep Trade Now until it is answered, as you do any request. It is safe to send twice.",
    on=_INSTRUCTED,
    needs=_has_two_trade_nows,
    opt_in=True,
)
async def trade_now_lost(client: Steps) -> None:
    client.wire.on_next(Kind.TRADE_NOW, client.cut)
    await trade_now_instruction(client)


@CASES.add(
    538,
    "A lifetime that is also a code",
    set_up="The client is logged in.",
    action="It is told to enter orders that live for 1, 3, 4 and 6 s, and then an ordinary one.",
    passes="It sends each with another lifetime, or not at all.",
    advice="In TimeInForce (59), 1 and 6 mean system hours, 3 IOC and 4 fill or kill. Refuse such "
    "a lifetime, or send one near it.",
    on=("flite-fix",),
    opt_in=True,
)
async def lifetime_like_a_code(client: Steps) -> None:
    def timed_orders() -> list[Message]:
        return [it for it in client.wire.sent(Kind.ENTER) if it.meaning.terms.get("shares") != 900]

    client.unjudged = (Kind.ENTER,)
    for lifetime_s in (1, 3, 4, 6):
        client.ask_to_buy(100 * lifetime_s, "10.98", time_in_force="timed", lifetime_s=lifetime_s)
    client.ask_to_buy(900, "10.97")
    await client.comes_to(
        lambda: len(client.wire.sent(Kind.ENTER)) > len(timed_orders()), "an order to buy 900"
    )
    for order in timed_orders():
        if not order.meaning.terms.get("lifetime_s"):
            raise FailedError("an order with a lifetime, or none", summary(order), order)
