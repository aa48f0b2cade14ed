"""Uses each dependency once, through the commands. It needs no test tools, so it runs anywhere."""

import os
import re
import struct
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory

from exchange.cli import main
from exchange.settings import Settings

_DAY = {"OPENBELL_CLOCK_SCHEDULE": "nasdaq", "OPENBELL_CLOCK_START": "2019-09-03 10:00:00"}
_PAGES = ("/health", "/metrics", "/openapi.json", "/", "/api/orders", "/api/accounts")
_CLIENT_HEARTBEAT = bytes.fromhex(
    "4500002b 00004000 40060000 7f000001 7f000001"  # IP
    "c00024b9 00000001 00000001 5018ffff 00000000"  # TCP
    "000152"
)


def _variable(name: str) -> str:
    key = name if name == "control" else f"ports_{name}"
    return f"OPENBELL_{key.upper().replace('-', '_')}_PORT"


def _run(*words: str) -> None:
    if status := main(words):
        sys.exit(f"openbell {' '.join(words)}: status {status}")


def _trade(folder: Path) -> None:
    names = [*(port.name for port in Settings().ports), "control"]
    variables = os.environ | _DAY | {_variable(name): "0" for name in names}
    command = [sys.executable, "-m", "exchange", "serve", "--symbols=AAPL=205", f"--data={folder}"]
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            table = "".join(server.stdout.readline() for _ in names)
            ports = dict(re.findall(r"(?m)^(\S+) +\S+ +127\.0\.0\.1:(\d+)", table))
            if list(ports) != names:
                sys.exit("the exchange did not start")
            os.environ.update({_variable(name): port for name, port in ports.items()})
            _run("order", "sell", "100", "ZXZZT", "11.00", "--via", "fix")
            _run("order", "buy", "100", "ZXZZT")
            _run("clock", "--advance", "1")
            _run("history")
            for page in _PAGES:
                control = HTTPConnection("127.0.0.1", int(ports["control"]), timeout=20)
                control.request("GET", page)
                if (status := control.getresponse().status) != 200:
                    sys.exit(f"{page}: status {status}")
        finally:
            server.terminate()
    if server.returncode:
        sys.exit(f"the exchange stopped with status {server.returncode}")


def _decode(path: Path) -> None:
    size = len(_CLIENT_HEARTBEAT)
    headers = struct.pack("<IHH4I4I", 0xA1B2C3D4, 2, 4, 0, 0, 0xFFFF, 101, 0, 0, size, size)
    path.write_bytes(headers + _CLIENT_HEARTBEAT)
    _run("decode", str(path))


if __name__ == "__main__":
    for name in [name for name in os.environ if name.startswith("OPENBELL_")]:
        del os.environ[name]
    with TemporaryDirectory() as temporary:
        _run("scenario", "config/scenarios/basics/first-trade.yaml")
        _decode(Path(temporary, "heartbeat.pcap"))
        _trade(Path(temporary, "data"))
    print("The smoke test passed.")
