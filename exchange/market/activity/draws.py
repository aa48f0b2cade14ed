"""Draws random numbers by name, so that no draw depends on which others were made before it."""

from hashlib import blake2b
from statistics import NormalDist
from typing import Final

_NORMAL: Final = NormalDist()


def uniform(name: str) -> float:
    """Return a number between 0 and 1, and always the same one for a name."""
    bits = int.from_bytes(blake2b(name.encode(), digest_size=6).digest())
    return (bits + 0.5) / 2**48


def normal(name: str) -> float:
    return _NORMAL.inv_cdf(uniform(name))
