"""An account's used tokens. Those of finished orders go to the spill file, and stay used."""

from collections.abc import Container, Iterable, Iterator
from typing import Any, Final, Generic, TypeVar

from mypy_extensions import mypyc_attr

from exchange.spill.file import Spill, SpillTable
from exchange.spill.token_blocks import TokenBlocks

DELETED: Final = object()
SWEEP_EVERY: Final = 512  # new tokens, or as many as are live if that is more

V = TypeVar("V")


@mypyc_attr(allow_interpreted_subclasses=True)
class Tokens(Generic[V]):
    """Maps tokens to values. Iteration gives only those in memory, which include every live one.

    A new token is known to be new, with no reading, if it is above all that were spilled or if
    the spill file's Bloom filter does not have it.
    """

    def __init__(self, spill: Spill) -> None:
        # Changes for the store to save. It holds the values, since a token may be spilled by then.
        self.changed: dict[bytes, Any] | None = None
        self.generation = 0
        self._spill = spill
        self._recent: dict[bytes, V] = {}
        self._bloom_filter = spill.bloom_filter
        self._table = SpillTable(spill, "entries")
        self._owner = self._table.owner
        self._greatest = b""  # of the tokens in the spill file
        self._deleted: set[bytes] = set()  # deleted, but still in the spill file
        self._sweep_at = SWEEP_EVERY

    def pack(self, token: bytes, value: V) -> int | bytes | None:
        """Return the value as the spill file holds it, or None while it must stay in memory."""
        return None

    def unpack(self, packed: Any) -> V:
        value: V = packed
        return value

    def __contains__(self, token: bytes) -> bool:
        return token in self._recent or self._find(token) is not None

    def __getitem__(self, token: bytes) -> V:
        if token in self._recent:
            return self._recent[token]
        if (packed := self._find(token)) is None:
            raise KeyError(token)
        return self.unpack(packed)

    def get(self, token: bytes) -> V | None:
        value = self._recent.get(token)
        if value is not None or token in self._recent:
            return value
        return None if (packed := self._find(token)) is None else self.unpack(packed)

    def __setitem__(self, token: bytes, value: V) -> None:
        if len(self._recent) >= self._sweep_at:
            self._sweep()
        self._recent[token] = value
        if self.changed is not None:
            self.changed[token] = value

    def __delitem__(self, token: bytes) -> None:
        """Delete a token. The caller must not set it again before a `clear`."""
        self._recent.pop(token, None)
        if self._find(token) is not None:  # rare: swept by the very command that deletes it
            self._deleted.add(token)
        if self.changed is not None:
            self.changed[token] = DELETED

    def __iter__(self) -> Iterator[bytes]:
        return iter(self._recent)

    def items(self) -> list[tuple[bytes, V]]:
        return list(self._recent.items())

    def update(self, pairs: Iterable[tuple[bytes, V]]) -> None:
        for token, value in pairs:
            self[token] = value

    def clear(self) -> None:
        self.generation += 1
        self._recent.clear()
        self._deleted.clear()
        self._table.release()
        self._table, self._greatest = SpillTable(self._spill, "entries"), b""
        self._owner = self._table.owner
        self._sweep_at = SWEEP_EVERY
        if self.changed is not None:
            self.changed.clear()

    def _find(self, token: bytes) -> Any:
        if token > self._greatest or not self._bloom_filter.may_have(self._owner, token):
            return None
        return None if token in self._deleted else self._table.get(token)

    def _sweep(self) -> None:
        """Move the tokens of finished orders from memory to the spill file."""
        recent = self._recent
        finished: list[bytes] = []
        rows: list[object] = []
        for token, value in recent.items():
            if (packed := self.pack(token, value)) is not None:
                finished.append(token)
                rows.append(bytearray(token))  # which sqlite3 binds twice as fast as bytes
                rows.append(bytearray(packed) if isinstance(packed, bytes) else packed)
        if finished and self._table.put_all(rows):
            self._greatest = max(self._greatest, max(finished))
            for token in finished:
                self._bloom_filter.add(self._owner, token)
                del recent[token]
        self._plan_sweep()

    def _plan_sweep(self) -> None:
        self._sweep_at = len(self._recent) + max(SWEEP_EVERY, len(self._recent))


class OrderTokens(Tokens[int]):
    """Maps each token to its order's id, or to a number that is no order's id."""

    def __init__(self, spill: Spill, live_ids: Container[int]) -> None:
        super().__init__(spill)
        self._live_ids = live_ids
        self._blocks = TokenBlocks(spill)
        self._apart: set[bytes] = set()  # those in memory whose numbers are in no block

    def __setitem__(self, token: bytes, value: int) -> None:
        super().__setitem__(token, value)
        if not self._blocks.add(token, value):
            self._apart.add(token)

    def __delitem__(self, token: bytes) -> None:
        self._blocks.is_open = False  # a token deleted from a block stays in `_deleted` for ever
        self._apart.discard(token)
        super().__delitem__(token)

    def clear(self) -> None:
        super().clear()
        self._blocks.release()
        self._blocks, self._apart = TokenBlocks(self._spill), set()

    def is_live(self, token: bytes) -> bool:
        return self._recent.get(token, 0) in self._live_ids

    def pack(self, token: bytes, value: int) -> int | None:
        return None if value in self._live_ids else value

    def _find(self, token: bytes) -> Any:
        """Read a spilled token. If it has its own row, that is newer than its value in a block."""
        if self._deleted and token in self._deleted:
            return None
        number = super()._find(token) if self._greatest else None
        return self._blocks.get(token) if number is None else number

    def _sweep(self) -> None:
        recent, live, apart = self._recent, self._live_ids, self._apart
        for token in [token for token, number in recent.items() if number not in live]:
            if not apart or token not in apart:
                del recent[token]
        if apart:
            super()._sweep()
            self._apart = {token for token in apart if token in recent}
        self._plan_sweep()
