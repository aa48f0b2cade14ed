"""Saves and loads message lists and token tables, by appending what each batch adds."""

from collections.abc import Callable, Iterator
from struct import Struct
from typing import Any, Final

from exchange.spill.used_tokens import DELETED, Tokens
from exchange.store.tables import Tables
from protocols.spool import Spool

_VALUE: Final = Struct("<q")  # it comes before its token
_FREED: Final = -(2**63)


class StoredList:
    """Keeps the stored copy of one append-only list up to date."""

    def __init__(self, tables: Tables, name: str) -> None:
        self._tables = tables
        self._name = name
        self._source: Spool[Any] | None = None

    def load(self, into: Spool[Any], read: Callable[[bytes], Any] | None = None) -> None:
        for items in self._tables.read(self._name):
            into.extend(items if read is None else list(map(read, items)))
        self._source = into

    def save(self, source: Spool[Any], write: Callable[[Any], bytes] | None = None) -> bool:
        """Save the new items, and return whether anything changed.

        A different `source` object means that the list has started over.
        """
        new = source is not self._source
        if new:
            self._tables.clear(self._name)
            self._source = source
        if (stored := self._tables.length(self._name)) == len(source):
            return new
        items = source[stored:]
        self._tables.append(self._name, items if write is None else list(map(write, items)))
        return True


class StoredTokens:
    """Stores an account's tokens as a log of changes. The last entry for a token wins."""

    def __init__(self, tables: Tables, name: str, tokens: Tokens[Any]) -> None:
        self._tables = tables
        self._name = name
        self._tokens = tokens
        self._generation = tokens.generation

    def load(self, meaning: Callable[[int], Any]) -> None:
        tokens = self._tokens
        for token, number in self._stored():
            if number != _FREED:
                tokens[token] = meaning(number)
            elif token in tokens:
                del tokens[token]
        tokens.changed = {}

    def save(self, number_of: Callable[[Any], int] | None = None) -> list[int]:
        """Save the changed tokens, and return the numbers that were stored for them."""
        tokens = self._tokens
        if tokens.generation != self._generation:
            self._generation = tokens.generation
            self._tables.clear(self._name)
        if not (changed := tokens.changed):
            return []
        numbers = [
            _FREED if it is DELETED else number_of(it) if number_of else it
            for it in changed.values()
        ]
        items = [_VALUE.pack(n) + token for n, token in zip(numbers, changed, strict=True)]
        self._tables.append(self._name, items)
        changed.clear()
        return numbers

    def _stored(self) -> Iterator[tuple[bytes, int]]:
        for items in self._tables.read(self._name):
            for item in items:
                yield item[_VALUE.size :], _VALUE.unpack_from(item)[0]
