"""Writes a flow as a recording, and times its replay in this process, with an ITCH feed."""

import asyncio
from collections.abc import Iterator, Sequence
from pathlib import Path
from struct import Struct
from tempfile import TemporaryDirectory
from time import perf_counter

from client import MiscountError
from floor import BareBook
from flow import SYMBOL, Kind, Step

from exchange.core.terms import SECOND_NS
from exchange.server import Exchange
from exchange.settings import Settings

_TEN_O_CLOCK_NS = 36_000 * SECOND_NS
_APART_NS = 100_000
_LOBSTER_TYPES = {Kind.POST: 1, Kind.CANCEL: 3, Kind.TAKE: 4}
_HEAD = Struct(">cHH6sQ").pack
_OTHER_SYMBOLS = 8_000


def lobster_file(flow: Sequence[Step]) -> bytes:
    return b"".join(
        b"%d.%09d,%d,%d,100,%d,%d\n"
        % (*divmod(time, SECOND_NS), _LOBSTER_TYPES[kind], reference, order.price, order.sign)
        for time, kind, reference, order in _rows(flow)
    )


def itch_file(flow: Sequence[Step], skipped: int = 0) -> bytes:
    """`skipped` messages of other symbols come after the flow's first."""
    messages = [_itch(*row) for row in _rows(flow)]
    others = [
        _itch(_TEN_O_CLOCK_NS + _APART_NS, Kind.POST, n, flow[0]._replace(symbol=f"X{n}"), n + 2)
        for n in range(_OTHER_SYMBOLS)
    ]
    between = (others * (skipped // _OTHER_SYMBOLS + 1))[:skipped]
    return b"".join([*messages[:2], *between, *messages[2:]])


def seconds_to_play(recording: bytes, flow: Sequence[Step]) -> float:
    with TemporaryDirectory() as folder:
        (path := Path(folder, f"{SYMBOL}_2019-09-03_")).write_bytes(recording)
        return asyncio.run(_play(path, flow))


async def _play(path: Path, flow: Sequence[Step]) -> float:
    given = {
        "symbols": [{"symbol": SYMBOL}],
        "replay": {"files": [str(path)]},
        "clock": {"start": "2019-09-03 09:59:59", "speed": 0},
        "ports": [{"name": "itch", "protocol": "itch", "port": 0}],
    }
    async with Exchange(Settings.model_validate(given), control=False) as exchange:
        began = perf_counter()
        exchange.advance_clock(2 * SECOND_NS + len(flow) * _APART_NS)
        took_s, engine = perf_counter() - began, exchange.sequencer.engine
        due = sum(step.kind is Kind.TAKE for step in flow)
        if engine.orders or engine.state.match_number != due:
            raise MiscountError(f"{engine.state.match_number} trades were played, not {due}")
        return took_s


def _rows(flow: Sequence[Step]) -> Iterator[tuple[int, Kind, int, Step]]:
    """Yield each step's time and kind, with the reference and the step of its resting order."""
    book, posted = BareBook(), {}
    for number, step in enumerate(flow):
        token = step.token
        if step.kind is Kind.CANCEL:
            book.remove(token)
        elif hit := book.enter(token, step.sign * step.price):
            token = hit[0]
        else:
            posted[token] = number + 1, step
        yield _TEN_O_CLOCK_NS + number * _APART_NS, step.kind, *posted[token]


def _itch(time: int, kind: Kind, reference: int, order: Step, locate: int = 1) -> bytes:
    letter, rest, shares = b"D", b"", (100).to_bytes(4)
    if kind is Kind.POST:
        side, stock = b"B" if order.sign > 0 else b"S", order.symbol.encode().ljust(8)
        letter, rest = b"A", side + shares + stock + order.price.to_bytes(4)
    elif kind is Kind.TAKE:
        letter, rest = b"E", shares + reference.to_bytes(8)
    message = _HEAD(letter, locate, 0, time.to_bytes(6), reference) + rest
    return len(message).to_bytes(2) + message
