"""schemathesis against the control API: `python -m tests.fuzz.control_api [ITS FLAGS]`."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from exchange.testing import LocalExchange

_CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
]
# Left to chance, every request would stop at "no such symbol".
_CONFIG = """
[dictionaries]
symbols = { values = ["ZVZZT"] }
venues = { values = ["ARCX", "BATS"] }
numbers = { values = [1, 2, 3, 5, 8, 13, 21, 34] }

[parameters]
"path.symbol" = { dictionary = "symbols", probability = 0.9 }
"path.venue" = { dictionary = "venues", probability = 0.9 }
"path.order_id" = { dictionary = "numbers", probability = 0.8 }
"path.match_number" = { dictionary = "numbers", probability = 0.8 }
"""


def run(*flags, **how):
    """On an exchange of its own, which has traded for a minute. Gives the finished process."""
    symbols = [{"symbol": "ZVZZT", "previous_close": "11.00", "activity": "calm"}]
    with LocalExchange(http=True, symbols=symbols) as exchange, TemporaryDirectory() as folder:
        exchange.advance(60)
        Path(folder, "schemathesis.toml").write_text(_CONFIG)
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{exchange.url}/openapi.json"]
        command += ["--checks", ",".join(_CHECKS), "--max-redirects", "0", "--no-color"]
        command += ["--suppress-health-check", "all", "--warnings", "off", *flags]
        return subprocess.run(command, cwd=folder, check=False, **how)


if __name__ == "__main__":
    sys.exit(run(*sys.argv[1:]).returncode)
