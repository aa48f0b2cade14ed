import os
import re
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection
from itertools import product
from pathlib import Path

import httpx
import pytest

from exchange.cli import COMMANDS, main, serve
from exchange.settings import Settings
from exchange.settings.loading import load_settings

ROOT = Path(__file__).parents[2]
PORTS = ["ouch42", "ouch50", "rash", "fix", "flite", "flite-fix", "qix", "itch"]
FREE_PORTS = {
    f"OPENBELL_{name}_PORT": "0"
    for name in ("CONTROL", *(f"PORTS_{name.upper().replace('-', '_')}" for name in PORTS))
}


def python(*words, **variables):
    environment = os.environ | FREE_PORTS | {"PYTHONPATH": str(ROOT)} | variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *words], env=environment, text=True, **pipes)


def failure(*words, **variables):
    with python("-m", "exchange", "serve", *words, **variables) as server:
        try:
            output, errors = server.communicate(timeout=60)
        finally:
            server.kill()
    assert (server.returncode, output) == (2, "")
    return errors


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_it_prints_its_ports_serves_and_stops_cleanly(stop):
    with python("-m", "exchange", "serve") as server:
        try:
            lines = [server.stdout.readline() for _ in range(len(PORTS) + 1)]
            ports = dict(re.findall(r"(?m)^(\S+) +\S+ +127\.0\.0\.1:(\d+)", "".join(lines)))
            assert list(ports) == [*PORTS, "control"]
            health = httpx.get(f"http://127.0.0.1:{ports['control']}/health", trust_env=False)
            assert health.status_code == 200
            with socket.create_connection(("127.0.0.1", ports["ouch42"])):
                server.send_signal(stop)
                assert server.communicate(timeout=10)[1] == ""
            assert server.returncode == 0
        finally:
            server.kill()


def test_a_wrong_file_gets_one_line():
    Path("my.toml").write_text("sead = 1")
    message = 'openbell: my.toml: sead: unknown key; did you mean "seed"?\n'
    assert failure("--config", "my.toml") == message


def test_a_port_in_use_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        (line,) = failure(OPENBELL_CONTROL_PORT=str(port)).splitlines()
    assert line.startswith(f'openbell: port {port} ("control") is already in use')


@pytest.mark.parametrize("own", [None, "made-or-mine"])
async def test_only_a_generated_token_is_printed(start_exchange, monkeypatch, capsys, own):
    monkeypatch.setattr("exchange.control.serving.choose_token", lambda *_: "made-or-mine")
    ports = [{"protocol": "rash", "username": "DESKA", "password": "hunter2"}]
    serve._announce(await start_exchange(ports, control={"token": own}))
    printed = capsys.readouterr().out
    assert ("made-or-mine" in printed) == (own is None)
    assert "hunter2" not in printed


def test_init_writes_the_defaults_and_never_overwrites(capsys):
    path = Path("openbell.toml")
    assert main(["init"]) == 0
    assert load_settings(path, {}) == Settings()
    path.write_text("mine")
    assert main(["init"]) == 2
    assert "openbell.toml already exists" in capsys.readouterr().err
    assert path.read_text() == "mine"


@pytest.mark.parametrize("command", COMMANDS)
def test_help_needs_no_heavy_import(command):
    with python("-X", "importtime", "-m", "exchange", command, "--help") as process:
        output, imports = process.communicate()
    assert output.startswith(f"usage: openbell {command}")
    assert not re.search(r"\| +(pydantic|fastapi|structlog)\n", imports)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_sigterm_during_a_clock_jump_logs_no_traceback():
    symbols = ",".join(f"{''.join(letters)}=50" for letters in product("ABCDE", repeat=3))
    day = {"OPENBELL_CLOCK_SCHEDULE": "nasdaq", "OPENBELL_CLOCK_START": "2019-09-03 10:00:00"}
    with python("-m", "exchange", "serve", "--symbols", symbols, **day) as server:
        try:
            lines = [server.stdout.readline() for _ in range(len(PORTS) + 1)]
            port = int(re.search(r":(\d+)", lines[-1])[1])
            jump = HTTPConnection("127.0.0.1", port)
            headers = {"Content-Type": "application/json"}
            jump.request("POST", "/api/clock", '{"advance": 31000000}', headers)
            # By the time this is answered, the jump has begun.
            httpx.get(f"http://127.0.0.1:{port}/health", trust_env=False, timeout=60)
            server.terminate()
            errors = server.communicate(timeout=60)[1]
        finally:
            server.kill()
    assert server.returncode == 0
    assert "Traceback" not in errors
    assert "cut short" in errors


async def test_before_a_night_session_the_hint_leads_to_it(start_exchange, capsys):
    clock = {"schedule": "nasdaq", "start": "2026-12-06 20:59:00"}
    night = {"rulebook": "2026", "night_session": {"enabled": True}}
    serve._announce(await start_exchange([{"protocol": "ouch50"}], clock=clock, **night))
    assert '--to "2026-12-06 21:00"` jumps to the Night Session' in capsys.readouterr().out
