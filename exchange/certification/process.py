"""Runs the user's client, for `--run`."""

import asyncio
import os
import re
import signal
import subprocess
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress
from typing import Final

from exchange.decoding.decoded import MASK

MAX_OUTPUT: Final = 200_000  # bytes; the last are kept
_GRACE_S: Final = 2.0


class Process(asyncio.SubprocessProtocol):
    def __init__(self) -> None:
        self.exited = asyncio.Event()
        self.drained = asyncio.Event()  # nothing that it started holds its output open
        self.transport: asyncio.SubprocessTransport
        self._output = b""
        self._is_cut = False

    @property
    def output(self) -> str:
        text = self._output.decode(errors="replace").replace("\r\n", "\n")
        return "[earlier output is left out]\n" + text.partition("\n")[2] if self._is_cut else text

    @property
    def ending(self) -> str:
        status = self.transport.get_returncode() or 0
        return f"exited with status {status}" if status >= 0 else f"was ended by signal {-status}"

    def pipe_data_received(self, fd: int, data: bytes) -> None:
        self._is_cut |= len(self._output) + len(data) > MAX_OUTPUT
        self._output = (self._output + data)[-MAX_OUTPUT:]

    def pipe_connection_lost(self, fd: int, exc: Exception | None) -> None:
        self.drained.set()

    def process_exited(self) -> None:
        self.exited.set()

    async def leave(self) -> None:
        """Gives the client time to end by itself."""
        await _briefly(self.exited)

    def end(self, by_force: bool) -> None:
        """Ends the client, with every process that it has started."""
        with suppress(ProcessLookupError, PermissionError):
            if os.name == "posix":
                os.killpg(self.transport.get_pid(), signal.SIGKILL if by_force else signal.SIGTERM)
            else:
                command = ["taskkill", "/T", "/F", "/PID", str(self.transport.get_pid())]
                subprocess.run(command, capture_output=True, check=False)


@asynccontextmanager
async def running(command: str, variables: Mapping[str, str]) -> AsyncIterator[Process]:
    transport, process = await asyncio.get_running_loop().subprocess_shell(
        Process,
        command,
        stdin=subprocess.DEVNULL,
        stderr=subprocess.STDOUT,
        env={"PYTHONUNBUFFERED": "1", **os.environ, **variables},
        start_new_session=True,
    )
    process.transport = transport
    try:
        yield process
    finally:
        try:
            process.end(by_force=False)
            await _briefly(process.drained)
        finally:
            process.end(by_force=True)
            await _briefly(process.exited)
            transport.close()


async def _briefly(event: asyncio.Event) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(_GRACE_S):
            await event.wait()


def masked(text: str, passwords: set[str]) -> str:
    """Masks passwords in the client's output, since it may log its own login."""
    for password in sorted(filter(None, passwords), key=len, reverse=True):
        edge = r"\b" * (len(password) < 4)  # or every word that holds it would give it away
        text = re.sub(edge + re.escape(password) + edge, MASK, text, flags=re.IGNORECASE)
    return re.sub(r"(?<![0-9])554=[^\x01|\s]+", f"554={MASK}", text)
