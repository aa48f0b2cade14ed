"""Runs the fixture's exchange in a child process, for a project whose module names clash with ours.

The child is started and stopped over its pipes. A test's calls go through the control API.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Final

from openbell_remote import wire
from openbell_remote.calls import API_IS_OFF, NOT_RUNNING, InternalError, internal_error
from openbell_remote.remote_exchange import RemoteExchange

_ROOT: Final = Path(__file__).resolve().parent.parent
_PACKAGES: Final = ("exchange", "protocols")
_STOPPING_S: Final = 5
# Finds our packages in our own folder, whatever else PYTHONPATH holds.
_PROGRAM: Final = """
import sys
from importlib.machinery import PathFinder

root, parent, *ours = sys.argv[1:]

class Finder:
    def find_spec(name, path=None, target=None):
        return PathFinder.find_spec(name, [root]) if name in ours else None

sys.meta_path.insert(0, Finder)
from exchange.testing.child import serve
serve(int(parent))
"""


def names_clash() -> bool:
    """Says whether `import exchange` or `import protocols` would give a module that is not ours."""
    return not all(map(_is_ours, _PACKAGES))


def _is_ours(name: str) -> bool:
    try:
        spec = find_spec(name)  # imports nothing
    except ValueError:  # a stand-in that the project has put among the imported modules
        return False
    return bool(spec and spec.origin and Path(spec.origin).resolve().parent == _ROOT / name)


class Child:
    """A process that runs one exchange at a time, and ends when this one does."""

    def __init__(self) -> None:
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115
        arguments = str(_ROOT), str(os.getpid()), *_PACKAGES, "openbell_remote"
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._stderr,
            start_new_session=True,  # Ctrl-C is for pytest, which then stops the child
        )

    def is_running(self) -> bool:
        return self._process.poll() is None

    def ask(self, command: str, *arguments: object) -> Any:
        """Runs a command of `exchange.testing.child`. Raises ValueError if it is refused."""
        request, requests, replies = (
            [command, *arguments],
            self._process.stdin,
            self._process.stdout,
        )
        line = f"{wire.dumps(request)}\n".encode()
        assert requests is not None
        assert replies is not None
        try:
            with suppress(BrokenPipeError):
                requests.write(line)
                requests.flush()
            reply = replies.readline()
        except BaseException:  # as from a timeout: the next command would get this one's reply
            self._process.kill()
            self._process.wait()
            raise
        if not reply:
            status = self._process.wait()
            self._stderr.seek(0)
            said = self._stderr.read().decode(errors="replace")[-4000:]
            raise RuntimeError(f"the exchange's process ended with status {status}\n{said}")
        refusal, result = wire.loads(reply)
        if refusal:
            raise ValueError(refusal)
        return result

    def stop(self) -> None:
        with self._stderr, self._process:
            try:
                # A blank line, since a forked process may hold the pipe open.
                self._process.communicate(b"\n", _STOPPING_S)
            except subprocess.TimeoutExpired:
                self._process.kill()


class ChildExchange(RemoteExchange):
    """A fresh exchange in `child`, for one test. Later layers of settings win."""

    def __init__(self, child: Child, layers: Sequence[Mapping[str, Any]]) -> None:
        self._child, self._is_open = child, True
        url, token, host, self._http = child.ask("begin", os.getcwd(), layers)
        super().__init__(url, token)
        self.host = host

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        self._is_open = False
        if found := internal_error(self._child.ask("end")):
            raise found

    @property
    def url(self) -> str:
        if not self._http:  # as in process, so that a test runs both ways
            raise RuntimeError(API_IS_OFF)
        return self._url

    def _take_internal_error(self) -> InternalError | None:
        return internal_error(self._child.ask("take_errors"))

    def _perform(self, name: str, /, *target: object, **fields: object) -> Any:
        __tracebackhide__ = True
        if not self._is_open:  # the exchange may be another test's by now
            raise RuntimeError(NOT_RUNNING)
        return super()._perform(name, *target, **fields)
