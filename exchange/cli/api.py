"""Calls the control API of a running exchange for the commands."""

import json
from argparse import Namespace
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any, Final
from urllib.parse import quote

from exchange.cli.output import address
from exchange.cli.target import START_HINT, locate, read_settings
from exchange.inputs.text import InputError

_TIMEOUT_S: Final = 15
SYMBOL_HINT: Final = "to add a symbol, start with `openbell serve --symbols SYMBOL=PRICE`"


class ControlApi:
    def __init__(self, arguments: Namespace) -> None:
        settings = read_settings(arguments)
        self._target = locate(arguments, settings, settings.control.port)
        self._headers = {"Content-Type": "application/json"}
        if (token := settings.control.token) is not None:
            self._headers["Authorization"] = f"Bearer {token.get_secret_value()}"

    def call(self, method: str, path: str, body: object = None) -> Any:
        """Sends a request and returns its JSON reply. Raises InputError on a failure."""
        where = address(*self._target)
        try:
            status, reply = self._send(method, path, body)
        except (HTTPException, ValueError, ConnectionResetError):
            raise InputError(f"{where} does not answer as the control API does") from None
        except OSError as error:
            raise InputError(
                f"cannot reach the control API at {where}: {error}; {START_HINT}"
            ) from None
        if status != 200:
            detail = reply.get("detail") if isinstance(reply, dict) else None
            if str(detail).startswith("no symbol ") and "--symbols" not in str(detail):
                detail = f"{detail}\n{SYMBOL_HINT}"
            raise InputError(detail or f"{where} answered with status {status}")
        return reply

    def _send(self, method: str, path: str, body: object) -> tuple[int, Any]:
        with closing(HTTPConnection(*self._target, timeout=_TIMEOUT_S)) as connection:
            content = None if body is None else json.dumps(body)
            connection.request(method, path, content, self._headers)
            response = connection.getresponse()
            return response.status, json.load(response)


def escaped(text: str) -> str:
    """Percent-encodes a part of a path or a query."""
    return quote(text, safe="", errors="replace")
