"""Checks each request's Host, Origin and token, so that a web page cannot use the control API."""

import hmac
import ipaddress
import re
import secrets
from collections.abc import Iterable
from typing import Final

from fastapi.responses import JSONResponse
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from exchange.settings.models import ControlSettings

# These paths need no token. They reveal no market data, and health checks send none.
OPEN_PATHS: Final = frozenset({"/", "/health", "/docs", "/openapi.json"})
OPEN_FOLDER: Final = "/static/"  # the console's files; it asks for the token once it has loaded
_HOST: Final = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?", re.ASCII)


def choose_token(settings: ControlSettings, bound_address: str) -> str | None:
    if settings.token is not None:
        return settings.token.get_secret_value()
    return None if ipaddress.ip_address(bound_address).is_loopback else secrets.token_urlsafe(24)


class Guard:
    def __init__(self, app: ASGIApp, token: str | None, hosts: Iterable[str]) -> None:
        self._app = app
        self._token = token
        self._hosts = {"localhost", *(host.lower() for host in hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._refusal(Headers(scope=scope), scope["path"]) or self._app
        await app(scope, receive, send)

    def _refusal(self, headers: Headers, path: str) -> JSONResponse | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_our_host(host):
            why = f"Host {host[:100]!a} is not this exchange's; if it is, list it in "
            return JSONResponse({"detail": why + "control.allowed_hosts"}, 403)
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return JSONResponse({"detail": f"Origin {origin[:100]!a} is another site"}, 403)
        is_open = path in OPEN_PATHS or path.startswith(OPEN_FOLDER)
        if not is_open and not self._is_authorized(headers.get("authorization", "")):
            why = "send the exchange's OPENBELL_CONTROL_TOKEN as 'Authorization: Bearer TOKEN'"
            return JSONResponse({"detail": why}, 401, {"WWW-Authenticate": "Bearer"})
        return None

    def _is_our_host(self, host: str) -> bool:
        """Says whether a Host header names this exchange.

        A site can point its own domain at this machine, so a domain must be listed.
        """
        if (match := _HOST.fullmatch(host)) is None:
            return False
        name = match[1] or match[2]
        if name in self._hosts:
            return True
        try:
            return ipaddress.ip_address(name).is_loopback or self._token is not None
        except ValueError:
            return self._token is not None and "." not in name  # as a Compose service's name

    def _is_authorized(self, authorization: str) -> bool:
        if self._token is None:
            return True
        scheme, _, given = authorization.partition(" ")
        matches = hmac.compare_digest(given.strip().encode(), self._token.encode())
        return matches and scheme.lower() == "bearer"
