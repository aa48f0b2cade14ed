"""Packs ascending tokens, which most clients send, hundreds to a row of the spill file."""

import marshal
from typing import Final

from exchange.spill.file import Spill, SpillTable

BLOCK_SIZE: Final = 512  # tokens
_FLAT: Final = 2  # a format of marshal's


class TokenBlocks:
    """Maps ascending tokens to numbers, in blocks.

    A block's key is its last token, so only the first block at or after a token can hold it.

    The tokens of a client that only counts upward never need the Bloom filter. So they are put in
    it only later, a block for each new token that is looked for among them.
    """

    def __init__(self, spill: Spill) -> None:
        self.is_open = True
        self._table = SpillTable(spill, "blocks")
        self._bloom_filter = spill.bloom_filter
        self._last = b""
        self._last_spilled = b""
        self._last_filtered = b""
        self._newest: dict[bytes, int] = {}
        self._last_read: dict[bytes, int] = {}  # a client resends in order

    def add(self, token: bytes, number: int) -> bool:
        """Add a token. Returns False if it is out of order, or if the blocks are closed."""
        if not (self.is_open and token > self._last):
            return False
        self._last, self._newest[token] = token, number
        if not len(self._newest) % BLOCK_SIZE and self._table.put(token, self._packed()):
            self._newest, self._last_spilled = {}, token
        return True

    def get(self, token: bytes) -> int | None:
        if token > self._last_spilled:
            return self._newest.get(token)
        is_filtered = token <= self._last_filtered
        if is_filtered and not self._bloom_filter.may_have(self._table.owner, token):
            return None
        if token not in self._last_read:
            self._last_read = self._block(">=", token)
        number = self._last_read.get(token)
        if number is None and not is_filtered:
            for each in self._block(">", self._last_filtered):
                self._bloom_filter.add(self._table.owner, each)
                self._last_filtered = each
        return number

    def release(self) -> None:
        self._table.release()

    def _block(self, comparison: str, token: bytes) -> dict[bytes, int]:
        rows = self._table.select(f"AND key {comparison} ? ORDER BY key LIMIT 1", token)
        block: dict[bytes, int] = marshal.loads(rows[0][1]) if rows else {}
        return block

    def _packed(self) -> bytes:
        return marshal.dumps(self._newest, _FLAT)
