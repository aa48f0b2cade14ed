"""Decodes the newest traffic for the console's message log, within a budget of bytes."""

import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from heapq import merge
from itertools import chain, islice, repeat, takewhile
from typing import Any, Final, NamedTuple

from exchange.decoding import Decoded, Decoder
from exchange.decoding.decoder import FIX_PROTOCOLS
from exchange.monitoring.traffic import Chunk, Trace
from exchange.operations.views.text import time_text
from exchange.settings import PortSettings

Row = dict[str, Any]

MAX_HEARTBEATS: Final = 40
_LEAD_BYTES: Final = 512  # read before the first wanted byte, to find where messages begin
_SLICE_BYTES: Final = 512  # decoded at a time
_LEAST_COST: Final = 32  # of a chunk, in the budget
_FIX_START: Final = re.compile(rb"8=FIXT?\.\d\.\d\x019=")
_PACKET: Final = re.compile(rb"\x00[\x01-\xff][+AHJLORSUZ]")
_HEARTBEATS: Final = ("Heartbeat", "Client Heartbeat", "Server Heartbeat")


class Selection(NamedTuple):
    chunks: dict[Trace, list[Chunk]]  # oldest first
    skipped: bool  # whether the budget left some out


def select(traces: Iterable[Trace], after: int, budget: int) -> Selection:
    """Selects the newest chunks past a serial number, up to `budget` bytes in all."""
    chosen: defaultdict[Trace, list[Chunk]] = defaultdict(list)
    newest = _newest([(trace, trace.chunks) for trace in traces], after)
    for (serial, time, inbound, end, data), trace in newest:
        if budget <= 0:
            return Selection(chosen, True)
        chosen[trace].insert(0, (serial, time, inbound, end, data[-budget:]))
        if len(data) > budget:
            return Selection(chosen, True)
        budget -= max(len(data), _LEAST_COST)
    return Selection(chosen, False)


def transcribe(trace: Trace, port: PortSettings, chunks: list[Chunk]) -> Iterator[list[Row]]:
    """Decodes one connection's chunks into rows, a slice at a time.

    It reads all that it needs from the trace at once, so traffic may go on between slices.
    """
    work: list[Iterable[list[Row]]] = []
    serial, time, by_client, _, is_open = chunks[-1]
    for inbound, end in (True, trace.received), (False, trace.sent):
        wanted = [chunk for chunk in chunks if chunk[2] is inbound and chunk[4]]
        if not is_open:
            wanted.append((serial, time, inbound, end, b""))
        work += [_decode(trace, port, _lead(trace, run[0]), run) for run in _unbroken(wanted)]
    if not is_open:
        ended = Decoded("Disconnected", {"by": "client" if by_client else "exchange"})
        work.append([[_row(trace, chunks[-1], ended)]])
    return chain(*work)


def heartbeats(traces: list[Trace], ports: dict[str, PortSettings], after: int) -> list[Row]:
    """Returns rows for the newest SoupBinTCP and SoupTCP heartbeats."""
    newest = _newest([(trace, trace.heartbeats) for trace in traces], after)
    return [
        _row(trace, chunk, decoded)
        for chunk, trace in islice(newest, MAX_HEARTBEATS)
        for decoded in Decoder(ports[trace.port].protocol, chunk[2]).feed(chunk[4])
    ]


def _newest(rings: list[tuple[Trace, deque[Chunk]]], after: int) -> Iterator[tuple[Chunk, Trace]]:
    each = [zip(reversed(ring), repeat(it)) for it, ring in rings if ring and ring[-1][0] > after]
    return takewhile(lambda it: it[0][0] > after, merge(*each, key=lambda it: -it[0][0]))


def _decode(trace: Trace, port: PortSettings, lead: bytes, run: list[Chunk]) -> Iterator[list[Row]]:
    """Decodes consecutive chunks. A message belongs to the chunk it ends in, so it shows once."""
    decoder = Decoder(port.protocol, run[0][2], port.version)
    skip = 0
    if _start(run[0]) > len(lead):
        data = b"".join([lead, *[chunk[4] for chunk in run]])
        skip = _first_message(data, port.protocol in FIX_PROTOCOLS, trace.is_text)
    decoder.feed(lead[skip:])
    skip -= len(lead)
    for chunk in run:
        data = chunk[4]
        for at in range(max(skip, 0), len(data), _SLICE_BYTES):
            yield [_row(trace, chunk, each) for each in decoder.feed(data[at : at + _SLICE_BYTES])]
        skip -= len(data)
    if not run[-1][4]:  # the connection ended
        yield [_row(trace, run[-1], each) for each in decoder.finish()]


def _start(chunk: Chunk) -> int:
    return chunk[3] - len(chunk[4])


def _unbroken(chunks: list[Chunk]) -> list[list[Chunk]]:
    runs: list[list[Chunk]] = []
    for chunk in chunks:
        if not runs or runs[-1][-1][3] != _start(chunk):
            runs.append([])
        runs[-1].append(chunk)
    return runs


def _lead(trace: Trace, first: Chunk) -> bytes:
    """Returns the bytes that came just before a chunk, as far as they are kept."""
    lead, at = b"", _start(first)
    for chunk in reversed(trace.chunks):
        if chunk[2] is first[2] and _start(chunk) < at:
            if chunk[3] < at or len(lead) >= _LEAD_BYTES:
                break
            lead, at = chunk[4][: at - _start(chunk)] + lead, _start(chunk)
    return lead[-_LEAD_BYTES:]


def _first_message(data: bytes, is_fix: bool, is_text: bool) -> int:
    """Finds where the first whole message starts, in bytes taken from mid-stream.

    Starting inside a login could show its password as something else.
    """
    if is_fix:
        return found.start() if (found := _FIX_START.search(data)) else len(data)
    if is_text:
        return data.find(b"\n") + 1 or len(data)
    at = 0
    while found := _PACKET.search(data, at):
        if _begins_packets(data, found.start()):
            return found.start()
        at = found.start() + 1
    return len(data)


def _begins_packets(data: bytes, at: int) -> bool:
    """Says whether Soup packets start here. Binary fields hardly mimic three headers in a row."""
    for _ in range(3):
        if not _PACKET.match(data, at):
            return at == len(data)
        at += 2 + data[at + 1]
    return True


def _row(trace: Trace, chunk: Chunk, decoded: Decoded) -> Row:
    return {
        "serial": chunk[0],
        "time": time_text(chunk[1]),
        "inbound": chunk[2],
        "account": trace.login,
        "port": trace.port,
        "name": decoded.name,
        "heartbeat": decoded.name in _HEARTBEATS and not decoded.error,
        "fields": list(decoded.fields.items()),  # JavaScript would sort a numeric key first
        "meanings": decoded.meanings,
        "fault": decoded.error,
        "hex": decoded.raw[:_SLICE_BYTES].hex(" "),
    }
