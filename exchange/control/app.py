"""Builds the FastAPI application, and turns errors into JSON replies."""

from typing import Final

from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse

from exchange.control import call_route, health, metrics, routes
from exchange.control.console import files
from exchange.control.console import routes as console_routes
from exchange.control.reference import render_reference
from exchange.control.requests import Problem, new_router
from exchange.inputs.problems import explain, name_key
from exchange.inputs.text import printable
from exchange.log import log
from exchange.operations.operator import NotFoundError, Operator
from exchange.store.errors import StorageError

_PAGE_HEADERS: Final = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}

router = new_router()


@router.get("/docs", include_in_schema=False)
async def reference(request: Request) -> HTMLResponse:
    return HTMLResponse(render_reference(request.app.openapi()), headers=_PAGE_HEADERS)


def create_app(exchange: Operator) -> FastAPI:
    app = FastAPI(
        title="openbell control API",
        version="1",
        description="Prices are decimal strings. A call returns once its effects are applied and "
        "the resulting messages are written to the clients.",
        # FastAPI's own pages load their scripts from the internet.
        docs_url=None,
        redoc_url=None,
        responses={"4XX": {"model": Problem}},
        exception_handlers={
            RequestValidationError: _invalid_request,
            HTTPException: _refused,
            NotFoundError: _not_found,
            StorageError: _not_stored,
            Exception: _failed,
        },
    )
    app.state.exchange = exchange
    for listed in health.router, router, routes.router:
        app.include_router(listed)
    for each in call_route, console_routes, files, metrics:
        app.include_router(each.router, include_in_schema=False)
    return app


async def _invalid_request(_: Request, error: RequestValidationError) -> JSONResponse:
    problem = explain(error.errors(), lambda key: name_key(key[1:] or key))
    return JSONResponse({"detail": str(problem)}, 422)


async def _refused(_: Request, error: HTTPException) -> JSONResponse:
    """Replies with a refusal, escaped because it may quote text that UTF-8 cannot hold."""
    return JSONResponse({"detail": printable(error.detail)}, error.status_code)


async def _not_found(_: Request, error: NotFoundError) -> JSONResponse:
    return JSONResponse({"detail": printable(str(error))}, 404)


async def _not_stored(_: Request, error: StorageError) -> JSONResponse:
    return JSONResponse({"detail": str(error)}, 503)


async def _failed(_: Request, error: Exception) -> JSONResponse:
    log.debug("internal error", exc_info=error)  # for a sink; uvicorn logs it as an error
    return JSONResponse({"detail": "internal error"}, 500)
