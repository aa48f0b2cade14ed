"""Serves the console's static files from the package. They hold no market data."""

from functools import cache
from importlib.resources import files
from typing import Final

from fastapi import HTTPException, Response

from exchange.control.requests import new_router

_TYPES: Final = {
    "html": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "svg": "image/svg+xml",
}
_POLICY: Final = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)
_HEADERS: Final = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}

router = new_router()


@router.get("/")
async def page() -> Response:
    return await static_file("index.html")


@router.get("/static/{name}")
async def static_file(name: str) -> Response:
    if (content := _contents().get(name)) is None:
        raise HTTPException(404, "the console has no such file")
    return Response(content, headers=_HEADERS, media_type=_TYPES[name.rpartition(".")[2]])


@cache
def _contents() -> dict[str, bytes]:
    folder = files("exchange.control.console") / "static"
    kinds = tuple(f".{suffix}" for suffix in _TYPES)
    return {each.name: each.read_bytes() for each in folder.iterdir() if each.name.endswith(kinds)}
