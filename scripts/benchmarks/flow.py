"""The orders that are sent. All are for 100 shares of a symbol that closed at $100."""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from random import Random
from typing import NamedTuple

from floor import BareBook

SYMBOL = "ZVZZT"
CLOSE = 1_000_000
CENT = 100
RESTING = range(950, 1050)
LEVELS = 20  # on each side


class Kind(Enum):
    POST = auto()
    TAKE = auto()
    CANCEL = auto()


class Step(NamedTuple):
    kind: Kind
    token: bytes
    symbol: str
    sign: int  # 1 for a buy
    price: int
    variety: int = 0  # chooses among terms that do not change how it trades


def post(token: bytes, sign: int, cents_away: int, symbol: str = SYMBOL) -> Step:
    return Step(Kind.POST, token, symbol, sign, CLOSE - sign * cents_away * CENT)


def cancel(order: Step) -> Step:
    return order._replace(kind=Kind.CANCEL)


def deep_orders(count: int) -> list[Step]:
    """Return orders on 200 levels a side, behind every price that a flow touches."""
    return [post(b"D%013d" % n, 1 if n % 2 else -1, 60 + n // 2 % 200) for n in range(count)]


def mixed_flow(count: int, symbols: Sequence[str] = (SYMBOL,)) -> list[Step]:
    """Return a flow of 50% posts, 15% takes and 35% cancels, with about 1,000 resting.

    It ends by canceling those that still rest.
    """
    flow = _Flow(symbols)
    while len(flow.steps) < count:
        flow.extend()
    return flow.steps + [cancel(order) for order in flow.resting.values()]


def varied(flow: Sequence[Step]) -> list[Step]:
    """Return a flow with the same trades, but with random tokens and many kinds of terms."""
    random = Random(2)
    tokens = {step.token: random.randbytes(7).hex().encode() for step in flow}
    return [it._replace(token=tokens[it.token], variety=random.randrange(1000)) for it in flow]


class _Flow:
    def __init__(self, symbols: Sequence[str]) -> None:
        self.steps: list[Step] = []
        self.resting: dict[bytes, Step] = {}
        self._symbols = symbols
        self._books: defaultdict[str, BareBook] = defaultdict(BareBook)
        self._random = Random(1)
        self._pool: list[Step] = []  # those that rest, and some that have since traded

    def extend(self) -> None:
        draw, count = self._random.random(), len(self.resting)
        token = b"N%013d" % len(self.steps)
        if count < RESTING.start or (count in RESTING and draw < 0.5):
            self._post(token)
        elif 0.5 <= draw < 0.65:
            self._take(token)
        else:
            self._cancel()

    def _post(self, token: bytes) -> None:
        choose = self._random.choice
        order = post(token, choose((1, -1)), 1 + choose(range(LEVELS)), choose(self._symbols))
        self._books[order.symbol].enter(token, order.sign * order.price)
        self.resting[token] = order
        self._pool.append(order)
        self.steps.append(order)

    def _take(self, token: bytes) -> None:
        """Pick a resting order at random, and take the best order on its side of its book."""
        self._pool.append(picked := self._pick())
        book, sign = self._books[picked.symbol], -picked.sign
        rank = -(book.offers if sign > 0 else book.bids)[-1]
        hit = book.enter(token, rank)
        assert hit is not None
        del self.resting[hit[0]]
        self.steps.append(Step(Kind.TAKE, token, picked.symbol, sign, abs(rank)))

    def _cancel(self) -> None:
        order = self.resting.pop(self._pick().token)
        self._books[order.symbol].remove(order.token)
        self.steps.append(cancel(order))

    def _pick(self) -> Step:
        """Takes a resting order out of the pool."""
        pool = self._pool
        while True:
            at = self._random.randrange(len(pool))
            pool[at], pool[-1] = pool[-1], pool[at]
            if (order := pool.pop()).token in self.resting:
                return order
