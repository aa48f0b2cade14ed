"""What a change of the away quote costs in the core, by the number of plain orders resting."""

import gc
from time import process_time

from exchange.core.commands import Enter, SetAwayQuote
from exchange.core.engine import Engine
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.prices import CENT, DOLLAR
from exchange.core.quotes import AwayQuote
from exchange.core.rulebook import Rulebook, Security
from exchange.core.terms import OrderType, Side, Terms

SYMBOL = "ZVZZT"
CLOSE = 100 * DOLLAR
CHANGES = 20_000
ACCOUNT = Account("BENCH", "ouch42", Policy(Protocol.OUCH))
PLAIN = (Terms(), Terms(OrderType.NON_DISPLAYED))


def engine_with(resting: int) -> Engine:
    """Displayed and hidden orders on 200 levels a side, all behind the quotes to come."""
    engine = Engine(Rulebook(), [Security(SYMBOL, CLOSE)], seed=1)
    for number in range(resting):
        side, sign = (Side.BUY, 1) if number % 2 else (Side.SELL, -1)
        price = CLOSE - sign * CENT * (5 + number // 2 % 200)
        terms = PLAIN[number // 400 % 2]
        engine.apply(Enter(0, ACCOUNT, b"%d" % number, SYMBOL, side, 100, price, terms, "BNCH"))
    assert len(engine.orders) == resting
    return engine


def change_us(engine: Engine) -> float:
    quotes = [AwayQuote(CLOSE + (step - 2) * CENT, CLOSE + step * CENT) for step in range(3)]
    gc.collect()
    started_s = process_time()
    for time in range(CHANGES):
        engine.apply(SetAwayQuote(time, SYMBOL, "ARCX", quotes[time % len(quotes)]))
    return (process_time() - started_s) / CHANGES * 1e6


def main() -> None:
    costs_us = {resting: change_us(engine_with(resting)) for resting in (1_000, 100_000)}
    for resting, cost_us in costs_us.items():
        print(f"{resting:>7,} orders resting: {cost_us:.1f} us for each quote change")
    print(f"ratio: {costs_us[100_000] / costs_us[1_000]:.2f}")


if __name__ == "__main__":
    main()
