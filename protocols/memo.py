"""Remembers a function's results. Compiled, it is far quicker than `lru_cache`."""

from collections.abc import Callable
from typing import Generic, TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Memo(Generic[K, V]):
    def __init__(self, work_out: Callable[[K], V], kept: int = 4096) -> None:
        self._kept = kept
        self._work_out = work_out
        self._known: dict[K, V] = {}

    def __getitem__(self, key: K) -> V:
        value = self._known.get(key)
        if value is None:
            if len(self._known) >= self._kept:
                self._known.clear()
            value = self._known[key] = self._work_out(key)
        return value
