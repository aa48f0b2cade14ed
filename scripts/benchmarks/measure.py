"""Measures the openbell that Python finds. docs/performance.md has the method."""

import argparse
import gc
import platform
import subprocess
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, product
from statistics import median, quantiles
from string import ascii_uppercase
from time import perf_counter
from typing import NamedTuple

import core_alone
import recordings
from client import Client, MiscountError
from flow import SYMBOL, Step, deep_orders, mixed_flow, varied
from servers import OPENBELL, Served, serve_exchange, serve_floor

from exchange.core import engine

Pairs = Sequence[tuple[float, float]]  # from each run: the figure, and what it is compared with


class Size(NamedTuple):
    scale: float
    runs: int

    def of(self, count: int) -> int:
        return max(round(count * self.scale), 10)

    def flow(self, symbols: Sequence[str] = (SYMBOL,)) -> list[Step]:
        return mixed_flow(self.of(200_000), symbols)

    def alternate(self, ours: Callable[[], float], base: Callable[[], float]) -> Pairs:
        """Run the two measures by turns, so that a busy machine slows both alike."""
        return [(ours(), base()) for _ in range(self.runs)]


def ouch42(size: Size) -> Iterator[str]:
    yield _against_floor("OUCH 4.2", "ouch42", size)


def ouch50(size: Size) -> Iterator[str]:
    yield _against_ouch42("OUCH 5.0", "ouch50", size)


def rash(size: Size) -> Iterator[str]:
    yield _against_ouch42("RASH", "rash", size)


def fix(size: Size) -> Iterator[str]:
    yield _against_floor("FIX", "fix", size)


def variety(size: Size) -> Iterator[str]:
    flow = size.flow()
    with serve_exchange() as served:
        for protocol in "ouch42", "ouch50", "fix":
            rates = (_rate_of(served, protocol, each) for each in (varied(flow), flow))
            pairs = size.alternate(*rates)
            yield _compare(f"{protocol}, varied", pairs, "messages/s", "the plain flow")


def rulebook(size: Size) -> Iterator[str]:
    with serve_exchange(settings='rulebook = "2026"\n') as later:
        yield _against_small_case("Rulebook 2026", later, size.flow(), size)


def replay(size: Size) -> Iterator[str]:
    flow, few, skipped = size.flow(), mixed_flow(10), size.of(2_000_000)
    for name, recording, played, count in (
        ("LOBSTER rows played", recordings.lobster_file(flow), flow, len(flow)),
        ("ITCH messages played", recordings.itch_file(flow), flow, len(flow)),
        ("other symbols' ITCH messages skipped", recordings.itch_file(few, skipped), few, skipped),
    ):
        took_s = median(recordings.seconds_to_play(recording, played) for _ in range(size.runs))
        yield f"Replay, {name}: {count / took_s:,.0f} a second"


def data(size: Size) -> Iterator[str]:
    flow = size.flow()
    with serve_exchange(data=True) as stored:
        yield _against_small_case("OUCH 4.2 with --data", stored, flow, size)


def round_trip(size: Size) -> Iterator[str]:
    flow, count = size.flow(), size.of(2_000)
    with serve_exchange() as served, serve_floor() as floor:
        ports = served.ports["ouch42"], floor
        runs = [[_percentiles(port, flow, count) for port in ports] for _ in range(size.runs)]
    for name, at in ("median", 49), ("p99", 98):
        pairs = [(ours[at], base[at]) for ours, base in runs]
        yield _compare(f"Round trip, {name}", pairs, "us", "the floor")


def resting(size: Size) -> Iterator[str]:
    count = size.of(1_000_000)
    with serve_exchange() as deep:
        before = deep.resident_bytes()
        _rate(deep.ports["ouch42"], "ouch42", deep_orders(count))
        each = (deep.resident_bytes() - before) / count
        yield _against_small_case(f"{count:,} orders resting", deep, size.flow(), size)
    yield f"Memory of the whole process: {each:,.0f} bytes for each of {count:,} resting orders"


def symbols(size: Size) -> Iterator[str]:
    made_up = map("".join, product(ascii_uppercase, repeat=3))
    names = [SYMBOL, *islice(made_up, size.of(8_000) - 1)]
    with serve_exchange(names) as wide:
        listed = f"{len(names):,} symbols"
        yield _against_small_case(f"{listed}, orders in one", wide, size.flow(), size)
        yield _against_small_case(f"{listed}, orders in all", wide, size.flow(names), size)


def memory(size: Size) -> Iterator[str]:
    each = core_alone.bytes_for_each_order(size.of(200_000))
    yield f"Memory of the book alone: {each:,.0f} bytes for each resting order"


def pegs(size: Size) -> Iterator[str]:
    count = size.of(1_000)
    for name, terms in core_alone.PEGS.items():
        pairs = [core_alone.pegs_us(terms, count)[::-1] for _ in range(5 * size.runs)]
        yield _compare(f"A quote change over {count:,} {name} pegs", pairs, "us", "entering them")


def quote_change(size: Size) -> Iterator[str]:
    many, few = size.of(100_000), size.of(1_000)
    cost = partial(core_alone.quote_change_us, changes=size.of(20_000))
    pairs = size.alternate(partial(cost, many), partial(cost, few))
    yield _compare(f"A quote change over {many:,} plain orders", pairs, "us", f"over {few:,}")


def start(size: Size) -> Iterator[str]:
    healthy_s, help_s = [], []
    for _ in range(size.runs):
        with serve_exchange() as served:
            healthy_s.append(served.healthy_after_s)
        began = perf_counter()
        subprocess.run([*OPENBELL, "--help"], check=True, stdout=subprocess.DEVNULL)
        help_s.append(perf_counter() - began)
    yield f"openbell serve: healthy after {median(healthy_s):.2f} s"
    yield f"openbell --help: {median(help_s):.2f} s"


_IN_ORDER = (
    *(ouch42, ouch50, rash, fix, variety, rulebook, data, round_trip, replay),
    *(resting, symbols, memory, pegs, quote_change, start),
)
MEASURES = {each.__name__.replace("_", "-"): each for each in _IN_ORDER}


def _against_floor(name: str, protocol: str, size: Size) -> str:
    flow = size.flow()
    with serve_exchange() as served, serve_floor() as floor:
        base = partial(_rate, floor, "ouch42", flow)
        pairs = size.alternate(_rate_of(served, protocol, flow), base)
    return _compare(name, pairs, "messages/s", "the floor")


def _against_ouch42(name: str, protocol: str, size: Size) -> str:
    flow = size.flow()
    with serve_exchange() as served:
        pairs = size.alternate(_rate_of(served, protocol, flow), _rate_of(served, "ouch42", flow))
    return _compare(name, pairs, "messages/s", "OUCH 4.2")


def _against_small_case(name: str, served: Served, flow: list[Step], size: Size) -> str:
    with serve_exchange() as small:
        base = _rate_of(small, "ouch42", size.flow())
        pairs = size.alternate(_rate_of(served, "ouch42", flow), base)
    return _compare(name, pairs, "messages/s", "the plain case")


def _rate_of(served: Served, protocol: str, flow: list[Step]) -> Callable[[], float]:
    return partial(_rate, served.ports[protocol], protocol, flow)


def _rate(port: int, protocol: str, flow: list[Step]) -> float:
    client = Client(port, protocol)
    rate = client.rate(flow)
    client.close()
    return rate


def _percentiles(port: int, flow: list[Step], count: int) -> list[float]:
    """Measure round trips after a flow, so that the history is full and the collector has work."""
    client = Client(port, "ouch42")
    client.rate(flow)
    times_us = client.round_trips_us(count)
    client.close()
    return quantiles(times_us, n=100)


def _compare(name: str, pairs: Pairs, unit: str, other: str) -> str:
    ours, base = (median(column) for column in zip(*pairs, strict=True))
    ratio = median(figure / against for figure, against in pairs)
    return f"{name}: {ours:,.0f} {unit}, {ratio:.2f} times {other} ({base:,.0f})"


def main() -> None:
    parser = argparse.ArgumentParser("scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="MEASURE", help=", ".join(MEASURES))
    parser.add_argument("--runs", type=int, default=3, help="the median is shown (default: 3)")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every count")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in MEASURES]:
        parser.error(f"there is no measure {unknown[0]!r}; choose from {', '.join(MEASURES)}")
    if arguments.runs < 1 or not 0 < arguments.scale <= 9:
        parser.error("--runs must be 1 or more, and --scale above 0 and at most 9")
    build = "uncompiled" if engine.__file__.endswith(".py") else "compiled"
    print(f"openbell, {build}, on Python {platform.python_version()} and {platform.machine()}")
    gc.disable()  # in the client, whose pauses would count against the server
    try:
        for name in arguments.names or MEASURES:
            for line in MEASURES[name](Size(arguments.scale, arguments.runs)):
                print(line, flush=True)
    except MiscountError as error:
        raise SystemExit(f"{name}: {error}") from None


if __name__ == "__main__":
    main()
