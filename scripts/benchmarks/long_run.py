"""Shows that memory and the spill file stay flat over many resets and many trading days.

Each round enters resting orders over OUCH 4.2, and then resets the exchange or jumps a day. The
collector is set as `openbell serve` sets it. The run fails if the last third of the rounds took
a tenth more memory or spill space than the middle third. It reads /proc, so it needs Linux.

    python scripts/benchmarks/long_run.py resets|days [--rounds 60] [--orders 20000]
"""

import asyncio
import gc
import mmap
import struct
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from exchange.cli.logs import configure_logging
from exchange.cli.serve import _GC_THRESHOLDS
from exchange.core.terms import SECOND_NS
from exchange.server import Exchange
from exchange.settings import Settings
from exchange.settings.models import LogSettings

MOST_GROWTH = 1.1
_LOGIN = b"L" + b"BENCH".ljust(26) + b"1".rjust(20)
_ENTER = struct.Struct(">2s14scI8sII4s3sI2s")


def packet(body: bytes) -> bytes:
    return len(body).to_bytes(2) + body


def bid(number: int) -> bytes:
    price = 109_000 - number % 50 * 100
    fields = b"B", 100, b"ZVZZT   ", price, 99_999, b"BNCH", b"YAN", 0, b"N "
    return packet(_ENTER.pack(b"UO", b"%014d" % number, *fields))


async def enter_orders(exchange: Exchange, count: int) -> None:
    reader, writer = await asyncio.open_connection("127.0.0.1", exchange.ports["ouch42"])
    writer.write(packet(_LOGIN) + b"".join(map(bid, range(count))) + packet(b"O"))
    while await reader.read(1 << 16):
        pass
    writer.close()
    assert len(exchange.sequencer.engine.orders) == count


def memory_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE / 1e6


def spill_mb(exchange: Exchange) -> float:
    query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
    return sum(row[0] for row in exchange.services.spill.read(query, ())) / 1e6


def next_day(exchange: Exchange) -> None:
    exchange.advance_clock(10 * 3600 * SECOND_NS)
    state = exchange.sequencer.engine.state
    assert state.day is not None
    exchange.advance_clock(state.day.open + 3600 * SECOND_NS - exchange.sequencer.now)


async def run(arguments: Namespace) -> list[tuple[float, float]]:
    settings = Settings.model_validate(
        {
            "ports": [{"name": it, "protocol": it, "port": 0} for it in ("ouch42", "itch")]
            + [{"name": "copies", "protocol": "drop-copy", "port": 0}],
            "symbols": [{"symbol": "ZVZZT", "previous_close": "11.00"}],
            "clock": {"start": "2019-09-03 10:30:00", "speed": 0, "schedule": "nasdaq"},
            "limits": {"history_events": 10 * arguments.orders},  # the default, at full scale
        }
    )
    sizes = []
    async with Exchange(settings, control=False) as exchange:
        gc.freeze()
        gc.set_threshold(*_GC_THRESHOLDS)
        for number in range(1, arguments.rounds + 1):
            await enter_orders(exchange, arguments.orders)
            sizes.append((memory_mb(), spill_mb(exchange)))
            if number == 1 or not number % max(arguments.rounds // 6, 1):
                print("round {}: memory {:.0f} MB, spill {:.1f} MB".format(number, *sizes[-1]))
            if arguments.kind == "resets":
                exchange.reset()
            else:
                next_day(exchange)
    return sizes


def main() -> int:
    parser = ArgumentParser(description="Measure memory over many resets or trading days.")
    parser.add_argument("kind", choices=("resets", "days"))
    parser.add_argument("--rounds", type=int, default=60)
    parser.add_argument("--orders", type=int, default=20_000, help="in each round")
    arguments = parser.parse_args()
    if arguments.rounds < 3:
        parser.error("--rounds must be at least 3")
    configure_logging(LogSettings(level="warning"))
    sizes, third, flat = asyncio.run(run(arguments)), arguments.rounds // 3, True
    for name, column in zip(("memory", "spill"), zip(*sizes, strict=True), strict=True):
        middle, last = max(column[third:-third]), max(column[-third:])
        print(f"{name}: at most {middle:.1f} MB in the middle third, {last:.1f} MB in the last")
        flat = flat and last <= middle * MOST_GROWTH
    return 0 if flat else 1


if __name__ == "__main__":
    sys.exit(main())
