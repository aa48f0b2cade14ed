"""A list that only grows, and whose older items need not stay in memory."""

import marshal
from collections.abc import Iterable, Iterator
from typing import Final, Generic, Protocol, TypeVar, overload

BLOCK: Final = 1024  # items
_AT_ONCE: Final = 4 * BLOCK  # since each write has a price of its own
_FLAT: Final = 2  # the last marshal format that spends no time looking for shared objects

T = TypeVar("T")


class BlockStore(Protocol):
    """Storage outside memory for one spool's blocks."""

    def put_all(self, numbers_and_blocks: list[object], /) -> bool:
        """Store alternating block numbers and blocks. Returns False if they do not all fit."""

    def get(self, number: int) -> bytes | None:
        """Return a block, or None if it has been released."""

    def release(self) -> None:
        """Give up all the blocks."""


class Spool(Generic[T]):
    """An append-only list that moves its older items to `block_store`, if it is given one.

    Items are bytes, numbers, text, None, or tuples of those.
    """

    def __init__(self, block_store: BlockStore | None = None) -> None:
        self.tail: list[T] = []  # whoever appends straight to it calls `spill` now and then
        self._block_store = block_store
        self._stored = 0  # items
        self._holders = 1

    def hold(self) -> None:
        """Keep the stored items until one more `release`, for a reader that outlasts the owner."""
        self._holders += 1

    def release(self) -> None:
        """Give up the stored items, unless another still holds them. The owner must call it."""
        self._holders -= 1
        if not self._holders and self._block_store is not None:
            self._block_store.release()

    def __len__(self) -> int:
        return self._stored + len(self.tail)

    def __iter__(self) -> Iterator[T]:
        for start in range(0, len(self), BLOCK):
            yield from self.read(start, start + BLOCK)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (Spool, list)) and list(self) == list(other)

    @overload
    def __getitem__(self, where: int) -> T: ...

    @overload
    def __getitem__(self, where: slice) -> list[T]: ...

    def __getitem__(self, where: int | slice) -> T | list[T]:
        if isinstance(where, slice):
            start, stop, step = where.indices(len(self))
            if step != 1:
                raise ValueError("a spool is read in order")
            return self.read(start, stop)
        index = range(len(self))[where]
        return self.read(index, index + 1)[0]

    def read(self, start: int, stop: int) -> list[T]:
        block_store, shelved = self._block_store, self._stored
        if block_store is None or start >= shelved:
            return self.tail[start - shelved : max(stop - shelved, 0)]
        items: list[T] = []
        for base in range(start - start % BLOCK, min(stop, shelved), BLOCK):
            if (block := block_store.get(base // BLOCK)) is None:
                raise ValueError("those messages are no longer kept")
            items += marshal.loads(block)[max(start - base, 0) : stop - base]
        return items + self.tail[: max(stop - shelved, 0)]

    def append(self, item: T) -> None:
        self.spill()
        self.tail.append(item)

    def extend(self, items: Iterable[T]) -> None:
        """Append items. They stay in memory until the next call, as they are about to be read."""
        self.spill()
        self.tail.extend(items)

    def spill(self) -> None:
        """Move whole blocks of items out of memory. Any that find no room stay."""
        block_store, tail, done = self._block_store, self.tail, 0
        if block_store is None or len(tail) < BLOCK:
            return
        while count := min(len(tail) - done, _AT_ONCE) // BLOCK * BLOCK:
            rows: list[object] = []
            for at in range(done, done + count, BLOCK):
                rows += (self._stored + at) // BLOCK, marshal.dumps(tail[at : at + BLOCK], _FLAT)
            if not block_store.put_all(rows):
                break
            done += count
        del tail[:done]
        self._stored += done
