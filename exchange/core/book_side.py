"""One side of the Nasdaq Book, in the priority of 4757(a): price, then display, then time."""

from bisect import bisect_left, insort
from collections.abc import Iterator

from mypy_extensions import i64

from exchange.core.order import BookEntry
from exchange.core.reasons import Reason, Tallied


class Queue:
    """Book entries in time order, as a linked list.

    The entries are its links, so joining and leaving allocate nothing.
    """

    __slots__ = ("first", "last", "length")

    def __init__(self) -> None:
        self.first: BookEntry | None = None
        self.last: BookEntry | None = None
        self.length = 0

    def __len__(self) -> int:
        return self.length

    def __iter__(self) -> Iterator[BookEntry]:
        length, entry = self.length, self.first
        while entry is not None:
            yield entry
            if self.length != length:
                raise RuntimeError("a queue changed while it was being read")
            entry = entry.behind

    def append(self, entry: BookEntry) -> None:
        last = entry.ahead = self.last
        if last is None:
            self.first = entry
        else:
            last.behind = entry
        self.last = entry
        self.length += 1

    def remove(self, entry: BookEntry) -> None:
        ahead, behind = entry.ahead, entry.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        entry.ahead = entry.behind = None
        self.length -= 1


class Level:
    """The displayed and the hidden queue at one ranked price."""

    __slots__ = ("displayed", "displayed_shares", "hidden", "key")

    def __init__(self, key: int = 0) -> None:
        self.key = key
        self.displayed = Queue()
        self.hidden = Queue()
        self.displayed_shares = 0  # includes slid orders, which rank at a better price


class BookSide:
    """The price levels of the bids or of the offers.

    A level's key is `sign * price`, so the best level of either side is the last.
    """

    __slots__ = ("best", "keys", "levels", "sign", "tallies")

    def __init__(self, sign: int) -> None:
        self.sign: i64 = sign  # compiled, it is then multiplied natively, by prices on the book
        self.keys: list[int] = []
        self.levels: dict[int, Level] = {}
        self.best: Level | None = None
        # For each Tallied reason, the shares at each displayed price; hidden ones are at 0.
        self.tallies: dict[Reason, dict[int, int]] = {}

    def add(self, entry: BookEntry) -> None:
        if isinstance(entry.reason, Tallied):
            self._tally(entry, entry.shares)
        level = entry.level = self._level(self.sign * entry.ranked)
        if entry.displayed == entry.ranked:
            level.displayed.append(entry)
            level.displayed_shares += entry.shares
            return
        level.hidden.append(entry)
        if entry.displayed:
            self._level(self.sign * entry.displayed).displayed_shares += entry.shares

    def reduce(self, entry: BookEntry, shares: int) -> None:
        """Take shares out of an entry, which keeps its place until it has none."""
        level = entry.level
        assert level is not None, "only an entry on the book is reduced"
        if self.tallies and isinstance(entry.reason, Tallied):
            self._tally(entry, -shares)
        entry.shares -= shares
        at_own_price = entry.displayed == entry.ranked
        if not entry.shares:
            (level.displayed if at_own_price else level.hidden).remove(entry)
            entry.level = None
        if entry.displayed and not at_own_price:
            self._display_less(self.levels[self.sign * entry.displayed], shares)
        self._display_less(level, shares if at_own_price else 0)

    def set_reason(self, entry: BookEntry, reason: Reason) -> None:
        """Change the recorded reason for an entry's price, without moving the entry."""
        if isinstance(entry.reason, Tallied):
            self._tally(entry, -entry.shares)
        entry.reason = reason
        if isinstance(reason, Tallied):
            self._tally(entry, entry.shares)

    def entries(self) -> Iterator[BookEntry]:
        """Yield every entry in priority order."""
        for key in reversed(self.keys):
            level = self.levels[key]
            yield from level.displayed
            yield from level.hidden

    def levels_through(self, price: int) -> Iterator[Level]:
        """Yield the levels from the best down to `price`, inclusive."""
        worst = price if self.sign > 0 else -price
        for key in reversed(self.keys):
            if key < worst:
                return
            yield self.levels[key]

    def reaches(self, price: int) -> bool:
        """Whether anything may rank at `price` or better."""
        return self.best is not None and self.best.key >= (price if self.sign > 0 else -price)

    def best_ranked(self) -> int:
        for entry in self.entries():
            return entry.ranked
        return 0

    def best_displayed(self) -> int:
        return self.quote(1, False, None)

    def quote(self, lot: int, adds_up: bool, without: dict[int, int] | None) -> int:
        """Give the best price at which `lot` shares are displayed, or 0 if there is none.

        With `adds_up`, shares at better prices count too. `without` has shares to leave out,
        by price.
        """
        best = self.best
        if best is None:
            return 0
        if best.displayed_shares >= lot and not without:
            return self.sign * best.key
        better = 0
        for key in reversed(self.keys):
            shares = better + self.levels[key].displayed_shares
            if without:
                shares -= without.get(self.sign * key, 0)
            if shares >= lot:
                return self.sign * key
            if adds_up:
                better = shares
        return 0

    def _tally(self, entry: BookEntry, shares: int) -> None:
        tally = self.tallies.setdefault(entry.reason, {})
        tally[entry.displayed] = tally.get(entry.displayed, 0) + shares
        if not tally[entry.displayed]:
            del tally[entry.displayed]
        if not tally:
            del self.tallies[entry.reason]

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
        """Reduce a level's displayed shares, and drop the level if it is then empty."""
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
    """The bids and the offers, indexed by sign. Compiled, this is far faster than a dict."""

    __slots__ = ("bids", "offers")

    def __init__(self) -> None:
        self.bids = BookSide(1)
        self.offers = BookSide(-1)

    def __getitem__(self, sign: int) -> BookSide:
        return self.bids if sign > 0 else self.offers

    def values(self) -> tuple[BookSide, BookSide]:
        return self.bids, self.offers
