"""A Bloom filter of the keys in the spill file."""

from mmap import mmap
from typing import Final

_BITS: Final = 1 << 26


class BloomFilter:
    def __init__(self) -> None:
        self._bits = mmap(-1, _BITS // 8)  # which takes memory only as it is written

    def leave(self, owner: int, key: bytes) -> None:
        at = _place(owner, key)
        self._bits[at >> 3] |= 1 << (at & 7)

    def may_have(self, owner: int, key: bytes) -> bool:
        """False is certain; true is wrong once in 67 for each million traces."""
        at = _place(owner, key)
        return bool(self._bits[at >> 3] >> (at & 7) & 1)


def _place(owner: int, key: bytes) -> int:
    """Keys that differ only in their last byte lie side by side, which spares the cache."""
    last = key[-1] if len(key) else 0
    return (((hash(key[:-1]) & (_BITS - 1)) ^ (owner << 8)) + last) & (_BITS - 1)
