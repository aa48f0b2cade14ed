import asyncio
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from exchange.inputs.text import InputError
from exchange.limits import SPARE_CONNECTIONS
from exchange.scenarios.document import Document
from exchange.settings.limits import LimitSettings
from exchange.settings.loading import load_settings
from tests.support import fix, soup
from tests.support.pipes import Pipe, bids, limit_warnings, ouch, turns

ROOT = Path(__file__).parents[1]
PORTS = [{"protocol": name} for name in ("ouch42", "fix", "rash", "itch")]


async def test_a_long_frame_is_refused_before_it_has_come(start_exchange):
    exchange = await start_exchange(PORTS, limits={"frame_bytes": 300, "line_bytes": 400})
    binary, text = Pipe(exchange, "ouch42").log_in(), Pipe(exchange, "rash")
    binary.send(soup.packet(b"+" * 300))
    text.send(b"+" * 400 + b"\n")
    assert (binary.closing, text.closing) == (False, False)
    binary.send((301).to_bytes(2))
    text.send(b"+" * 401)
    assert binary.packets()[-1].startswith(b"+a packet is longer than 300 bytes")
    assert text.taken.startswith(b"+a line is longer than 400 bytes")
    assert (binary.closing, text.closing) == (True, True)

    session = Pipe(exchange, "fix").log_on()
    session.send(session.fix(fix.order("A", f"58={'x' * 300}")))
    assert len(session.reports()) == 1
    assert "over the limit of 300" in list(exchange.warnings)[-1].text


async def test_connections(start_exchange):
    exchange = await start_exchange(PORTS, limits={"connections": 2})
    first, _ = Pipe(exchange, "ouch42").log_in(), Pipe(exchange, "itch")
    on_soup, on_fix = Pipe(exchange, "ouch42").log_in("THIRD"), Pipe(exchange, "fix").log_on()
    refusal, why = on_soup.packets()
    assert (refusal, b"limits.connections" in why) == (b"JS", True)
    assert (on_soup.closing, on_fix.closing, on_fix.taken) == (True, True, b"")
    assert len(limit_warnings(exchange)) == 2
    await turns()
    silent = [Pipe(exchange, "fix") for _ in range(SPARE_CONNECTIONS + 1)]
    assert [each.closing for each in silent] == [False] * SPARE_CONNECTIONS + [True]
    first.abort()
    await turns()
    assert Pipe(exchange, "ouch42").log_in("THIRD").messages() == [soup.START_OF_DAY]


@pytest.mark.parametrize("port", ["ouch42", "itch", "fix"])
async def test_accounts_on_an_open_port(start_exchange, port):
    exchange = await start_exchange(PORTS, limits={"accounts": 2})

    async def gets_in(name, number=1):
        pipe = Pipe(exchange, port)
        pipe.log_on(name, number=number) if port == "fix" else pipe.log_in(name)
        admitted = not pipe.closing
        pipe.abort()
        await turns(3)
        return admitted

    assert [await gets_in(name) for name in ("ONE", "TWO", "THREE")] == [True, True, False]
    assert await gets_in("one", 2)
    assert "limits.accounts" in limit_warnings(exchange)[0]
    exchange.reset()
    assert await gets_in("THREE")


async def test_open_orders_are_counted_for_each_account_as_they_come_and_go(start_exchange):
    exchange = await start_exchange(PORTS, limits={"open_orders": 2})
    full, other = Pipe(exchange, "ouch42").log_in(), Pipe(exchange, "fix").log_on()
    full.send(bids(0, 3))
    assert full.messages()[-1] == soup.rejected("T2", "O")
    assert "limits.open_orders" in limit_warnings(exchange)[0]
    other.send(other.fix(fix.order("S", "54=2"), *(fix.order(token) for token in "ABC")))
    fix.check(other.reports()[-3:], "11=A|150=0", "11=B|150=0", "11=C|150=8")
    full.taken.clear()
    full.send(bids(3, 5) + ouch(soup.replace("T1", "R", 200), soup.cancel("T3")) + bids(5, 7))
    assert bytes(message[0] for message in full.messages()) == b"AJUCAJ"


async def test_messages_after_a_gap_that_find_no_room_are_taken_when_resent(start_exchange):
    exchange = await start_exchange(PORTS, limits={"fix_held_messages": 2})
    pipe = Pipe(exchange, "fix").log_on()
    orders = [pipe.fix(fix.order(token)) for token in "ABCDE"]
    pipe.send(b"".join(orders[1:]) + orders[0])
    assert [each.get(11) for each in pipe.reports()[2:]] == list("ABC")
    assert sum("over 2 messages" in each.text for each in exchange.warnings) == 1
    pipe.send(b"".join(orders[3:]))
    assert [each.get(11) for each in pipe.reports()[2:]] == list("ABCDE")


async def test_http_bodies_and_connections(start_exchange):
    limits = {"http_body_bytes": 256, "http_connections": 1}
    exchange = await start_exchange(control=True, limits=limits)
    url = f"http://127.0.0.1:{exchange.control_port}/api/symbols/ZVZZT/away/ARCX"
    async with httpx.AsyncClient(trust_env=False) as client:
        assert (await client.put(url, content=b"{}".ljust(256))).status_code == 200
        reader, writer = await asyncio.open_connection("127.0.0.1", exchange.control_port)
        assert (await reader.read()).startswith(b"HTTP/1.1 503")
        writer.close()
        assert (await client.put(url, content=b"{}".ljust(257))).status_code == 413
    assert len(limit_warnings(exchange)) == 2


@pytest.mark.parametrize(
    ("text", "variable", "value", "error"),
    [
        ("#" * 300, "SETTINGS_FILE_BYTES", "299", "limit of 299 bytes"),
        ("a = [[[[[1]]]]]", "FILE_DEPTH", "5", "the limit is 5 levels"),
        ("", "FILE_DEPTH", "deep", "OPENBELL_LIMITS_FILE_DEPTH"),
        ("limits.file_depth = 5", "FILE_DEPTH", "", "set OPENBELL_LIMITS_FILE_DEPTH"),
    ],
)
def test_a_settings_file(tmp_path, text, variable, value, error):
    (path := tmp_path / "openbell.toml").write_text(text)
    with pytest.raises(InputError, match=error):
        load_settings(path, {f"OPENBELL_LIMITS_{variable}": value})


@pytest.mark.parametrize(
    ("variable", "value", "error"),
    [("SCENARIO_FILE_BYTES", "256", "limit of 256 bytes"), ("FILE_DEPTH", "4", "more than 4 deep")],
)
def test_a_scenario_file(tmp_path, monkeypatch, variable, value, error):
    (path := tmp_path / "deep.yaml").write_text("steps: [[[[[a]]]]]\n" + "#" * 256)
    assert Document(path).data == {"steps": [[[[["a"]]]]]}
    monkeypatch.setenv(f"OPENBELL_LIMITS_{variable}", value)
    with pytest.raises(InputError, match=error):
        Document(path)


@pytest.mark.skipif(sys.platform == "win32", reason="needs ulimit")
@pytest.mark.parametrize(("hard", "expected"), [(1024, "632 1024"), (3000, "2000 2392")])
def test_connections_fit_the_limit_on_open_files(hard, expected):
    import resource

    if 0 <= resource.getrlimit(resource.RLIMIT_NOFILE)[1] < hard:
        pytest.skip("the system allows too few open files")
    program = f"""
from resource import *
from exchange.limits import Limiter, LimitSettings
setrlimit(RLIMIT_NOFILE, (256, {hard}))
print(Limiter(LimitSettings(), None).max_connections, getrlimit(RLIMIT_NOFILE)[0])"""
    output = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert output.splitlines()[-1] == expected


def test_the_manual_gives_each_default():
    page = (ROOT / "docs/limits.md").read_text()
    for key, value in LimitSettings():
        assert f"| `limits.{key}` | {value:,} |" in page
