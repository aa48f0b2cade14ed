"""Runs QuickFIX in a process of its own, with the settings that a page of docs/ gives."""

import asyncio
import re
import sys
from contextlib import asynccontextmanager
from importlib.resources import files
from pathlib import Path

from tests.support.fix import pairs
from tests.support.judges import require_module

_HERE = Path(__file__).parent


class QuickFix:
    def __init__(self, process):
        self._process = process
        self._reports = []
        self.sent, self.received = [], []

    def send(self, *requests):
        """Each is a MsgType and its fields, as `tests.support.fix.order` gives."""
        for kind, fields in requests:
            self._process.stdin.write(f"35={kind}|{fields}\n".encode())

    async def reports(self, count):
        """The next application messages and Rejects."""
        while len(self._reports) < count:
            await self.read_line()
        found, self._reports = self._reports[:count], self._reports[count:]
        return found

    async def crash(self):
        self._process.kill()
        await self._process.wait()

    async def log_out(self):
        self._process.stdin.close()
        while not self.received or self.received[-1][35] != "5":
            await self.read_line()

    async def read_line(self):
        """Fails as soon as QuickFIX rejects a message."""
        async with asyncio.timeout(30):
            word, _, text = (await self._process.stdout.readline()).decode().strip().partition(" ")
        assert word, "QuickFIX exited"
        fields = pairs(text)
        if word == "out":
            assert fields[35] not in ("3", "j"), f"QuickFIX rejected a message: {text}"
            self.sent.append(fields)
        elif word == "in":
            self.received.append(fields)
            self._reports += [fields] if fields[35] not in set("01245A") else []
        return word


@asynccontextmanager
async def quickfix(port, folder, manual="fix.md", **settings):
    """A logged-on initiator. One started again on the same folder carries on its numbers."""
    require_module("quickfix")
    path = _write_settings(port, folder, manual, settings)
    pipes = {"stdin": asyncio.subprocess.PIPE, "stdout": asyncio.subprocess.PIPE}
    driver = _HERE / "quickfix_driver.py"
    process = await asyncio.create_subprocess_exec(sys.executable, driver, path, **pipes)
    engine = QuickFix(process)
    try:
        while await engine.read_line() != "logon":
            pass
        yield engine
    finally:
        if process.returncode is None:
            await engine.crash()


def _write_settings(port, folder, manual, settings):
    page = (_HERE.parents[1] / "docs" / manual).read_text()
    text = re.search(r"```ini\n(.*?)```", page, re.DOTALL)[1]
    ours = {
        "SocketConnectPort": port,
        "FileStorePath": folder / "store",
        "DataDictionary": files("protocols.fix") / re.search(r"(?m)^DataDictionary=(.*)", text)[1],
    }
    for name, value in (ours | settings).items():
        text = re.sub(rf"(?m)^{name}=.*\n", "", text) + f"{name}={value}\n"
    (folder / "quickfix.cfg").write_text(text)
    return folder / "quickfix.cfg"
