"""The exchange and the floor, each in a process of its own on free ports."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import IO, NamedTuple

from flow import SYMBOL
from wires import WIRES

OPENBELL = (sys.executable, "-P", "-m", "exchange")
# Every rule is on, as are the history, the feed and the console. Only one limit is raised.
_SETTINGS = """
symbols_file = "symbols.csv"
control.port = 0
log.level = "warning"
limits.open_orders = 10_000_000
"""
_ANNOUNCED = re.compile(r"(\S+) +\S+ +127\.0\.0\.1:(\d+)")


class Served(NamedTuple):
    ports: dict[str, int]
    pid: int
    healthy_after_s: float

    def resident_bytes(self) -> int:
        status = Path(f"/proc/{self.pid}/status")
        if status.exists():
            return 1024 * int(status.read_text().split("VmRSS:")[1].split()[0])
        return 1024 * int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.pid)]))


@contextmanager
def serve_floor() -> Iterator[int]:
    with _running([sys.executable, str(Path(__file__).with_name("floor.py"))]) as (_, output):
        yield int(output.readline())


@contextmanager
def serve_exchange(
    symbols: Sequence[str] = (SYMBOL,),
    data: bool = False,
    settings: str = "",
    ports: Sequence[Mapping[str, object]] = (),
) -> Iterator[Served]:
    """`settings` has more top-level keys, as TOML, and `ports` has more ports."""
    with TemporaryDirectory() as folder:
        config = Path(folder, "openbell.toml")
        tables = [*({"name": it, "protocol": it} for it in (*WIRES, "itch")), *ports]
        config.write_text(_SETTINGS + settings + "".join(map(_port_table, tables)))
        rows = [f"{symbol},100.00\n" for symbol in symbols]
        Path(folder, "symbols.csv").write_text("symbol,previous_close\n" + "".join(rows))
        flags = ["--data", str(Path(folder, "data"))] if data else []
        began = perf_counter()
        with _running([*OPENBELL, "serve", "--config", str(config), *flags]) as (pid, output):
            numbers = _read_ports(output)
            _check_health(numbers["control"])
            yield Served(numbers, pid, perf_counter() - began)


def _port_table(keys: Mapping[str, object]) -> str:
    return "[[ports]]\nport = 0\n" + "".join(f"{k} = {json.dumps(v)}\n" for k, v in keys.items())


@contextmanager
def _running(command: list[str]) -> Iterator[tuple[int, IO[str]]]:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        try:
            yield process.pid, process.stdout
        finally:
            process.kill()


def _read_ports(output: IO[str]) -> dict[str, int]:
    ports = {}
    for line in output:
        if found := _ANNOUNCED.match(line):
            ports[found[1]] = int(found[2])
        if "control" in ports:
            return ports
    raise SystemExit("the exchange did not start")


def _check_health(port: int) -> None:
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request("GET", "/health")
    status = connection.getresponse().status
    connection.close()
    if status != 200:
        raise SystemExit(f"/health answered {status}")
