import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from exchange.certification import cases as all_of
from exchange.certification.cases import CASES
from exchange.certification.cases.base import ALL
from exchange.certification.settings import strict_settings
from exchange.cli import main
from exchange.settings.ports import PROTOCOLS

ROOT = Path(__file__).parents[2]
REFERENCE = shlex.join([sys.executable, str(ROOT / "scripts/reference_client.py")])
FREE_PORTS = ("--port", "0", "--http-port", "0")


@pytest.fixture(autouse=True)
def _importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setattr("exchange.cli.logs.configure_logging", lambda settings: None)


def cases_for(protocol):
    return all_of.cases_for(strict_settings(protocol, 0))


def certify(*words):
    return main(["certify", "--protocol", "rash", *FREE_PORTS, *words])


def test_a_green_run_writes_three_reports(capsys):
    words = ("--only", "101,Orders", "--only", "413", "--skip", "302", "--report", "a b/c")
    assert certify(*words, "--run", REFERENCE) == 0
    shown = capsys.readouterr().out
    assert "[2/9] 301 Enter orders\n  > Enter order 301A: buy 300 ZVZZT at 10.99.\n" in shown
    left_out = len(cases_for("rash")) - 9
    assert f"PASSED on rash: 9 passed, {left_out} left out." in shown
    assert f"opt-in cases not run: {sum(it.opt_in for it in cases_for('rash'))} of" in shown
    assert "not Nasdaq's certification" in shown

    report = json.loads(Path("a b/c/report.json").read_text())
    assert report["passed"] is True
    cases = {case["number"]: case for case in report["cases"]}
    assert cases[302]["verdict"] == "left_out"
    assert "Broken Trade" in [entry.get("name") for entry in cases[413]["conversation"]]
    suite = ElementTree.parse("a b/c/junit.xml").find("testsuite")
    assert (suite.get("failures"), suite.get("skipped")) == ("0", str(left_out))
    assert len(suite.findall("testcase/skipped")) == left_out
    html = Path("a b/c/report.html").read_text(encoding="utf-8")
    assert "Passed the chosen cases" in html
    assert not re.search(r"src=|href=\"[^#]|url\(|@import", html)


def test_an_early_exit_is_told_and_fails(capsys):
    assert certify("--run", "echo $OPENBELL_CERTIFY_PROTOCOL >&2; exit 0", "--report", "r") == 1
    shown = capsys.readouterr().out
    assert "the client exited with status 0 before the run was over.\n  client | rash\n" in shown
    suite = ElementTree.parse("r/junit.xml").find("testsuite")
    by_default = [case for case in cases_for("rash") if not case.opt_in]
    assert len(suite.findall("testcase/failure")) == len(by_default)


def test_a_named_case_that_cannot_run_is_told(capsys):
    certify("--run", "exit 0", "--only", "101,314", "--also", "311", "--report", "r")
    assert capsys.readouterr().err.splitlines() == [
        "warning: case 311 is not run: it is not for rash",
        "warning: case 314 is not run: it does not fit the 2019 rules and these symbols",
    ]


def test_sigterm_ends_all_that_the_client_started_and_still_reports():
    os.mkfifo("held")  # its reader sees the end once every holder is gone
    stubborn = "exec 3>held; (trap '' TERM; echo up >&3; sleep 100) & wait"
    words = ["certify", "--protocol", "fix", "--report", "r", "--run", stubborn]
    with (
        subprocess.Popen([sys.executable, "-m", "exchange", *words]) as process,
        open("held") as held,
    ):
        assert held.readline() == "up\n"
        process.send_signal(signal.SIGTERM)
        assert held.read() == ""
    assert process.returncode == 1
    assert "SIGTERM" in json.loads(Path("r/report.json").read_text())["stopped"]


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        (["--protocol", "ouch4"], 'did you mean "ouch42"?'),
        (["--protocol", "itch"], "--protocol"),
        (["--only", "fils"], 'did you mean "fills"?'),
        (["--skip", "999"], "--list shows the numbers"),
        (["--only", "quotes"], "no case to run on rash"),
        (["--only", ""], "no case to run"),
        (["--run", " "], "the command is empty"),
        (["--protocol-version", "2"], "--protocol-version"),
        (["--rulebook", "2016"], "--rulebook"),
        (["--config", "missing.toml"], "missing.toml"),
        (["--watch", "--only", "101"], "--watch plays no cases"),
        (["--report", "file"], "cannot be used as a folder"),
    ],
)
def test_a_mistake_is_named(words, problem, capsys):
    Path("file").write_text("mine")
    assert certify(*words) == 2
    assert problem in capsys.readouterr().err


@pytest.mark.parametrize("words", [["--timeout", "nan"], ["--timeout", "0"], ["--port", "70000"]])
def test_a_number_out_of_range_is_refused(words, capsys):
    with pytest.raises(SystemExit):
        certify(*words)
    assert "must be from" in capsys.readouterr().err


def test_a_port_in_use_leaves_no_earlier_verdict_behind(capsys):
    Path("junit.xml").write_text("green")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert certify("--http-port", str(taken.getsockname()[1]), "--report", ".") == 2
    assert "already in use" in capsys.readouterr().err
    assert not Path("junit.xml").exists()


def test_a_firms_file_and_token_are_used(capsys):
    Path("firm.toml").write_text(
        '[control]\ntoken = "sesame"\n[[symbols]]\nsymbol = "AAA"\n[[symbols]]\nsymbol = "BBBB"\n'
        '[[ports]]\nname = "ours"\nprotocol = "rash"\nport = 0\nusername = "REFER"\n'
    )
    words = ("--config", "firm.toml", "--host", "127.0.0.1", "--only", "415,451,453")
    assert certify(*words, "--run", f'test "$OPENBELL_CERTIFY_TOKEN" = sesame && {REFERENCE}') == 0
    shown = capsys.readouterr().out
    assert "buy 500 BBBB" in shown
    assert "No symbol has 8 characters" in shown
    assert "unproven: 451\n" in shown
    assert "2 passed, 1 unproven" in shown
    assert "sesame" not in shown


def test_list(capsys):
    assert main(["certify", "--protocol", "QIX", "--list", "--only", "quotes"]) == 0
    assert [line[:11] for line in capsys.readouterr().out.splitlines()] == [
        "601  quotes",
        "602  quotes",
        "604  quotes",
        "605  quotes",
        "606  quotes",
    ]


def test_every_protocol_has_its_cases_in_order():
    assert set(ALL) == set(PROTOCOLS)
    numbers = [case.number for case in CASES]
    assert numbers == sorted(set(numbers))


def test_the_guide_lists_the_cases():
    guide = (ROOT / "docs/certification.md").read_text()
    rows = [
        f"| {case.number} | {case.title} | {'all' if case.on == ALL else ', '.join(case.on)} |"
        for case in CASES
    ]
    assert re.findall(r"(?m)^\| \d{3} \|.*", guide) == rows
    assert f"| Cases | {' | '.join(str(len(cases_for(each))) for each in ALL)} |" in guide
    assert f"| Protocol | {' | '.join(ALL)} |" in guide
