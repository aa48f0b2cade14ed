"""Packs ascending tokens, which most clients send, hundreds to a row of the spill file."""

import marshal
from typing import Final

from exchange.spill.file import Spill, SpillTable

BLOCK_SIZE: Final = 512  # tokens
_FLAT: Final = 2  # a format of marshal's


class TokenBlocks:
    """Maps ascending tokens to numbers, in blocks.

    A block's key is its last token, so only the first block at or after a token can hold it.
    """

    def __init__(self, spill: Spill) -> None:
        self.is_open = True
        self._table = SpillTable(spill, "blocks")
        self._last = b""
        self._newest: dict[bytes, int] = {}
        self._last_read: dict[bytes, int] = {}  # a client resends in order

    def add(self, token: bytes, number: int) -> bool:
        """Add a token. Returns False if it is out of order, or if the blocks are closed."""
        if not (self.is_open and token > self._last):
            return False
        self._last, self._newest[token] = token, number
        if not len(self._newest) % BLOCK_SIZE and self._table.put(token, self._packed()):
            self._newest = {}
        return True

    def get(self, token: bytes) -> int | None:
        if token in self._newest:
            return self._newest[token]
        if token not in self._last_read:
            rows = self._table.select("AND key >= ? ORDER BY key LIMIT 1", token)
            self._last_read = marshal.loads(rows[0][1]) if rows else {}
        return self._last_read.get(token)

    def release(self) -> None:
        self._table.release()

    def _packed(self) -> bytes:
        return marshal.dumps(self._newest, _FLAT)
