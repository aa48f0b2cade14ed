"""The version, hints, `init --rulebook`, `examples`, `positions` and the settings of `serve`."""

import json
import threading
import tomllib
from argparse import ArgumentParser
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
import yaml

from exchange.cli import logs, main, serve
from exchange.inputs.text import InputError
from exchange.settings.loading import load_settings
from tests.support import dockerfile
from tests.support.dockerfile import ROOT


def test_version(capsys):
    assert main(["--version"]) == 0
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert capsys.readouterr().out == f"openbell {version}\n"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("serve --symbol=AAPL=1", "did you mean --symbols?"),
        ("order buy 100 ZVZZT --time-in-froce ioc", "did you mean --time-in-force?"),
        ("certify --protcol fix", "did you mean --protocol?"),
        ("histroy", "did you mean history?"),
        ("--verison", "did you mean --version?"),
        ("serve --symbols AAPL", "as in AAPL=205.70"),
    ],
)
def test_a_mistake_gets_advice(capsys, line, advice):
    with pytest.raises(SystemExit, match="2"):
        main(line.split())
    assert advice in capsys.readouterr().err


@pytest.fixture
def settings_of(monkeypatch):
    monkeypatch.setattr(logs, "configure_logging", lambda settings: None)
    parser = ArgumentParser()
    serve.add_arguments(parser)
    return lambda line: serve.prepare(parser.parse_args(line.split()))


def test_serve_adds_symbols_under_the_chosen_rulebook(settings_of):
    settings = settings_of("--symbols aapl=205.70,TSLA=240 --symbols ZVZZT=12 --rulebook 2026")
    listed = {it.symbol: (it.previous_close, it.activity) for it in settings.symbols}
    assert (listed["AAPL"], listed["TSLA"]) == ((2_057_000, "calm"), (2_400_000, "calm"))
    assert (listed["ZVZZT"], listed["ZXZZT"]) == ((120_000, "calm"), (110_000, "none"))
    assert settings.rulebook == "2026"


def test_a_bad_price_names_the_flag_and_the_symbol(settings_of):
    with pytest.raises(InputError, match=r"^--symbols: AAPL: "):
        settings_of("--symbols AAPL=cheap")


@pytest.mark.parametrize(("rulebook", "has_qix"), [("2015", True), ("2019", True), ("2026", False)])
def test_init_writes_a_file_that_its_rulebook_accepts(rulebook, has_qix):
    assert main(["init", "--rulebook", rulebook]) == 0
    settings = load_settings(Path("openbell.toml"), {})
    protocols = {port.protocol for port in settings.ports}
    assert (settings.rulebook, "qix" in protocols) == (rulebook, has_qix)
    assert {"flite-fix", "itch"} < protocols


def test_examples_has_all_that_its_compose_file_builds_from():
    assert main(["examples", "out"]) == 0
    assert Path("out/scripts/bots/taker.py").is_file()
    assert main(["scenario", "out/config/scenarios/basics/first-trade.yaml"]) == 0
    for service in yaml.safe_load(Path("out/compose.yaml").read_text())["services"].values():
        for source, _ in dockerfile.copies():
            assert Path("out", service["build"], source).exists(), source


def test_examples_keeps_a_changed_file_unless_forced(capsys):
    main(["examples", "out"])
    assert main(["examples", "out"]) == 0
    (bot := Path("out/scripts/bots/taker.py")).write_text("mine")
    assert (main(["examples", "out"]), bot.read_text()) == (1, "mine")
    assert f"Kept {bot}" in capsys.readouterr().out
    assert main(["examples", "out", "--force"]) == 0
    assert bot.read_text() == (ROOT / "scripts/bots/taker.py").read_text()


def test_examples_names_a_folder_that_cannot_be_made(capsys):
    Path("out").touch()
    assert main(["examples", "out"]) == 2
    assert "out" in capsys.readouterr().err


def test_positions_prints_the_apis_rows(capsys):
    row = {"account": "A&B", "port": "fix", "symbol": "ZVZZT", "shares": -100}
    row |= {"cash": "1101.00", "fees": "0.30", "profit": "-1.30"}

    class Api(BaseHTTPRequestHandler):
        def do_GET(self):
            rows = [row] if self.path == "/api/positions?account=A%26B" else []
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"positions": rows}).encode())

    with HTTPServer(("127.0.0.1", 0), Api) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            for flags in (["--account", "A&B"], []):
                assert main(["positions", f"--port={server.server_port}", *flags]) == 0
        finally:
            server.shutdown()
    head, values, empty = capsys.readouterr().out.splitlines()
    assert (head.split(), values.split()) == (list(row), list(map(str, row.values())))
    assert empty == "No account has traded."
