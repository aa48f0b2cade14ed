"""`RemoteExchange`, which steers a running exchange through its control API."""

import json
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any, Final, Self
from urllib.parse import urlsplit

from openbell_remote import wire
from openbell_remote.calls import Calls, InternalError, internal_error

_CONNECTIONS: Final[dict[str, type[HTTPConnection]]] = {
    "http": HTTPConnection,
    "https": HTTPSConnection,
}
_CONNECT_S: Final = 10
_REPLY_S: Final = 600  # a jump of many days in a busy market is slow
_REFUSALS: Final = {kind.__name__: kind for kind in wire.REFUSALS}


class RemoteExchange(Calls):
    """Steers a running exchange, as in `RemoteExchange("http://openbell:9400", token)`.

    It has the calls of the pytest fixture. It neither resets the exchange nor stops it.
    """

    def __init__(self, url: str, token: str | None = None) -> None:
        self._url = url.rstrip("/")
        self._address = urlsplit(self._url)
        if self._address.scheme not in _CONNECTIONS or not self._address.hostname:
            raise ValueError(f"{url!r} is not a URL such as http://localhost:9400")
        if token and not token.strip().isprintable():
            raise ValueError("the token has a control character")
        self._headers = {"Authorization": f"Bearer {token.strip()}".encode()} if token else {}
        self.host = self._address.hostname
        self.ports = self._perform("ports")
        self._errors_seen: int = self._perform("internal_errors")[0]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        try:
            if isinstance(error, Exception):
                error.add_note(self.summary())
            found = self._take_internal_error()
        except (OSError, RuntimeError):
            if error is None:
                raise
            return  # the block's own error says more
        if found:
            raise found

    @property
    def url(self) -> str:
        """The address of the control API."""
        return self._url

    def reset(self) -> None:
        super().reset()
        self._errors_seen = 0

    def _take_internal_error(self) -> InternalError | None:
        seen = self._errors_seen
        self._errors_seen, summary = self._perform("internal_errors")
        return internal_error([summary] if self._errors_seen > seen else [])

    def _perform(self, name: str, /, *target: object, **fields: object) -> Any:
        __tracebackhide__ = True
        status, body = self._post(f"/calls/{name}", wire.dumps([target, fields]))
        if status == 200:
            return wire.loads(body)
        raise self._failure(status, body)

    def _post(self, path: str, body: str) -> tuple[int, bytes]:
        """Sends one request on a connection of its own, so that any thread may call."""
        address = self._address
        connect = _CONNECTIONS[address.scheme]
        port = address.port or connect.default_port
        try:
            with closing(connect(address.hostname or "", port, timeout=_CONNECT_S)) as line:
                line.request("POST", address.path + path, body.encode(), self._headers)
                line.sock.settimeout(_REPLY_S)
                reply = line.getresponse()
                return reply.status, reply.read()
        except (OSError, HTTPException) as error:
            raise ConnectionError(f"no control API answers at {self._url}: {error!r}") from None

    def _failure(self, status: int, body: bytes) -> Exception:
        try:
            problem = json.loads(body)
            detail, kind = problem["detail"], _REFUSALS.get(problem.get("error"))
        except (ValueError, LookupError, TypeError):
            detail, kind = repr(body[:200]), None
        if kind:
            return kind(detail)
        if status in (401, 403):
            return PermissionError(f"{self._url} refused the call: {detail}")
        hint = "; is it an openbell of this version?" if status in (404, 405, 501) else ""
        return RuntimeError(f"{self._url} answered {status}: {detail}{hint}")
