"""Puts records that come symbol by symbol into time order, holding few of them in memory."""

import pickle
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import fields
from heapq import merge
from operator import attrgetter
from tempfile import TemporaryFile
from typing import Final
from weakref import finalize

from exchange.core.quotes import AwayQuote
from exchange.market.replay.records import Record

_CHUNK: Final = 1_000  # records
_QUOTE_VALUES: Final = attrgetter(*(each.name for each in fields(AwayQuote)))


class BySymbol:
    """Holds the records in a temporary file. Each symbol's keep their order."""

    def __init__(self, records: Iterable[Record]) -> None:
        self._file = TemporaryFile()  # noqa: SIM115
        finalize(self, self._file.close)
        self._chunks: defaultdict[str, list[int]] = defaultdict(list)  # offsets
        waiting: defaultdict[str, list[Record]] = defaultdict(list)
        latest: dict[str, int] = {}
        for record in records:
            symbol = record.symbol
            time = latest[symbol] = max(record.time, latest.get(symbol, 0))
            waiting[symbol].append(record if time == record.time else record._replace(time=time))
            if len(waiting[symbol]) == _CHUNK:
                self._write(symbol, waiting.pop(symbol))
        for symbol, chunk in waiting.items():
            self._write(symbol, chunk)

    def __iter__(self) -> Iterator[Record]:
        return merge(*map(self._read, sorted(self._chunks)), key=attrgetter("time"))

    def _write(self, symbol: str, chunk: list[Record]) -> None:
        self._chunks[symbol].append(self._file.tell())
        # Compiled, an AwayQuote cannot be unpickled.
        plain = [(it._replace(quote=None), it.quote and _QUOTE_VALUES(it.quote)) for it in chunk]
        pickle.dump(plain, self._file)

    def _read(self, symbol: str) -> Iterator[Record]:
        for offset in self._chunks[symbol]:
            self._file.seek(offset)
            for record, quote in pickle.load(self._file):
                yield record._replace(quote=AwayQuote(*quote)) if quote else record
