"""A real exchange is killed at random moments under load. STORE_KILLS=200 raises the count."""

import asyncio
import json
import os
import re
import signal
import sqlite3
import sys
from collections import Counter
from contextlib import asynccontextmanager, closing
from pathlib import Path
from random import Random

import httpx
import pytest

from exchange.store.database import DATABASE
from tests.support.desks import FixDesk, answers, book_of, fills
from tests.support.mixed_load import FIRM, ORDER_PORTS, PORTS, VENUES, Load, new_desks

KILLS = int(os.environ.get("STORE_KILLS", 20))
ROOT = Path(__file__).parents[2]
resource = pytest.importorskip("resource", reason="needs signals and file size limits")


class Mold(asyncio.DatagramProtocol):
    def __init__(self):
        self.heard = set()  # the number and the bytes of each message

    def datagram_received(self, data, addr):
        number, at = int.from_bytes(data[10:18]), 20
        while at < len(data):
            end = at + 2 + int.from_bytes(data[at : at + 2])
            self.heard.add((number, data[at + 2 : end]))
            number, at = number + 1, end


def write_settings(path, mold_port):
    symbols = [{"symbol": "ZVZZT", "previous_close": "11.00", "activity": "busy"}]
    lines = ["[control]\nport = 0", '[log]\nlevel = "error"']
    lines.append('[clock]\nstart = "2019-09-03 10:00:00"\nspeed = 5')
    lines.append(f'[itch]\nmold_addresses = ["127.0.0.1:{mold_port}"]\nmold_request_port = 0')
    for table, rows in ("ports", PORTS), ("venues", VENUES), ("symbols", symbols):
        for row in rows:
            lines += [f"[[{table}]]", *(f"{key} = {json.dumps(it)}" for key, it in row.items())]
    path.write_text("\n".join(lines))


class Trial:
    def __init__(self, folder):
        self.folder, self.rng = folder, Random(1)
        self.load, self.desks, self.mold = Load(self.rng), new_desks(), Mold()
        self.unsure = {port: [] for port in ORDER_PORTS}  # sent since the desk was last in step
        self.tokens = {port: [] for port in ORDER_PORTS}  # of new orders

    @asynccontextmanager
    async def serving(self, **options):
        words = "-m", "exchange", "serve", "--config", "bell.toml", "--data", "data"
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        if environment.pop("PYTHONDONTWRITEBYTECODE", ""):  # or each start compiles every module
            environment["PYTHONPYCACHEPREFIX"] = str(self.folder / "bytecode")
        pipes = {"stdout": asyncio.subprocess.PIPE, "stderr": asyncio.subprocess.PIPE}
        self.server = server = await asyncio.create_subprocess_exec(
            sys.executable, *words, cwd=self.folder, env=environment, **pipes, **options
        )
        try:
            table = (await server.stdout.readuntil(b"openbell is trading")).decode()
            found = re.findall(r"(?m)^(\S+) +\S+ +127\.0\.0\.1:(\d+)", table)
            self.ports = {name: int(number) for name, number in found}
            yield
        finally:
            if server.returncode is None:
                server.send_signal(signal.SIGKILL)
            self.log = "".join(each.decode() for each in await server.communicate())
            print(self.log)
            await until(lambda: all(desk.transport is None for desk in self.desks.values()))

    async def rejoin(self, replay):
        """A Soup client sends again what may not have arrived. On FIX the exchange asks for it."""
        for desk in self.desks.values():
            await desk.connect(self.ports, replay=replay)
        await until(lambda: all(desk.logged_in or desk.faults for desk in self.desks.values()))
        for port, requests in self.unsure.items():
            for _, request in () if isinstance(self.desks[port], FixDesk) else requests:
                self.desks[port].send(request)

    async def trade(self, bursts):
        for _ in range(bursts):
            for _ in range(self.rng.randint(1, 12)):
                self.send(self.rng.choice(ORDER_PORTS))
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
        """Stop the market, have everything replayed, and compare all accounts of it."""
        async with self.serving():
            assert (await self.control("POST", "/api/clock", speed=0)).status_code == 200
            await self.rejoin(replay=None)
            await until(self._is_all_answered, 0.2)
            await until(self._has_all_fills, 0.2)
            await until(lambda: book_of(self.desks["itch"].messages) == self._stored_book(), 0.2)
        feed = self.desks["itch"].messages
        assert [each for desk in self.desks.values() for each in desk.faults] == []
        assert len(self.mold.heard) > 50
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
            (port, *it) for port in ORDER_PORTS for it in fills(port, self.desks[port].messages)
        ]
        copied = fills("drop-copy", self.desks["drop-copy"].messages)
        assert {port for port, _, _ in rows} == set(ORDER_PORTS)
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


@pytest.fixture
async def trial(tmp_path):
    trial, loop = Trial(tmp_path), asyncio.get_running_loop()
    udp, _ = await loop.create_datagram_endpoint(lambda: trial.mold, ("127.0.0.1", 0))
    write_settings(tmp_path / "bell.toml", udp.get_extra_info("sockname")[1])
    with closing(udp):
        yield trial


@pytest.mark.timeout(120 + 10 * KILLS)
async def test_no_kill_loses_changes_or_doubles_a_message(trial):
    for _ in range(KILLS):
        async with trial.serving():
            await trial.rejoin(replay=300)
            await trial.trade(trial.rng.choice([0, 5, 40, 80]))
        assert "error" not in trial.log
        trial.forget_answered()
    await trial.audit()
    counts = {port: len(desk.messages) for port, desk in trial.desks.items()}
    print(f"{KILLS} kills, {trial.load.number} requests, messages: {counts}")


async def test_on_a_full_disk_it_stops_and_has_acknowledged_only_what_it_stored(trial):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8_000_000, 8_000_000))

    async with trial.serving(preexec_fn=limit_file_size):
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
