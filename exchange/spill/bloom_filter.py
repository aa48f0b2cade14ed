"""A Bloom filter of the keys in the spill file."""

from mmap import mmap
from typing import Final

_BITS: Final = 1 << 26


class BloomFilter:
    def __init__(self) -> None:
        self._bits = mmap(-1, _BITS // 8)  # which takes memory only as it is written

    def add(self, owner: int, key: bytes) -> None:
        at = _place(owner, key)
        self._bits[at >> 3] |= 1 << (at & 7)

    def may_have(self, owner: int, key: bytes) -> bool:
        """Return whether the key may have been added.

        False is certain. For each million keys added, about 1 absent key in 67 gives True.
        """
        at = _place(owner, key)
        return bool(self._bits[at >> 3] >> (at & 7) & 1)


def _place(owner: int, key: bytes) -> int:
    """Return a key's bit number.

    Keys that differ only in their last byte get adjacent bits, which spares the CPU cache.
    """
    last = key[-1] if len(key) else 0
    return (((hash(key[:-1]) & (_BITS - 1)) ^ (owner << 8)) + last) & (_BITS - 1)
