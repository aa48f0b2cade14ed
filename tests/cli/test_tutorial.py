"""docs/tutorial.md, as written, but on free ports. tests/packaging installs and serves."""

import asyncio
import re
import shlex
import sys
from pathlib import Path

from structlog.testing import capture_logs

from exchange.cli import main
from exchange.operations.views.books import read_book
from exchange.settings import Settings

pytest_plugins = ["pytester"]

ROOT = Path(__file__).parents[2]
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()
# Tokens, times and order numbers, which differ from run to run.
VARYING = re.compile(r"\b[0-9A-F]{14}\b|\d\d:\d\d:\d\d\.\d+|(?<=order )\d+|\d+(?= +ouch42)")


def words(output):
    return VARYING.sub("_", output).split()


async def run_steps(text, capsys):
    steps = re.findall(r"(?m)^\$ openbell (.*)\n([^$`]+)", text)
    assert len(steps) == text.count("$ openbell") > 0
    for command, shown in steps:
        capsys.readouterr()
        with capture_logs():  # the exchange's log belongs to the other terminal
            assert await asyncio.to_thread(main, shlex.split(command)) == 0
        printed, expected = words(capsys.readouterr().out), words(shown)
        if command == "history":  # the page shows only its last lines
            printed = printed[-len(expected) :]
        assert printed == expected, command


async def test_each_command_prints_what_is_shown(start_exchange, monkeypatch, capsys):
    assert main(shlex.split(re.search(r"(?m)^openbell (examples .*)", TUTORIAL)[1])) == 0
    ports = [{"protocol": "ouch42"}, {"protocol": "itch"}]
    exchange = await start_exchange(ports, control=True, symbols=Settings().symbols)
    monkeypatch.setenv("OPENBELL_CONTROL_PORT", str(exchange.control_port))
    monkeypatch.setenv("OPENBELL_PORTS_OUCH42_PORT", str(exchange.ports["ouch42"]))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    before, command, after = re.split(r"(?m)^python (.*)", TUTORIAL)
    await run_steps(before, capsys)

    flags = f"--port={exchange.ports['ouch42']}", f"--itch-port={exchange.ports['itch']}"
    bot = await asyncio.create_subprocess_exec(
        sys.executable, *shlex.split(command), *flags, stdout=asyncio.subprocess.PIPE
    )
    try:
        async with asyncio.timeout(60):
            while not read_book(exchange, "ZXZZT").asks or not read_book(exchange, "ZXZZT").bids:
                assert bot.returncode is None
                await asyncio.sleep(0.02)
            await run_steps(after, capsys)
            ending = re.search(r"ends with `(.*?)`", after)[1]
            while not (line := await bot.stdout.readline()).decode().strip().endswith(ending):
                assert line, "the bot stopped"
    finally:
        if bot.returncode is None:
            bot.terminate()
        await bot.communicate()


def test_its_test_passes(pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    name, source = re.search(r"(?s)Save this as `(.*?)`.*?```python\n(.*?)```", TUTORIAL).groups()
    (pytester.path / name).write_text(source)
    (arguments,) = re.findall(r"(?m)^pytest (--.*)", TUTORIAL)
    plugins = "-p", "exchange.pytest_plugin", "-p", "pytest_asyncio.plugin"
    pytester.runpytest_subprocess(*plugins, *shlex.split(arguments)).assert_outcomes(passed=1)
