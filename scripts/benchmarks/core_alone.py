"""The measures that need no network: commands go straight to the core."""

import gc
import tracemalloc
from collections.abc import Iterable
from time import process_time

from flow import CLOSE, SYMBOL

from exchange.core.commands import Enter, SetAwayQuote
from exchange.core.engine import Engine
from exchange.core.events import Repriced
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.prices import CENT
from exchange.core.quotes import AwayQuote
from exchange.core.rulebook import Rulebook, Security
from exchange.core.terms import OrderType, Peg, Side, Terms

FIXED = Account("BENCH", "ouch42", Policy(Protocol.OUCH))
MANAGED = Account("BENCH", "rash", Policy(Protocol.RASH))
PLAIN = (Terms(), Terms(OrderType.NON_DISPLAYED))
PEGS = {
    "primary": Terms(peg=Peg.PRIMARY),
    "midpoint": Terms(OrderType.NON_DISPLAYED, peg=Peg.MIDPOINT),
}


def pegs_us(terms: Terms, count: int) -> tuple[float, float]:
    """Time entering this many pegged orders, and then moving the quote that they follow."""
    engine = _new_engine()
    engine.apply(_quote(0))
    orders = [
        Enter(0, MANAGED, b"%d" % n, SYMBOL, Side.BUY, 100, 0, terms, "") for n in range(count)
    ]
    entering_us = _cost_us(engine, orders)
    moving_us = _cost_us(engine, [_quote(1)])
    assert sum(type(event) is Repriced for event in engine.state.events) == count
    return entering_us, moving_us


def quote_change_us(resting: int, changes: int) -> float:
    """Time one away quote change, over resting orders that do not depend on the quote."""
    engine = _fill(_new_engine(), resting)
    return _cost_us(engine, [_quote(n % 3 - 1) for n in range(changes)]) / changes


def bytes_for_each_order(resting: int) -> float:
    """Measure what Python allocates for each resting order, with its 14-byte token."""
    engine = _new_engine()
    tracemalloc.start()
    _fill(engine, resting)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return size / resting


def _new_engine() -> Engine:
    return Engine(Rulebook(), [Security(SYMBOL, CLOSE)], seed=1)


def _fill(engine: Engine, resting: int) -> Engine:
    """Enter displayed and hidden orders on 200 levels a side, all behind the quotes to come."""
    for n in range(resting):
        side, sign = (Side.BUY, 1) if n % 2 else (Side.SELL, -1)
        price, terms = CLOSE - sign * CENT * (5 + n // 2 % 200), PLAIN[n // 400 % 2]
        engine.apply(Enter(0, FIXED, b"%014d" % n, SYMBOL, side, 100, price, terms, "BNCH"))
    assert len(engine.orders) == resting
    return engine


def _quote(cents_up: int) -> SetAwayQuote:
    middle = CLOSE + cents_up * CENT
    return SetAwayQuote(0, SYMBOL, "ARCX", AwayQuote(middle - CENT, middle + CENT))


def _cost_us(engine: Engine, commands: Iterable[Enter | SetAwayQuote]) -> float:
    gc.collect()
    began_s = process_time()
    for command in commands:
        engine.apply(command)
    return (process_time() - began_s) * 1e6
