"""What every Opening, Halt and Closing Cross must satisfy. Its price has a test of its own."""

from collections import Counter

from exchange.core import commands
from exchange.core.terms import Cross, OrderType, TimeInForce
from tests.combinations.checks.prices import beyond
from tests.combinations.checks.violation import require

_IN_NO_CROSS = (OrderType.SUPPLEMENTAL, OrderType.MIDPOINT_EXTENDED_LIFE)


def check(printed, fills_and_bids, market, orders):
    """Each fill comes with the national best bid at its time."""
    fills = [fill for fill, _ in fills_and_bids]
    for sign in (1, -1):
        shares = sum(fill.shares for fill in fills if fill.order.sign == sign)
        require(shares == printed.shares, "the cross does not add up")
    sides = Counter(fill.match_number for fill in fills)
    require(all(count == 2 for count in sides.values()), "the cross does not add up")
    if printed.cross is Cross.HALT and printed.shares:
        _check_reopening(printed.price, market)
    for fill in fills:
        limit, terms, side = orders.asked(fill.order)
        require(fill.price == printed.price, "two prices in a cross", fill)
        require(not beyond(fill.order.sign, fill.price, limit), "fill beyond the limit", fill)
        require(_takes_part(terms, printed.cross, market), "not for this cross", fill)
        if market.is_restricted(side) and not fill.displayed:
            require(fill.price > fills_and_bids[0][1], "short sale at the bid in a cross", fill)


def _check_reopening(price, market):
    """Only the operator reopens a symbol outside its collars, and an IPO keeps to its bands."""
    command, collars = market.command, market.collars
    if type(command) is commands.ReleaseIpo and command.expected_price:
        within = -command.lower_band <= price - command.expected_price <= command.upper_band
        require(within, "IPO outside its price bands")
    elif type(command) is commands.Tick and collars:
        outside = beyond(1, price, collars.upper) or beyond(-1, price, collars.lower)
        require(not outside, "reopened outside the collars")


def check_collars(event, market):
    """4120(b)(4)(A)(i)a: two steps of 10% and then steps of 20%, each to the nearest tick."""
    if market.halt_code in ("LUDP", "T7") or market.halt_code.startswith("MWC"):
        return
    reference, last = event.reference_price, market.collars
    percent = 10 if event.extensions < 2 else 20
    step = max(10_000 if reference > 10_000 else 5_000, reference * percent / 100)
    upper, lower = (last.upper, last.lower) if event.extensions else (reference, reference)
    for found, due in (event.upper, upper + step), (event.lower, max(lower - step, 1)):
        require(abs(found - due) <= market.increment(due) / 2 + 1, "wrong collar")


def _takes_part(terms, cross, market):
    if terms.time_in_force is TimeInForce.IOC and terms.cross not in (None, cross, Cross.HALT):
        return False
    left_out = terms.minimum_quantity or terms.order_type is OrderType.MIDPOINT_PEG_POST_ONLY
    return terms.order_type not in _IN_NO_CROSS and not (left_out and market.year >= 2019)
