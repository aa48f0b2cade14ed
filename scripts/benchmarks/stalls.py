"""Measures the longest wait for /health while the exchange does its longest jobs.

One account rests as many orders as `limits.open_orders` allows by default. Each job then runs while
/health is asked over and over. Beside the wait is the CPU time that the exchange used in it, which
other load does not inflate. The run fails if that is above a second. It reads /proc, so it needs
Linux.

    python scripts/benchmarks/stalls.py [--data] [--drop-copy] [--orders 100000] [JOB ...]
"""

import json
import socket
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from threading import Event, Thread
from time import perf_counter, sleep
from typing import Any, NamedTuple

from flow import SYMBOL, deep_orders, post
from servers import Served, serve_exchange
from wires import Fix, Ouch42, Ouch50, Wire

MOST_S = 1.0
_ALWAYS_OPEN = """clock = {start = "2019-09-03 15:59:58", speed = 0, daily_roll = true}
data.keep_client_days = 1
"""
_NASDAQ = 'clock = {start = "2019-09-03 15:49:58", speed = 0, schedule = "nasdaq"}\n'
_BEFORE_OPEN = _NASDAQ.replace("15:49:58", "09:24:58")
_ON_CLOSE = Fix(b"40=2|44=100|59=3|9355=C")
_PORTS: list[dict[str, object]] = [
    {"name": "leaving", "protocol": "ouch42", "cancel_on_disconnect": True},
    {"name": "glimpse", "protocol": "glimpse"},
]
_DROP_COPY: dict[str, object] = {"name": "drop-copy", "protocol": "drop-copy"}


class Desk:
    """The account with the orders, and the operator."""

    def __init__(self, served: Served, port: str, wire: Wire, count: int) -> None:
        self.served, self.count, self._port, self.wire = served, count, port, wire

    def enter_orders(self) -> None:
        self.log_in()
        orders = deep_orders(self.count)
        self.socket.sendall(b"".join(map(self.wire.encode, orders)))
        self.wait_for("open")

    def log_in(self) -> None:
        self.socket = socket.create_connection(("127.0.0.1", self.served.ports[self._port]))
        self.socket.sendall(self.wire.login(b"DESK01"))
        self.socket.recv(1)
        Thread(target=_read_all, args=(self.socket,), daemon=True).start()

    def call(self, path: str, body: object = None, method: str = "POST") -> Any:
        with closing(HTTPConnection("127.0.0.1", self.served.ports["control"])) as api:
            api.request(*(("GET", path) if body is None else (method, path, json.dumps(body))))
            answer = json.load(response := api.getresponse())
        if response.status not in ((200, 404) if body is None else (200,)):
            raise SystemExit(f"{path}: {answer}")
        return answer

    def wait_for(self, status: str) -> None:
        """Wait until the last order has this status."""
        while self.call(f"/api/orders/{self.count}").get("status") != status:
            sleep(0.2)

    def cancel_by(self, request: bytes) -> None:
        self.socket.sendall(request)
        self.wait_for("canceled")

    def jump_to(self, time: str, status: str = "canceled") -> None:
        self.call("/api/clock", {"to": time})
        self.wait_for(status)


def _read_all(connection: socket.socket) -> None:
    with suppress(OSError):
        while connection.recv(1 << 20):
            pass


def snapshot(desk: Desk) -> None:
    with socket.create_connection(("127.0.0.1", desk.served.ports["glimpse"])) as glimpse:
        glimpse.sendall(Ouch42().login(b"READER"))
        _read_all(glimpse)


def disconnect(desk: Desk) -> None:
    desk.log_in()  # the roll has ended its session
    desk.socket.shutdown(socket.SHUT_RDWR)
    desk.wait_for("canceled")


def purge(desk: Desk) -> None:
    assert isinstance(desk.wire, Fix)
    desk.cancel_by(desk.wire.message(b"PQ", b"11=P|1=ACCT|109=DESK|22202=1"))


def kill_switch(desk: Desk) -> None:
    desk.call("/api/kill-switch/trip", {"firm": "DESK"})
    desk.wait_for("canceled")


def halt(desk: Desk) -> None:
    desk.call(f"/api/symbols/{SYMBOL}/halt", {})


def resume(desk: Desk) -> None:
    desk.call(f"/api/symbols/{SYMBOL}/resume", {})


def quote(desk: Desk, bid: str) -> None:
    desk.call(f"/api/symbols/{SYMBOL}/away/ARCX", {"bid": bid, "ask": "100.10"}, "PUT")


def sweep(desk: Desk) -> None:
    wire, order = Ouch42(shares=desk.count), post(b"S" * 14, -1, -500)
    with socket.create_connection(("127.0.0.1", desk.served.ports["ouch42"])) as seller:
        seller.sendall(wire.login(b"SELLER") + wire.encode(order))
        while desk.call(f"/api/symbols/{SYMBOL}/book")["bids"]:
            sleep(0.2)


class Run(NamedTuple):
    """Jobs that follow one another on one set of orders. Their entry is measured too."""

    port: str
    wire: Wire
    clock: str
    jobs: dict[str, Callable[[Desk], object]]
    before_entry: Callable[[Desk], object] = lambda _: None


RUNS = [
    Run(
        "leaving",
        Ouch42(),
        _ALWAYS_OPEN,
        {
            "glimpse": snapshot,
            "halt": halt,
            "resume": resume,
            "daily-roll": lambda it: it.call("/api/clock", {"to": "2019-09-04 00:00:00"}),
            "disconnect": disconnect,
            "retention": lambda it: it.call("/api/clock", {"advance": 2 * 86_400}),
        },
    ),
    Run("fix", Fix(), _ALWAYS_OPEN, {"purge": purge}),
    Run(
        "ouch50",
        Ouch50(),
        _ALWAYS_OPEN,
        {"mass-cancel": lambda it: it.cancel_by(Ouch50.MASS_CANCEL)},
    ),
    Run("ouch42", Ouch42(), _ALWAYS_OPEN, {"kill-switch": kill_switch}),
    Run("ouch42", Ouch42(), _ALWAYS_OPEN, {"reset": lambda it: it.call("/api/reset", {})}),
    Run("fix", Fix(), _NASDAQ, {"close": lambda it: it.jump_to("16:00:00")}),
    Run("ouch42", Ouch42(), _NASDAQ, {"end-of-day": lambda it: it.jump_to("20:00:00")}),
    Run("ouch42", Ouch42(lifetime_s=60), _NASDAQ, {"timed": lambda it: it.jump_to("15:51:00")}),
    Run("fix", _ON_CLOSE, _NASDAQ, {"cross": lambda it: it.jump_to("16:00:00", "filled")}),
    Run("fix", Fix(b"40=2|44=100|59=0"), _ALWAYS_OPEN, {"halt-cross": resume}, halt),
    Run(
        "ouch42", Ouch42(99_998), _BEFORE_OPEN, {"open": lambda it: it.jump_to("09:30:00", "open")}
    ),
    Run("fix", Fix(size=b"54=1|38=1"), _ALWAYS_OPEN, {"sweep": sweep}),
    Run(
        "fix",
        Fix(b"40=P|18=M|59=0", b"54=1|38=100"),
        _ALWAYS_OPEN,
        {"pegs": lambda it: quote(it, "99.92")},
        lambda it: quote(it, "99.90"),
    ),
]


def longest_wait(served: Served, finished: Event) -> tuple[float, float]:
    """Return the longest wait for /health, and the most CPU time that the exchange used in one."""

    def cpu_s() -> float:
        return int(Path(f"/proc/{served.pid}/schedstat").read_text().split()[0]) / 1e9

    waits: list[tuple[float, float]] = []
    with closing(HTTPConnection("127.0.0.1", served.ports["control"])) as api:
        while not (finished.wait(0.01) and waits):
            began, used = perf_counter(), cpu_s()
            api.request("GET", "/health")
            if (answer := json.load(api.getresponse()))["status"] != "ok":
                raise SystemExit(f"/health: {answer}")
            waits.append((perf_counter() - began, cpu_s() - used))
    return max(wait for wait, _ in waits), max(cpu for _, cpu in waits)


def measure(desk: Desk, job: Callable[[Desk], object]) -> tuple[float, float, float]:
    finished = Event()
    with ThreadPoolExecutor(1) as pool:
        longest, began = pool.submit(longest_wait, desk.served, finished), perf_counter()
        try:
            job(desk)
            took_s = perf_counter() - began
            sleep(0.1)  # some work follows the reply, such as a reset's garbage collection
        finally:
            finished.set()
        return *longest.result(), took_s


def main() -> int:
    names = [name for run in RUNS for name in run.jobs]
    parser = ArgumentParser(description="Measure the longest wait for /health during long jobs.")
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(names))
    parser.add_argument("--data", action="store_true", help="with a data folder")
    parser.add_argument("--drop-copy", action="store_true", help="with a drop copy port")
    parser.add_argument("--orders", type=int, default=100_000)
    arguments = parser.parse_args()
    if unknown := set(arguments.jobs) - set(names):
        parser.error(f"no such job: {', '.join(unknown)}")
    print(f"{'job':12} {'longest wait':>12} {'CPU in a wait':>14} {'whole job':>10}")
    worst_s, ports = 0.0, [*_PORTS, _DROP_COPY] if arguments.drop_copy else _PORTS
    for run in RUNS:
        if not set(arguments.jobs or names) & set(run.jobs):
            continue
        with serve_exchange(data=arguments.data, settings=run.clock, ports=ports) as served:
            desk = Desk(served, run.port, run.wire, arguments.orders)
            run.before_entry(desk)
            for name, job in ({"entry": Desk.enter_orders} | run.jobs).items():
                wait_s, cpu_s, took_s = measure(desk, job)
                print(f"{name:12} {wait_s:10.2f} s {cpu_s:12.2f} s {took_s:8.2f} s", flush=True)
                worst_s = max(worst_s, cpu_s)
    return int(worst_s > MOST_S)


if __name__ == "__main__":
    sys.exit(main())
