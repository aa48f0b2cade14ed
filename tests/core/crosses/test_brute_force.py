"""Each cross against a search of every price, written from the four steps of the rule."""

from collections import Counter, namedtuple
from random import Random

import pytest

from exchange.core.events import ExecutedInCross
from exchange.core.events.market import Crossed
from protocols.prices import format_price
from tests.support.market import Market

CENTER, TICK = 110_000, 100
# `kind` is "cross", "imbalance", "displayed" or "hidden". A market order's price is None.
Lot = namedtuple("Lot", "name sign shares price kind")


def random_lots(rng, cross):
    """In time order. The resting ones do not meet, and give Nasdaq a quote."""

    def resting(sign, kind, shares):
        return sign, shares, CENTER - sign * TICK * rng.randint(sign > 0, 4), kind

    lots = [resting(sign, "displayed", 100) for sign in (1, -1)]
    for _ in range(rng.randint(1, 12)):
        sign, shares = rng.choice([1, -1]), rng.choice([100, 100, 200, 300, 550])
        kind = rng.choice(["cross"] * 4 + ["imbalance", "imbalance", "displayed", "hidden"])
        price = CENTER + TICK * rng.randint(-6, 6)
        if kind in ("displayed", "hidden"):
            lots.append(resting(sign, kind, shares))
        elif kind == "imbalance" and cross != "halt":
            lots.append((sign, shares, price, kind))
        else:
            lots.append((sign, shares, None if rng.random() < 0.25 else price, "cross"))
    rng.shuffle(lots)
    lots.sort(key=lambda lot: cross == "halt" and lot[3] == "cross")  # those come in the halt
    return [Lot(f"o{number}", *lot) for number, lot in enumerate(lots)]


def run(lots, cross):
    market = Market().start(
        at={"opening": "09:27:59", "closing": "15:54:59", "halt": "12:00"}[cross]
    )
    for lot in lots:
        terms = (
            {"cross": cross, "time_in_force": "ioc"} if lot.kind in ("cross", "imbalance") else {}
        )
        if cross == "halt" and terms and not market.book.halted:
            market.halt()
        if lot.price is None:
            terms["peg"] = "market"
        kind = {"imbalance": "imbalance_only", "hidden": "non_displayed"}.get(lot.kind)
        enter = market.buy if lot.sign > 0 else market.sell
        price = lot.price and format_price(lot.price)
        enter(lot.name, lot.shares, price, kind or "price_to_comply", **terms)
    if cross == "halt":
        market.halt()
        market.resume()
    else:
        market.clock("09:30" if cross == "opening" else "16:00")
    (printed,) = (event for event in market.events if isinstance(event, Crossed))
    fills = Counter()
    for event in market.events:
        if isinstance(event, ExecutedInCross):
            fills[event.order.token.decode()] += event.shares
    return printed.price, fills


def queue(lots, sign, price, cross):
    """The willing orders of a side in priority, each with the shares that it may trade."""

    def willing(side):
        return [x for x in lots if x.sign == side and side * (x.price or price) >= side * price]

    def priority(lot):
        if lot.price is None:
            return (0,)
        return (
            1,
            -sign * lot.price,
            lot.kind == "hidden" and (cross == "halt" or lot.price == price),
        )

    to_offset = sum(lot.shares for lot in willing(-sign) if lot.kind == "cross")
    for lot in sorted(willing(sign), key=priority):
        shares = min(lot.shares, to_offset) if lot.kind == "imbalance" else lot.shares
        to_offset -= shares if lot.kind == "imbalance" else 0
        yield lot, shares


def outcome(lots, price, cross):
    """Shares executed, the imbalance, whether an order at this limit is left, and the fills."""
    queues = {sign: list(queue(lots, sign, price, cross)) for sign in (1, -1)}
    totals = {sign: sum(shares for _, shares in queues[sign]) for sign in queues}
    volume, imbalance, fills = min(totals.values()), 0, Counter()
    for sign, side in queues.items():
        left = volume
        for lot, shares in side:
            fills[lot.name] = min(shares, left)
            left -= fills[lot.name]
        on_cross = sum(lot.shares for lot, _ in side if lot.kind == "cross" or cross == "halt")
        imbalance = max(imbalance, on_cross - totals[-sign])
    unexecuted = any(lot.price == price and fills[lot.name] < lot.shares for lot in lots)
    return volume, imbalance, unexecuted, +fills


def search(lots, cross):
    """The price, the fills, and which step decided."""
    quote = {
        sign: sign * max(sign * x.price for x in lots if (x.sign, x.kind) == (sign, "displayed"))
        for sign in (1, -1)
    }
    lots = [
        x._replace(price=x.sign * min(x.sign * x.price, x.sign * quote[x.sign]))
        if x.kind == "imbalance"
        else x
        for x in lots
    ]
    anchor = CENTER if cross == "halt" else (quote[1] + quote[-1]) // 2
    limits = [lot.price for lot in lots if lot.price]
    prices = {*range(min(limits), max(limits) + 1, TICK), anchor}
    at = {price: outcome(lots, price, cross) for price in prices}
    steps = (
        lambda price: at[price][0],
        lambda price: -at[price][1],
        lambda price: at[price][2],
        lambda price: (-abs(price - anchor), price),
    )
    for step, merit in enumerate(steps, 1):
        best = max(map(merit, prices))
        prices = [price for price in prices if merit(price) == best]
        if len(prices) == 1:
            return (prices[0], at[prices[0]][3], step) if at[prices[0]][0] else (0, Counter(), 0)
    raise AssertionError("the last step leaves no tie")


@pytest.mark.parametrize("cross", ["opening", "closing", "halt"])
def test_a_search_of_every_price_agrees_with_the_cross(cross):
    deciding = set()
    for seed in range(80):
        lots = random_lots(Random(f"{cross} {seed}"), cross)
        price, fills, step = search(lots, cross)
        assert run(lots, cross) == (price, fills), (seed, lots)
        deciding.add(step)
    assert deciding == {0, 1, 2, 3, 4}, "the books should try each step, and no cross at all"
