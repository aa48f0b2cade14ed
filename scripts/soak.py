"""Holds many connections on loopback through many messages, and shows whether anything grows.

It starts an exchange of its own on free ports, and stops it. Linux only, as it reads /proc.
"""

import argparse
import asyncio
import os
import re
import resource
import struct
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from time import gmtime, monotonic, strftime
from urllib.request import ProxyHandler, build_opener

from protocols.fix.framing import frame

_SETTINGS = """
control.port = 0
log.level = "error"
symbols = [{ symbol = "ZVZZT", previous_close = "100.00" }]
ports = [
    { name = "ouch42", protocol = "ouch42", port = 0, silence_timeout_s = 600 },
    { name = "fix", protocol = "fix", port = 0 },
    { name = "itch", protocol = "itch", port = 0, silence_timeout_s = 86400 },
]
"""
_ENTER = struct.Struct(">H2s14scI8sII4s3sI2s")
# A round: four orders that rest and are canceled, then a sale and a purchase that meet.
_SENT, _ANSWERED = 10, 12
_ROUNDS_AT_ONCE = 5
_PATIENCE_S = 120


class SoupWire:
    """A connection to the OUCH 4.2 port or the ITCH port."""

    greetings = 1  # Start of Day

    def __init__(self, name: bytes, streams: tuple[asyncio.StreamReader, asyncio.StreamWriter]):
        self.name = name
        self.reader, self.writer = streams
        self.received = 0
        self._rest = b""
        self._numbers = count(1)

    def login(self) -> bytes:
        return b"\x00\x2fL" + self.name.ljust(26) + b"1".rjust(20)

    def enter(self, token: bytes, buy: bool, cents: int) -> bytes:
        side, symbol = b"B" if buy else b"S", b"ZVZZT   "
        terms = 99_999, b"    ", b"YAN", 0, b"NN"
        return _ENTER.pack(_ENTER.size - 2, b"UO", token, side, 100, symbol, cents * 100, *terms)

    def cancel(self, token: bytes) -> bytes:
        return b"\x00\x14UX" + token + bytes(4)

    def count_messages(self, data: bytes) -> bytes:
        """Count the whole messages, and return the bytes of an unfinished one."""
        at = 0
        while at + 3 <= len(data) and (end := at + 2 + (data[at] << 8 | data[at + 1])) <= len(data):
            self.received += data[at + 2] == ord("S")
            if data[at + 2 : at + 4] == b"SJ" and end - at == 27:
                raise SystemExit("an order was rejected")
            at = end
        return data[at:]

    async def read(self) -> None:
        if not (data := await self.reader.read(1 << 18)):
            raise SystemExit(f"the exchange dropped {self.name.decode()}")
        self._rest = self.count_messages(self._rest + data)

    async def read_until(self, received: int) -> None:
        async with asyncio.timeout(_PATIENCE_S):
            while self.received < received:
                await self.read()

    async def trade(self, rounds: int) -> None:
        expected = self.received
        for done in range(0, rounds, _ROUNDS_AT_ONCE):
            some = min(_ROUNDS_AT_ONCE, rounds - done)
            self.writer.write(b"".join([part for _ in range(some) for part in self._round()]))
            await self.read_until(expected := expected + some * _ANSWERED)
        if self.received != expected:
            raise SystemExit(f"{self.name.decode()} had {self.received} replies, not {expected}")

    def _round(self) -> Iterator[bytes]:
        tokens = [b"%014d" % next(self._numbers) for _ in range(6)]
        for step, token in enumerate(tokens[:4], 1):
            yield self.enter(token, True, 10_000 - step)
        yield from map(self.cancel, tokens[:4])
        yield self.enter(tokens[4], False, 10_000)
        yield self.enter(tokens[5], True, 10_000)


class FixWire(SoupWire):
    greetings = 0
    _number = 0

    def login(self) -> bytes:
        return self._frame(b"A", b"98=0|108=0|")

    def enter(self, token: bytes, buy: bool, cents: int) -> bytes:
        fields = token, 1 if buy else 2, *divmod(cents, 100)
        return self._frame(b"D", b"11=%b|21=1|55=ZVZZT|54=%d|38=100|40=2|44=%d.%02d|" % fields)

    def cancel(self, token: bytes) -> bytes:
        return self._frame(b"F", b"11=C%b|41=%b|55=ZVZZT|54=1|38=100|" % (token, token))

    def count_messages(self, data: bytes) -> bytes:
        whole, mark, rest = data.rpartition(b"\x0110=")
        self.received += whole.count(b"\x0135=8\x01")
        if b"\x01150=8\x01" in whole:
            raise SystemExit("an order was rejected")
        return mark + rest

    def _frame(self, kind: bytes, fields: bytes) -> bytes:
        self._number += 1
        header = kind, self._number, self.name, strftime("%Y%m%d-%H:%M:%S", gmtime()).encode()
        body = b"35=%b|34=%d|49=%b|56=INET|52=%b|" % header + fields
        return frame(b"FIX.4.2", body.replace(b"|", b"\x01"))


class Bystander(SoupWire):
    """A connection that only listens, and records its longest silence."""

    longest_s = 0.0

    async def listen(self) -> None:
        while True:
            began_s = monotonic()
            await self.read()
            self.longest_s = max(self.longest_s, monotonic() - began_s)
            if self.received <= self.greetings:
                self.writer.write(b"\x00\x01R")


@contextmanager
def _exchange() -> Iterator[tuple[int, dict[str, int]]]:
    with TemporaryDirectory() as folder:
        (settings := Path(folder, "openbell.toml")).write_text(_SETTINGS)
        command = [sys.executable, "-m", "exchange", "serve", "--config", str(settings)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                table = "".join(server.stdout.readline() for _ in range(4))
                found = re.findall(r"(?m)^(\S+) +\S+ +127\.0\.0\.1:(\d+)", table)
                yield server.pid, {name: int(port) for name, port in found}
            finally:
                server.kill()


def _usage(pid: int) -> tuple[float, float, float]:
    """Return CPU seconds, resident megabytes, and megabytes in the spill file."""
    stat = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    files = [it for it in Path(f"/proc/{pid}/fd").iterdir() if "openbell-" in os.readlink(it)]
    return (
        (int(stat[11]) + int(stat[12])) / os.sysconf("SC_CLK_TCK"),
        int(stat[21]) * resource.getpagesize() / 1e6,
        sum(each.stat().st_size for each in files) / 1e6,
    )


async def _log_in(wire: SoupWire) -> None:
    wire.writer.write(wire.login())
    await wire.read()
    await wire.read_until(wire.greetings)


async def soak(pid: int, ports: dict[str, int], connections: int, messages: int) -> None:
    traders: list[SoupWire] = []
    for number in range(connections - 2):
        kind, port = (FixWire, "fix") if number % 10 == 0 else (SoupWire, "ouch42")
        streams = await asyncio.open_connection("127.0.0.1", ports[port])
        traders.append(kind(b"S%05d" % number, streams))
    idle = Bystander(b"IDLE", await asyncio.open_connection("127.0.0.1", ports["ouch42"]))
    feed = Bystander(b"FEED", await asyncio.open_connection("127.0.0.1", ports["itch"]))
    await asyncio.gather(*map(_log_in, [*traders, idle, feed]))
    listening = asyncio.gather(idle.listen(), feed.listen())
    rounds = -(-messages // (10 * _SENT * len(traders)))  # for each trader, in each tenth
    tenth = rounds * _SENT * len(traders)
    print("    messages   CPU us each   wall us each   memory MB   spilled MB   longest silence s")
    for part in range(1, 11):
        began_s, cpu_before_s, idle.longest_s = monotonic(), _usage(pid)[0], 0.0
        await asyncio.gather(*(each.trade(rounds) for each in traders))
        wall_s, (cpu_s, memory, spilled) = monotonic() - began_s, _usage(pid)
        times = f"{(cpu_s - cpu_before_s) / tenth * 1e6:14.1f}{wall_s / tenth * 1e6:15.1f}"
        sizes = f"{memory:12.0f}{spilled:13.0f}"
        print(f"{part * tenth:12,}{times}{sizes}{idle.longest_s:20.1f}", flush=True)
    listening.cancel()
    await asyncio.gather(listening, return_exceptions=True)
    print(f"{connections:,} connections held; ITCH carried {feed.received:,} messages")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--connections", type=int, default=1_000, help="from 3 to 2,000")
    parser.add_argument("--messages", type=int, default=5_000_000, help="up to 50,000,000")
    arguments = parser.parse_args()
    if not (3 <= arguments.connections <= 2_000 and 0 < arguments.messages <= 50_000_000):
        parser.error("--connections or --messages is out of range")
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(4_096, hard)), hard))
    with _exchange() as (pid, ports):
        asyncio.run(soak(pid, ports, arguments.connections, arguments.messages))
        health = f"http://127.0.0.1:{ports['control']}/health"
        print("health:", build_opener(ProxyHandler({})).open(health).read().decode())


if __name__ == "__main__":
    main()
