"""The README's first screen, as written."""

import asyncio
import re
import shlex
from pathlib import Path

from exchange.cli import main
from exchange.settings import Settings

README = Path(__file__).parents[2] / "README.md"


async def test_the_first_screen_shows_a_cancel_back_beside_a_repricing(
    start_exchange, monkeypatch, capsys
):
    ports = [{"protocol": "ouch42"}, {"protocol": "rash"}]
    exchange = await start_exchange(ports, control=True, symbols=Settings().symbols)
    monkeypatch.setenv("OPENBELL_CONTROL_PORT", str(exchange.control_port))
    for name, port in exchange.ports.items():
        monkeypatch.setenv(f"OPENBELL_PORTS_{name.upper()}_PORT", str(port))
    first_screen = README.read_text().partition("\n## ")[0]
    for line in re.findall(r"^openbell (?!serve)(.*?) +#", first_screen, re.MULTILINE):
        capsys.readouterr()
        assert await asyncio.to_thread(main, shlex.split(line)) == 0
    ouch, rash = capsys.readouterr().out.split("\n\n")
    assert re.search(r"on OUCH.*canceled 100\s+Rule 4702\(b\)\(1\)\(B\)", ouch, re.DOTALL)
    assert "repriced 100 ranked at 11.01, displayed at 11.00" in rash
