"""Shows how the core's work grows with the number of orders, for each order type and attribute.

Each case is timed at 1x and 10x orders. Linear work gives a ratio of 10, and a ratio above 15
fails. A step that is too quick to judge shows "-". The seconds are those of all steps at 10x.
A case is stopped, and fails, once it has taken a second and 25 times as long as at 1x, or 3 s.

    python scripts/benchmarks/scaling.py [--edition 2026] [--orders 40] [part of a name ...]
"""

import gc
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import inf
from time import thread_time  # the clock of the whole process turns coarse under a timer
from typing import Any

from exchange.core.commands import Cancel, Command, Enter, SetAwayQuote, Tick, TradeNow
from exchange.core.eligibility import TABLE, Attribute
from exchange.core.engine import Engine
from exchange.core.events import Rejected
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.prices import CENT
from exchange.core.quotes import AwayQuote
from exchange.core.rulebook import EDITIONS, Rulebook, Security
from exchange.core.terms import (
    MAX_SHARES,
    SECOND_NS,
    Cross,
    OrderType,
    Peg,
    Side,
    Sweep,
    Terms,
    TimeInForce,
)
from exchange.core.trading_day.schedule import TradingDay

MOST_RATIO = 15
LEAST_S = 0.002  # a step that takes less at 10x is too quick to judge
MOST_S = 3.0  # of CPU time, for one case at one scale
RETRIES = 2  # of a case that fails narrowly, since noise only ever adds time
SYMBOL, MIDDLE = "ZVZZT", 5_000 * CENT
HOUR_NS = 3600 * SECOND_NS
DAY = TradingDay(4 * HOUR_NS, 19 * HOUR_NS // 2, 16 * HOUR_NS, 20 * HOUR_NS)
OTHER = Account("OTHER", "ouch", Policy(Protocol.OUCH))
TAKER = Account("TAKER", "rash", Policy(Protocol.RASH))
SIDES = {1: Side.BUY, -1: Side.SELL}
ON_CLOSE = Terms(time_in_force=TimeInForce.IOC, cross=Cross.CLOSING)

# What each attribute adds to the terms. An attribute that is missing here is an error.
TERMS: dict[Attribute, dict[str, Any]] = {
    Attribute.ORDER_TYPE: {},
    Attribute.IOC: {"time_in_force": TimeInForce.IOC},
    Attribute.ISO: {"sweep": Sweep.ISO},
    Attribute.ATTRIBUTION: {"attributable": True},
    Attribute.MINIMUM_QUANTITY: {"minimum_quantity": 200},
    Attribute.RESERVE: {"max_floor": 100},
    Attribute.PRIMARY_PEG: {"peg": Peg.PRIMARY},
    Attribute.MARKET_PEG: {"peg": Peg.MARKET},
    Attribute.MIDPOINT_PEG: {"peg": Peg.MIDPOINT},
    Attribute.DISCRETION: {"discretion_price": MIDDLE + CENT},
    Attribute.ROUTING: {"route": "SCAN"},
    Attribute.CROSS: {"cross": Cross.CLOSING},
    Attribute.GTC: {"time_in_force": TimeInForce.GTC},
    Attribute.TRADE_NOW: {"trade_now": True},
    Attribute.TRADE_NOW_INSTRUCTION: {},
    Attribute.MIDPOINT_TRADE_NOW_BY_PORT: {},
    Attribute.MIDPOINT_TRADE_NOW_BY_ORDER: {"midpoint_trade_now": True, "peg": Peg.MIDPOINT},
}
# What an order type cannot do without.
NEEDED: dict[OrderType, dict[str, Any]] = {
    OrderType.PRICE_TO_DISPLAY: {"attributable": True},
    OrderType.MIDPOINT_PEG_POST_ONLY: {"peg": Peg.MIDPOINT},
    OrderType.MARKET_MAKER_PEG: {"peg": Peg.PRIMARY, "attributable": True},
    OrderType.IMBALANCE_ONLY: {"time_in_force": TimeInForce.IOC, "cross": Cross.CLOSING},
    OrderType.MIDPOINT_EXTENDED_LIFE: {"peg": Peg.MIDPOINT},
}


class OneDay:
    def trading_day(self, time: int) -> TradingDay:
        return DAY

    def next_midnight(self, time: int) -> int:
        return 24 * HOUR_NS


class Run:
    """One book, and the CPU time of each step that was taken on it."""

    def __init__(self, edition: str) -> None:
        rules, listing = Rulebook(EDITIONS[edition]), Security(SYMBOL, MIDDLE)
        self.now = DAY.close - HOUR_NS // 6
        self.engine = Engine(rules, [listing], 1, OneDay(), self.now)
        self.seconds: dict[str, float] = {}
        self.stopped = False  # for taking too long
        self.rejected = ""  # why the first order that was rejected was
        self.engine.apply(self.quote(0))

    def quote(self, cents_up: int) -> SetAwayQuote:
        middle = MIDDLE + cents_up * CENT
        quote = AwayQuote(middle - 5 * CENT, middle + 5 * CENT)
        return SetAwayQuote(self.now, SYMBOL, "ARCX", quote)

    def order(self, account: Account, sign: int, shares: int, limit: int, terms: Terms) -> Enter:
        side, firm = SIDES[sign], account.name[:4]
        return Enter(self.now, account, b"T", SYMBOL, side, shares, limit, terms, firm)

    def wait(self, ns: int) -> Tick:
        self.now += ns
        return Tick(self.now)

    def apply(self, commands: Iterable[Command]) -> None:
        for command in commands:
            events = self.engine.apply(command)
            if events and type(events[-1]) is Rejected:
                self.rejected = self.rejected or events[-1].reason.why

    def time(self, step: str, commands: Sequence[Command]) -> None:
        began_s = thread_time()
        try:
            self.apply(commands)
        finally:
            self.seconds[step] = thread_time() - began_s


Case = Callable[[Run, int], None]


def account_for(order_type: OrderType, attribute: Attribute) -> Account:
    offered = TABLE[order_type][attribute]
    protocol = Protocol.RASH if Protocol.RASH in offered else Protocol.OUCH
    by_port = attribute is Attribute.MIDPOINT_TRADE_NOW_BY_PORT
    return Account("BENCH", "bench", Policy(protocol, True, midpoint_trade_now=by_port))


def terms_for(order_type: OrderType, attribute: Attribute) -> Terms:
    return Terms(order_type, **NEEDED.get(order_type, {}) | TERMS[attribute])


def every_step(order_type: OrderType, attribute: Attribute, run: Run, count: int) -> None:
    """Take bids of one kind through each step. The book is filled anew after it is emptied."""
    account, terms = account_for(order_type, attribute), terms_for(order_type, attribute)

    def bids() -> list[Enter]:
        limits = [MIDDLE + (2 if terms.peg else -(n % 4)) * CENT for n in range(count)]
        return [run.order(account, 1, 300, limit, terms) for limit in limits]

    def cancels() -> list[Command]:
        return [Cancel(run.now, order_id) for order_id in run.engine.orders]

    run.time("entry", bids())
    if attribute is Attribute.TRADE_NOW_INSTRUCTION:
        run.time("trade now", [TradeNow(run.now, order_id) for order_id in run.engine.orders])
    run.time("quote", [run.quote(1), run.quote(0)])
    run.time("cancel", cancels())
    run.apply([*bids(), run.wait(SECOND_NS)])
    # Only its own kind trades with a Midpoint Extended Life Order, and only a routable order
    # with a Supplemental Order.
    shares, taker = min(300 * count, MAX_SHARES), Terms(time_in_force=TimeInForce.IOC)
    if order_type is OrderType.MIDPOINT_EXTENDED_LIFE:
        taker = terms
    elif order_type is OrderType.SUPPLEMENTAL:
        taker = taker._replace(route="SCAN")
    sweep = run.order(TAKER, -1, shares, MIDDLE - 5 * CENT, taker)
    run.time("sweep", [sweep, run.wait(SECOND_NS)])
    run.apply([*cancels(), run.quote(0), *bids()])
    run.apply([run.order(OTHER, -1, shares, MIDDLE - 5 * CENT, ON_CLOSE)])
    run.time("cross", [run.wait(DAY.close - run.now)])


def market_maker_pegs_with_odd_lots(run: Run, count: int) -> None:
    kind = OrderType.MARKET_MAKER_PEG, Attribute.ORDER_TYPE
    account, terms = account_for(*kind), terms_for(*kind)
    run.time("entry", [run.order(account, 1, 100, MIDDLE, terms) for _ in range(count)])
    odd_lots = [run.order(OTHER, 1, 1, MIDDLE - n % 4 * CENT, Terms()) for n in range(count)]
    run.time("odd lots", odd_lots)


def midpoint_extended_life(apart_ns: int, run: Run, count: int) -> None:
    terms = terms_for(OrderType.MIDPOINT_EXTENDED_LIFE, Attribute.ORDER_TYPE)
    commands: list[Command] = []
    for account, sign in (OTHER, 1), (TAKER, -1):
        for _ in range(count):
            commands += (
                run.wait(apart_ns),
                run.order(account, sign, 100, MIDDLE + sign * CENT, terms),
            )
    run.time("entry", commands)
    run.time("match", [run.wait(SECOND_NS)])


def entering_discretionary_orders(run: Run, count: int) -> None:
    terms = Terms(discretion_price=MIDDLE + CENT)
    run.time("entry", [run.order(TAKER, 1, 100, MIDDLE, terms) for _ in range(count)])


def cases(orders: int) -> Iterator[tuple[str, Case, int]]:
    """Yield each case's name, the case, and its number of orders at 1x."""
    yield "market_maker_pegs_with_odd_lots", market_maker_pegs_with_odd_lots, 100
    yield "midpoint_extended_life_on_both_sides", partial(midpoint_extended_life, 0), 100
    yield "midpoint_extended_life_one_by_one", partial(midpoint_extended_life, 1_000), 15
    yield "entering_discretionary_orders", entering_discretionary_orders, 400
    for order_type, attributes in TABLE.items():
        for attribute in attributes:
            name = f"{order_type}/{attribute.name.lower()}"
            yield name, partial(every_step, order_type, attribute), orders


def time_out(*_: object) -> None:
    raise TimeoutError


def measure(case: Case, count: int, edition: str, most_s: float) -> Run:
    gc.collect()
    run = Run(edition)
    signal.setitimer(signal.ITIMER_VIRTUAL, most_s)
    try:
        case(run, count)
    except TimeoutError:
        run.stopped = True
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return run


def judge(name: str, case: Case, count: int, edition: str) -> bool:
    """Print a case's ratios, and return whether all are within the limit."""
    best: dict[tuple[str, int], float] = {}
    for _ in range(1 + RETRIES):
        most_s = MOST_S
        for scale in 1, 10:
            began_s = thread_time()
            run = measure(case, count * scale, edition, most_s)
            most_s = min(max(1.0, 25 * (thread_time() - began_s)), MOST_S)
            for step, seconds in run.seconds.items():
                best[step, scale] = min(seconds, best.get((step, scale), inf))
            if run.stopped:
                break
        ratios = {
            step: best[step, 10] / max(best[step, 1], 1e-6)
            for step in run.seconds
            if best.get((step, 10), 0) >= LEAST_S
        }
        worst = inf if run.stopped else max(ratios.values(), default=0)
        if not MOST_RATIO < worst < 2 * MOST_RATIO:
            break
    shown = [f"{it} {ratios[it]:.1f}" if it in ratios else f"{it} -" for it in run.seconds]
    verdict = "FAIL" if worst > MOST_RATIO else "ok"
    note = f"  REJECTED: {run.rejected}" if run.rejected else ""
    note += "  STOPPED, so the last ratio is only a lower bound" if run.stopped else ""
    print(f"{verdict:4} {name:52} {sum(run.seconds.values()):5.2f} s  {', '.join(shown)}{note}")
    return worst <= MOST_RATIO


def main() -> int:
    parser = ArgumentParser(description="Time the core at 1x and 10x orders of each kind.")
    parser.add_argument("names", nargs="*", help="run only the cases whose names contain one")
    parser.add_argument("--edition", choices=EDITIONS, default="2019")
    parser.add_argument("--orders", type=int, default=40, help="at 1x, for the table's cases")
    arguments = parser.parse_args()
    names = arguments.names or [""]
    chosen = [it for it in cases(arguments.orders) if any(name in it[0] for name in names)]
    if not chosen:
        parser.error(f"no case has such a name; they are: {' '.join(it[0] for it in cases(0))}")
    signal.signal(signal.SIGVTALRM, time_out)
    gc.freeze()
    gc.disable()
    failed = sum(not judge(*case, arguments.edition) for case in chosen)
    print(f"{failed} of {len(chosen)} cases have a ratio above {MOST_RATIO}.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
