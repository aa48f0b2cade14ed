"""Turns an order with no price into one that trades at the market.

Nasdaq has no market order outside the crosses, so this sends what a broker would: an IOC order
with a limit some way through the NBBO.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any, Final

from exchange.clients import Order
from exchange.core.terms import OrderType, Side, Sweep, TimeInForce
from exchange.inputs.text import InputError

_ROUTING_PROTOCOLS: Final = ("rash", "fix", "qix")
# As far as the collar of Rule 4703(d) lets a Market Peg go. That is inside Limit Order Protection.
_COLLAR: Final = Decimal("0.05")
_LEAST_COLLAR: Final = Decimal("0.25")
_STEP: Final = Decimal("0.05")  # a valid increment in every symbol
_HIGHEST: Final = Decimal("199999.95")  # the last such step under Rule 4703(c)'s highest price


def lacks_price(order: Order) -> bool:
    is_plain = order.order_type == OrderType.PRICE_TO_COMPLY
    return is_plain and order.price is None and order.peg is None


def at_market(
    order: Order, protocol: str, symbol: Mapping[str, Any], book: Mapping[str, Any]
) -> tuple[Order, str]:
    """Return the order to send, and a sentence that says how it trades at the market."""
    sign, side, name = (1, "ask", "offer") if order.side == Side.BUY else (-1, "bid", "bid")
    entries = book[f"{side}s"]
    # Odd lots and hidden orders can be traded with, though they make no NBBO.
    quote = book["nbbo"][side] or (entries[0]["ranked_price"] if entries else None)
    if quote is None:
        raise InputError(f"nothing was sent: {order.symbol} {_why_no_market(symbol, name)}")
    best = Decimal(quote)
    limit = _limit(best, sign)
    order = replace(order, price=limit, time_in_force=TimeInForce.IOC)
    how = f"at the market: an IOC order with a limit of {limit}, as the best {name} is {quote}"
    if order.route or order.sweep:
        return order, how
    at_best = sum(
        it["shares"] for it in entries if sign * Decimal(it["ranked_price"]) <= sign * best
    )
    if protocol in _ROUTING_PROTOCOLS:
        return replace(order, route="SCAN"), f"{how}; it routes (SCAN) to any better price"
    if not entries:
        return order, f"{how}; Nasdaq has no {name} and this port does not route, as RASH would"
    if at_best >= order.shares or book["nbbo"][side] is None:
        return order, how
    why = f"Nasdaq has {at_best} shares at that price and this port does not route"
    return replace(order, sweep=Sweep.ISO), f"{how}; {why}, so it is an ISO, which may pay more"


def _why_no_market(symbol: Mapping[str, Any], name: str) -> str:
    if symbol["phase"] == "closed":
        return "is not trading, as the exchange is closed; `openbell clock` moves the time"
    if symbol["state"] != "trading":
        return "is halted or paused; `openbell resume` reopens it"
    return f"has no {name} to trade with; give a price, or set a quote with `openbell quote`"


def _limit(best: Decimal, sign: int) -> Decimal:
    furthest = min(best + sign * max(best * _COLLAR, _LEAST_COLLAR), _HIGHEST)
    steps = (furthest / _STEP).to_integral_value(ROUND_FLOOR if sign > 0 else ROUND_CEILING)
    return (steps * _STEP).quantize(_STEP) if steps > 0 else min(best, _STEP)
