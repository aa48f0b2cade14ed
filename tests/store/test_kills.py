"""A real exchange is killed at random moments under load. STORE_KILLS=200 raises the count."""

import asyncio
import json
import math
import os
import re
import signal
import sqlite3
import sys
from asyncio.subprocess import PIPE, STDOUT
from collections import Counter
from contextlib import asynccontextmanager, closing
from itertools import cycle
from pathlib import Path
from random import Random
from typing import NamedTuple

import httpx
import pytest

import exchange
from exchange.core import engine
from exchange.settings.feeds import FEED_PROTOCOLS
from exchange.settings.ports import DROP_COPY, ONLY_ON, PROTOCOLS
from exchange.store.database import DATABASE
from tests.support.desks import FixDesk, SoupDesk, answers, book_of, fills
from tests.support.mixed_load import FIRM, ORDER_PORTS, PORTS, VENUES, Load, new_desks

KILLS = int(os.environ.get("STORE_KILLS", 20))
# Each start loads all that came before, so a long run moves to a new folder every 25 kills.
FOLDERS = max(math.ceil(KILLS / 25), 3)
LAUNCHER = Path(__file__).parents[1] / "support/launcher.py"
resource = pytest.importorskip("resource", reason="needs signals and file size limits")


class Setup(NamedTuple):
    settings: str
    ports: list[dict]
    has_mold: bool = True  # MoldUDP64 carries only the day's feed


DAY_PORTS = [*PORTS, {"name": "glimpse", "protocol": "glimpse", "port": 0}]
SETUPS = {
    "2019": Setup('clock = {start = "2019-09-03 10:00:00", speed = 5}', DAY_PORTS),
    "2026": Setup(
        'rulebook = "2026"\n'
        'clock = {start = "2026-12-07 10:00:00", speed = 5, schedule = "nasdaq"}',
        [port for port in DAY_PORTS if port["name"] != "qix"],
    ),
    "night": Setup(
        'rulebook = "2026"\nnight_session.enabled = true\n'
        'clock = {start = "2026-12-07 23:59:58", speed = 5, schedule = "nasdaq"}',
        [it | {"night": True} for it in DAY_PORTS if it["name"] in ONLY_ON["night"]]
        + [it for it in DAY_PORTS if it["name"] == DROP_COPY],
        has_mold=False,
    ),
}


class Mold(asyncio.DatagramProtocol):
    def __init__(self):
        self.heard = set()  # the number and the bytes of each message

    def datagram_received(self, data, addr):
        number, at = int.from_bytes(data[10:18]), 20
        while at < len(data):
            end = at + 2 + int.from_bytes(data[at : at + 2])
            self.heard.add((number, data[at + 2 : end]))
            number, at = number + 1, end


class Glimpse(SoupDesk):
    def __init__(self):
        self.messages, self.snapshots = [], []
        super().__init__("glimpse", "READER")

    def begin_session(self):
        if self.messages and self.messages[-1][:1] == b"G":
            self.snapshots.append(self.messages)
        super().begin_session()


def write_settings(path, setup, mold_port):
    symbols = [{"symbol": "ZVZZT", "previous_close": "11.00", "activity": "busy"}]
    lines = [setup.settings, "[control]\nport = 0", '[log]\nlevel = "error"']
    lines.append(f'[itch]\nmold_addresses = ["127.0.0.1:{mold_port}"]\nmold_request_port = 0')
    for table, rows in ("ports", setup.ports), ("venues", VENUES), ("symbols", symbols):
        for row in rows:
            lines += [f"[[{table}]]", *(f"{key} = {json.dumps(it)}" for key, it in row.items())]
    path.write_text("\n".join(lines))


class Trial:
    def __init__(self, folder, setup, seed):
        self.folder, self.setup, self.rng = folder, setup, Random(seed)
        self.load, self.mold, self.glimpse = Load(self.rng), Mold(), Glimpse()
        names = [port["name"] for port in setup.ports]
        self.desks = {name: desk for name, desk in new_desks().items() if name in names}
        self.order_ports = [name for name in ORDER_PORTS if name in names]
        self.unsure = {it: [] for it in self.order_ports}  # sent since the desk was last in step
        self.tokens = {it: [] for it in self.order_ports}  # of new orders

    @asynccontextmanager
    async def launching(self, **options):
        """The exchange is the package that these tests import, compiled or not."""
        words = LAUNCHER, "serve", "--config", "bell.toml", "--data", "data"
        environment = os.environ | {"PYTHONPATH": str(Path(exchange.__file__).parents[1])}
        if environment.pop("PYTHONDONTWRITEBYTECODE", ""):  # or each start compiles every module
            environment["PYTHONPYCACHEPREFIX"] = str(self.folder.parent / "bytecode")
        pipes = {"stdin": PIPE, "stdout": PIPE, "stderr": STDOUT, "start_new_session": True}
        self.launcher = await asyncio.create_subprocess_exec(
            sys.executable, "-P", *words, cwd=self.folder, env=environment, **pipes, **options
        )
        try:
            yield
        except BaseException:
            os.killpg(self.launcher.pid, signal.SIGKILL)
            raise
        finally:
            self.launcher.stdin.close()
            print((await self.launcher.communicate())[0].decode(), end="")

    @asynccontextmanager
    async def serving(self):
        output = self.launcher.stdout
        self.launcher.stdin.write(b"\n")
        table = ""
        while "openbell is trading" not in table:
            table += (line := (await output.readline()).decode())
            assert line, table
            assert "has ended" not in line, table
        pid, module = re.search(r"process (\d+) runs (.*)", table).groups()
        assert module == f"{exchange.__file__} with {Path(engine.__file__).name}"
        found = re.findall(r"(?m)^(\S+) +\S+ +127\.0\.0\.1:(\d+)", table)
        self.ports = {name: int(number) for name, number in found}
        yield
        os.kill(int(pid), signal.SIGKILL)
        self.log = table + (await output.readuntil(b"has ended with")).decode()
        assert int(await output.readline()) == -signal.SIGKILL, self.log
        await until(lambda: not any(it.transport for it in (*self.desks.values(), self.glimpse)))

    async def rejoin(self, replay):
        """A Soup client sends again what may not have arrived. On FIX the exchange asks for it."""
        for desk in self.desks.values():
            await desk.connect(self.ports, replay=replay)
        await until(lambda: all(desk.logged_in or desk.faults for desk in self.desks.values()))
        self.glimpse.begin_session()
        await self.glimpse.connect(self.ports)
        for port, requests in self.unsure.items():
            for _, request in () if isinstance(self.desks[port], FixDesk) else requests:
                self.desks[port].send(request)

    async def trade(self, bursts):
        for _ in range(bursts):
            for _ in range(self.rng.randint(1, 12)):
                self.send(self.rng.choice(self.order_ports))
            await asyncio.sleep(self.rng.random() * 0.003)

    def send(self, port):
        request = self.load.request(port)
        token = f"T{self.load.number}" if self.load.is_new_order else None
        self.tokens[port] += [token] if token else []
        self.unsure[port].append((token, request))
        self.desks[port].send(request)

    def forget_answered(self):
        """All but the last few, so that requests which were taken are sent again as well."""
        for port, requests in self.unsure.items():
            answered = set(answers(port, self.desks[port].messages[-3000:]))
            done = [at for at, (token, _) in enumerate(requests) if token in answered]
            del requests[: max(done[-1] - 5, 0) if done else 0]

    async def control(self, method, path, **body):
        async with httpx.AsyncClient(trust_env=False) as client:
            url = f"http://127.0.0.1:{self.ports['control']}{path}"
            return await client.request(method, url, json=body or None)

    def query(self, text):
        with closing(sqlite3.connect(self.folder / "data" / DATABASE)) as db:
            return db.execute(text).fetchall()

    async def audit(self):
        """Stop the market, have everything replayed, and compare all accounts of it.

        It has a launcher of its own, so it does not share the hash seed of those that were killed.
        """
        async with self.launching(), self.serving():
            assert (await self.control("POST", "/api/clock", speed=0)).status_code == 200
            await self.rejoin(replay=None)
            await until(self._is_all_answered, 0.2)
            await until(self._has_all_fills, 0.2)
            await until(lambda: book_of(self.desks["itch"].messages) == self._stored_book(), 0.2)
        feed = self.desks["itch"].messages
        assert [each for desk in self.desks.values() for each in desk.faults] == []
        assert self.glimpse.snapshots
        assert self.glimpse.faults == []
        for *snapshot, end in self.glimpse.snapshots:
            assert book_of(snapshot) == book_of(feed[: int(end[1:]) - 1])
        assert len(self.mold.heard) > 50 or not self.setup.has_mold
        assert all(feed[number - 1] == message for number, message in self.mold.heard)
        for port, tokens in self.tokens.items():
            counts = Counter(answers(port, self.desks[port].messages))
            assert {counts[token] for token in tokens} == {1}, port

    def _is_all_answered(self):
        assert [each for desk in self.desks.values() for each in desk.faults] == []
        return all(desk.is_current() for desk in self.desks.values()) and all(
            set(tokens) <= set(answers(port, self.desks[port].messages))
            for port, tokens in self.tokens.items()
        )

    def _has_all_fills(self):
        rows = self.query(
            f"SELECT port, match_number, shares FROM executions WHERE firm = '{FIRM}'"
        )
        told = [
            (port, *it)
            for port in self.order_ports
            for it in fills(port, self.desks[port].messages)
        ]
        copied = fills("drop-copy", self.desks["drop-copy"].messages)
        assert {port for port, _, _ in rows} == set(self.order_ports)
        return sorted(told) == sorted(rows) and sorted(copied) == sorted(it[1:] for it in rows)

    def _stored_book(self):
        plain = "SELECT entry_reference, leaves FROM order_rows WHERE leaves AND entry_displayed"
        others = """SELECT value ->> 'reference', value ->> 'shares'
            FROM order_rows, json_each(nullif(rest, ''), '$.entries') WHERE value ->> 'displayed'"""
        return dict(self.query(f"{plain} UNION ALL {others}"))


async def until(holds, pause_s=0.005):
    async with asyncio.timeout(60):
        while not holds():  # noqa: ASYNC110
            await asyncio.sleep(pause_s)


@asynccontextmanager
async def new_trial(folder, setup, seed):
    trial, loop = Trial(folder, SETUPS[setup], seed), asyncio.get_running_loop()
    udp, _ = await loop.create_datagram_endpoint(lambda: trial.mold, ("127.0.0.1", 0))
    write_settings(folder / "bell.toml", trial.setup, udp.get_extra_info("sockname")[1])
    with closing(udp):
        yield trial


@pytest.fixture
async def trial(tmp_path):
    async with new_trial(tmp_path, "2019", 1) as trial:
        yield trial


def test_the_setups_have_every_kind_of_port():
    kinds = {(it["protocol"], "night" in it) for each in SETUPS.values() for it in each.ports}
    by_day = {(name, False) for name in (*PROTOCOLS, *FEED_PROTOCOLS, DROP_COPY)}
    assert kinds == by_day | {(name, True) for name in ONLY_ON["night"]}


@pytest.mark.timeout(300)
@pytest.mark.parametrize(("seed", "setup"), list(zip(range(FOLDERS), cycle(SETUPS))))
async def test_no_kill_loses_changes_or_doubles_a_message(tmp_path, seed, setup):
    kills = range(seed, KILLS, FOLDERS)
    async with new_trial(tmp_path, setup, seed) as trial:
        async with trial.launching():
            for number, _ in enumerate(kills):
                async with trial.serving():
                    await trial.rejoin(replay=300)
                    await trial.trade(trial.rng.choice([0, 5, 40, 80]) if number else 80)
                assert "error" not in trial.log, trial.log
                trial.forget_answered()
        await trial.audit()
    count = sum(len(desk.messages) for desk in trial.desks.values())
    print(f"{setup}: {len(kills)} kills, {trial.load.number} requests, {count} messages")


async def test_on_a_full_disk_it_stops_and_has_acknowledged_only_what_it_stored(trial):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8_000_000, 8_000_000))

    async with trial.launching(preexec_fn=limit_file_size), trial.serving():
        await trial.rejoin(replay=None)
        while any(desk.transport for desk in trial.desks.values()):
            await trial.trade(10)
        for method, path in ("GET", "/health"), ("POST", "/api/reset"):
            response = await trial.control(method, path)
            assert (response.status_code, "cannot store" in response.text) == (503, True)
        with pytest.raises(ConnectionRefusedError):
            await trial.desks["ouch42"].connect(trial.ports)
    assert trial.log.count("storage failed") == 1
    assert "Traceback" not in trial.log
    await trial.audit()
