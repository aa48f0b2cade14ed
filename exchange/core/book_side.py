"""One side of the Nasdaq Book, in the priority of 4757(a): price, then display, then time."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from exchange.core.level import Level
from exchange.core.order import Entry

__all__ = ["BookSide", "Level", "Sides"]


class BookSide:
    """A level's key is `sign * price`, so the best level of either side is the last."""

    __slots__ = ("best", "keys", "levels", "sign")

    def __init__(self, sign: int) -> None:
        self.sign = sign
        self.keys: list[int] = []
        self.levels: dict[int, Level] = {}
        self.best: Level | None = None

    def add(self, entry: Entry) -> None:
        level = entry.level = self._level(self.sign * entry.ranked)
        if entry.displayed == entry.ranked:
            level.displayed.append(entry)
            level.displayed_shares += entry.shares
            return
        level.hidden.append(entry)
        if entry.displayed:
            self._level(self.sign * entry.displayed).displayed_shares += entry.shares

    def reduce(self, entry: Entry, shares: int) -> None:
        """The entry keeps its place until it has no shares."""
        level = entry.level
        assert level is not None, "only an entry on the book is reduced"
        entry.shares -= shares
        at_own_price = entry.displayed == entry.ranked
        if not entry.shares:
            (level.displayed if at_own_price else level.hidden).remove(entry)
            entry.level = None
        if entry.displayed and not at_own_price:
            self._display_less(self.levels[self.sign * entry.displayed], shares)
        self._display_less(level, shares if at_own_price else 0)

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
        return self.best is not None and self.best.key >= self.sign * price

    def best_ranked(self) -> int:
        for entry in self.entries():
            return entry.ranked
        return 0

    def best_displayed(self, at_least_shares: int = 1) -> int:
        best = self.best
        if best is None:
            return 0
        if best.displayed_shares >= at_least_shares:
            return self.sign * best.key
        for key in reversed(self.keys):
            if self.levels[key].displayed_shares >= at_least_shares:
                return self.sign * key
        return 0

    def _level(self, key: int) -> Level:
        level = self.levels.get(key)
        if level is None:
            level = self.levels[key] = Level(key)
            if self.best is None or key > self.best.key:
                self.best = level
                self.keys.append(key)
            else:
                insort(self.keys, key)
        return level

    def _display_less(self, level: Level, shares: int) -> None:
        level.displayed_shares -= shares
        if level.displayed_shares or level.hidden.length:
            return
        keys = self.keys
        del self.levels[level.key]
        if level is self.best:
            keys.pop()
            self.best = self.levels[keys[-1]] if keys else None
        else:
            del keys[bisect_left(keys, level.key)]


class Sides:
    """Both, by sign. Compiled, this is read far faster than a dict."""

    __slots__ = ("bids", "offers")

    def __init__(self) -> None:
        self.bids = BookSide(1)
        self.offers = BookSide(-1)

    def __getitem__(self, sign: int) -> BookSide:
        return self.bids if sign > 0 else self.offers

    def values(self) -> tuple[BookSide, BookSide]:
        return self.bids, self.offers
