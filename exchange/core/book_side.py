"""One side of the Nasdaq Book, in the priority of 4757(a): price, then display, then time."""

from bisect import bisect_left, insort
from collections import OrderedDict
from collections.abc import Iterator

from exchange.core.order import Entry


class Level:
    __slots__ = ("displayed", "displayed_shares", "hidden")

    def __init__(self) -> None:
        # A plain dict grows slow when it is emptied from the front, as a queue is.
        self.displayed: OrderedDict[Entry, None] = OrderedDict()
        self.hidden: OrderedDict[Entry, None] = OrderedDict()
        self.displayed_shares = 0  # with those of slid orders, which rank at a better price


class BookSide:
    """A level's key is `sign * price`, so the best level of either side is the last."""

    __slots__ = ("keys", "levels", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.keys: list[int] = []
        self.levels: dict[int, Level] = {}

    def add(self, entry: Entry) -> None:
        key = self.sign * entry.ranked
        level = self.levels.get(key) or self._open(key)
        if entry.displayed == entry.ranked:
            level.displayed[entry] = None
            level.displayed_shares += entry.shares
            return
        level.hidden[entry] = None
        if entry.displayed:
            key = self.sign * entry.displayed
            (self.levels.get(key) or self._open(key)).displayed_shares += entry.shares

    def reduce(self, entry: Entry, shares: int) -> None:
        """The entry keeps its place until it has no shares."""
        entry.shares -= shares
        key = self.sign * entry.ranked
        level = self.levels[key]
        if entry.displayed == entry.ranked:
            level.displayed_shares -= shares
            if not entry.shares:
                del level.displayed[entry]
        else:
            if not entry.shares:
                del level.hidden[entry]
            if entry.displayed:
                self._reduce_slid(self.sign * entry.displayed, shares)
        if not level.displayed_shares and not level.hidden:
            self._close(key)

    def entries(self) -> Iterator[Entry]:
        for key in reversed(self.keys):
            level = self.levels[key]
            yield from level.displayed
            yield from level.hidden

    def levels_through(self, price: int) -> Iterator[Level]:
        """Best first, down to those at `price`."""
        worst = self.sign * price
        for key in reversed(self.keys):
            if key < worst:
                return
            yield self.levels[key]

    def reaches(self, price: int) -> bool:
        """Whether anything may rank at `price` or better."""
        return bool(self.keys) and self.keys[-1] >= self.sign * price

    def best_ranked(self) -> int:
        return next((entry.ranked for entry in self.entries()), 0)

    def best_displayed(self, at_least_shares: int = 1) -> int:
        for key in reversed(self.keys):
            if self.levels[key].displayed_shares >= at_least_shares:
                return self.sign * key
        return 0

    def _reduce_slid(self, key: int, shares: int) -> None:
        level = self.levels[key]
        level.displayed_shares -= shares
        if not level.displayed_shares and not level.hidden:
            self._close(key)

    def _open(self, key: int) -> Level:
        level = self.levels[key] = Level()
        insort(self.keys, key)
        return level

    def _close(self, key: int) -> None:
        del self.levels[key]
        del self.keys[bisect_left(self.keys, key)]
