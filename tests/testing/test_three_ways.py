"""Runs one set of tests in process, in a child process and against a running exchange."""

import inspect
import os
import re
import select
import signal
import socket
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import httpx
import pytest

from exchange.control import routes
from exchange.control.calls import action_models
from exchange.testing import LocalExchange
from openbell_remote import RemoteExchange, wire
from openbell_remote.calls import Calls
from openbell_remote.child import Child, ChildExchange
from tests.support.dockerfile import ROOT
from tests.testing.test_calls import LOGIN, enter, packet

pytest_plugins = ["pytester"]

TOKEN = "a-token-for-these-tests"
SERVE = f"""
import asyncio, sys
from exchange.server import Exchange
from exchange.log import SINK
from exchange.testing.settings import settings_at_rest

async def main():
    SINK.set(lambda *_: None)
    async with Exchange(settings_at_rest({{"control": {{"token": "{TOKEN}"}}}})) as exchange:
        print(exchange.control_port, flush=True)
        await asyncio.to_thread(sys.stdin.read)

asyncio.run(main())
"""


@pytest.fixture(scope="module")
def child():
    child = Child()
    yield child
    child.stop()


@pytest.fixture(scope="module")
def url():
    """A server on a plain loop, which cannot tell when it has read everything."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SERVE], cwd=ROOT, **pipes) as server:
        yield f"http://127.0.0.1:{int(server.stdout.readline())}"


@pytest.fixture(params=["in process", "child", "url"])
def it(request):
    if request.param == "url":
        exchange = RemoteExchange(request.getfixturevalue("url"), TOKEN)
        exchange.reset()
    elif request.param == "child":
        exchange = ChildExchange(request.getfixturevalue("child"), [])
    else:
        exchange = LocalExchange()
    with exchange:
        yield exchange


def connect(it):
    return socket.create_connection((it.host, it.ports["ouch42"]), timeout=10)


@pytest.mark.parametrize("_turn", range(2))
def test_each_test_starts_fresh(it, _turn):
    assert (it.now(), it.orders()) == ("2019-09-03T10:00:00.000000-04:00", [])
    assert it.enter("buy", 100, "ZVZZT", "10.99").order_id == 1
    assert it.inject("refuse_logins") == 1
    it.advance(Decimal("1.5"))
    assert it.now() == "2019-09-03T10:00:01.500000-04:00"


def test_a_call_reads_what_was_sent_and_returns_with_its_effects_written(it):
    with connect(it) as line:
        line.sendall(LOGIN + enter(1))
        it.fill("1")
        line.setblocking(False)
        assert line.recv(4096)[-43:-39] == b"\0\x29SE"  # Executed is 40 bytes
        it.inject("cut")
        assert line.recv(1) == b""


def test_results(it):
    it.set_quote("zvzzt", Decimal("10.98"), None, venue="bats")
    with connect(it) as line:
        line.sendall(LOGIN + enter(1) + enter(1).replace(b"ZVZZT", b"ZWZZT"))
        other = it.enter("sell", 40, "ZVZZT", "10.99", time_in_force="ioc")
        assert (other.status, other.history[-1].price, other.attributes) == ("filled", "10.99", {})
        # The 60 shares left at 10.99 are an odd lot, which sets no NBBO.
        assert it.book("ZVZZT").model_dump()["nbbo"] == {"bid": "10.98", "ask": None}
        it.cancel("1")
        assert [(each.status, each.executed) for each in it.orders("BOT")] == [("canceled", 40)]
        assert [(each.shares, each.cash) for each in it.positions()] == [(40, "-439.60")]
        ((_time, port, account, kind, _text),) = it.warnings()
        assert (port, account, kind) == ("ouch42", "BOT", "reused_token")
        assert it.summary().startswith("order 1 1 of BOT on ouch42: buy ZVZZT at 10.99")


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda it: it.set_quote("ZVZZT", 10.99, "11"), ValueError, "^bid: 10.99 is not exact"),
        (lambda it: it.set_quote("ZVZZT", "10", "11", "XNAS"), ValueError, "XNAS is this exchange"),
        (lambda it: it.book("ZVZT"), ValueError, 'did you mean "ZVZZT"'),
        (lambda it: it.inject("dely"), ValueError, 'did you mean "delay"'),
        (lambda it: it.cancel("A/?"), ValueError, '^no order has the token "A/\\?"$'),
        (lambda it: it.book(5), AttributeError, "upper"),
    ],
)
def test_errors(it, call, kind, message):
    with pytest.raises(kind, match=message):
        call(it)


def test_every_operator_route_has_a_call():
    performed = set()

    class Recorder(Calls):
        _take_internal_error = None

        def _perform(self, name, /, *_target, **_fields):
            performed.add(name)
            return "0"

    for name, method in inspect.getmembers(Recorder(), inspect.ismethod):
        if not name.startswith("_") and name != "wait_until":
            parameters = inspect.signature(method).parameters.values()
            needed = [p for p in parameters if p.default is p.empty and p.kind != p.VAR_KEYWORD]
            method(**{each.name: "" for each in needed})
    # An action's docstring is its route's description.
    texts = {inspect.getdoc(model) for name, model in action_models().items() if name in performed}
    acting = [route for route in routes.router.routes if route.methods != {"GET"}]
    assert "enter_order" in {route.name for route in acting}
    assert [r.path for r in acting if r.description not in texts and r.name not in performed] == []


def test_a_child_reads_a_burst_and_what_nagle_holds(child):
    with ChildExchange(child, []) as it, connect(it) as line:
        line.sendall(LOGIN + b"".join(map(enter, range(6000))))
        assert it.order("5999").status == "open"
        for number in range(6000, 6020) if hasattr(socket, "TCP_QUICKACK") else ():
            line.sendall(packet(b"R"))
            line.sendall(enter(number))
            assert it.order(str(number)).status == "open"
    with pytest.raises(RuntimeError, match="not running"):
        it.now()
    with ChildExchange(child, []) as again:
        assert again.ports == it.ports


def test_symbols_file(child, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("list.csv").write_text("symbol,previous_close\nAAPL,205.70\n")
    settings = {"symbols_file": Path("list.csv"), "symbols": [{"symbol": "B"}]}
    for exchange in LocalExchange(**settings), ChildExchange(child, [settings]):
        with exchange, pytest.raises(ValueError, match=r"use one of: (B, AAPL|AAPL, B)$"):
            exchange.book("ZVZZT")
    with pytest.raises(ValueError, match=r"none\.csv: cannot be read"):
        LocalExchange(symbols_file="none.csv")


def test_a_wrong_url_token_or_body_is_named(url):
    with pytest.raises(PermissionError, match="OPENBELL_CONTROL_TOKEN"):
        RemoteExchange(url, "wrong")
    with pytest.raises(ValueError, match="not a URL"):
        RemoteExchange("localhost")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(ConnectionError, match="no control API answers"):
            RemoteExchange(f"http://127.0.0.1:{closed.getsockname()[1]}")
    with httpx.Client(headers={"Authorization": f"Bearer {TOKEN}"}, trust_env=False) as http:
        for name, body in ("now", "{"), ("now", '{"x": 1}'), ("nope", wire.dumps([[], {}])):
            assert http.post(f"{url}/calls/{name}", content=body).status_code == 422


@pytest.fixture
def project(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(pytester.path), str(ROOT)]))
    return pytester


@pytest.mark.parametrize("name", ["exchange", "protocols"])
@pytest.mark.parametrize("file", ["{}.py", "{}/__init__.py"])
def test_a_clash_is_seen_before_and_after_the_import(project, name, file):
    path = project.path / file.format(name)
    path.parent.mkdir(exist_ok=True)
    path.touch()
    check = "assert names_clash()"
    code = f"from openbell_remote.child import names_clash; {check}; import {name}; {check}"
    subprocess.run([sys.executable, "-c", code], check=True)


CLASHING = """
import sys, pytest

@pytest.mark.openbell(ports=[{"protocol": "fix"}])
def test_not_imported_yet(openbell):
    assert list(openbell.ports) == ["fix"]
    assert not [name for name in sys.modules if name.startswith(("exchange", "protocols"))]

@pytest.mark.openbell(rulebok="2015")
def test_misspelt(openbell): ...

def test_fails(openbell):
    import exchange, protocols
    assert openbell.enter("buy", 1, "ZVZZT", "11").status == exchange.MINE + protocols.MINE
"""


def test_the_fixture_in_a_project_whose_names_clash(project):
    project.makepyfile(exchange="MINE = 'mi'", protocols="MINE = 'ne'", test_it=CLASHING)
    result = project.runpytest_subprocess("-p", "openbell_pytest", "-W", "error")
    result.assert_outcomes(passed=1, failed=1, errors=1)
    result.stdout.fnmatch_lines(
        ["openbell: rulebok: unknown key*", "E*'open' == 'mine'", "No order reached the exchange."]
    )


def test_the_fixture_given_a_url(project, url):
    RemoteExchange(url, TOKEN).reset()
    project.makeini(f"[pytest]\nopenbell_token = {TOKEN}")
    project.makepyfile(exchange="", test_it=CLASHING.split("def test_fails")[0])
    project.makepyfile(test_steer="def test_it(openbell): openbell.advance_to('11:00')")
    result = project.runpytest_subprocess("-p", "openbell_pytest", f"--openbell-url={url}")
    result.assert_outcomes(passed=1, errors=2)
    assert re.search("already running, so a test cannot set its ports", result.stdout.str())
    assert RemoteExchange(url, TOKEN).now().startswith("2019-09-03T11:00")


KILLED = """
import os, signal, sys
from openbell_remote.child import Child, ChildExchange

child = Child()
print(ChildExchange(child, []).ports["fix"], flush=True)
sys.stdin.readline()
if os.fork():  # the fork keeps the child's pipe open
    os.kill(os.getpid(), signal.SIGKILL)
sys.stdin.read()
os._exit(0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_the_child_ends_when_its_parent_is_killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with (
        subprocess.Popen([sys.executable, "-c", KILLED], cwd=ROOT, **pipes) as parent,
        socket.create_connection(("127.0.0.1", int(parent.stdout.readline()))) as line,
    ):
        parent.stdin.write(b"\n")
        assert parent.wait() == -signal.SIGKILL
        assert select.select([line], [], [], 4)[0]
