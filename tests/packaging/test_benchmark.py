"""The benchmark runs, and refuses to give a figure for replies that do not add up."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
BENCHMARKS = ROOT / "scripts/benchmarks"


def python(*words):
    variables = os.environ | {"PYTHONPATH": f"{ROOT}{os.pathsep}{BENCHMARKS}"}
    return subprocess.run([sys.executable, *words], env=variables, capture_output=True, text=True)


def measure(*names):
    return python(BENCHMARKS / "measure.py", "--scale", "0.01", "--runs", "1", *names)


def test_it_measures_each_protocol_and_the_core():
    done = measure("rash", "fix", "memory", "pegs", "quote-change")
    assert done.returncode == 0, done.stderr
    assert [line.split(":")[0] for line in done.stdout.splitlines()[1:]] == [
        "RASH",
        "FIX",
        "Memory of the book alone",
        "A quote change over 10 primary pegs",
        "A quote change over 10 midpoint pegs",
        "A quote change over 1,000 plain orders",
    ]


def test_an_unknown_measure_is_named_before_any_runs():
    done = measure("pegs", "sleep")
    assert (done.returncode, done.stdout) == (2, "")
    assert "there is no measure 'sleep'" in done.stderr


def test_a_trade_that_the_flow_did_not_expect_is_an_error():
    program = """
from client import Client
from flow import post
from servers import serve_floor
with serve_floor() as port:
    client = Client(port, "ouch42")
    client.rate([post(b"A" * 14, 1, 0), post(b"B" * 14, -1, 0)])
    client.close()
"""
    assert "came to (3, 2, 1), not (3, 0, 1)" in python("-c", program).stderr
