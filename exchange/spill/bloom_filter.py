"""A Bloom filter of the keys in the spill file."""

from typing import Final

from mypy_extensions import i64

_BITS: Final = 1 << 26


class BloomFilter:
    def __init__(self) -> None:
        self._bits = bytearray()  # until it is needed

    def add(self, owner: int, key: bytes) -> None:
        if not len(self._bits):
            self._bits = bytearray(_BITS // 8)
        at = _place(owner, key)
        self._bits[at >> 3] |= 1 << (at & 7)

    def may_have(self, owner: int, key: bytes) -> bool:
        """Return whether the key may have been added.

        False is certain. For each million keys added, about 1 absent key in 67 gives True.
        """
        at = _place(owner, key)
        return len(self._bits) > 0 and bool(self._bits[at >> 3] >> (at & 7) & 1)


def _place(owner: int, key: bytes) -> int:
    """Return a key's bit number.

    Keys that differ only in their last byte get adjacent bits, which spares the CPU cache.
    """
    last = key[-1] if len(key) else 0
    spread: i64 = hash(key[:-1])
    return (((spread & (_BITS - 1)) ^ (owner << 8)) + last) & (_BITS - 1)
