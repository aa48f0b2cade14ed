"""Makes a route of an operator action or of a view."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import APIRouter

from exchange.control.requests import Running, refusals
from exchange.inputs.problems import Table
from exchange.operations.operator import Operator

_KEYWORD = inspect.Parameter.KEYWORD_ONLY


def offer_action(
    router: APIRouter, route: str, action: type[Table], name: str, *, needs_body: bool = True
) -> None:
    """Adds a route, as in "POST /api/symbols/{symbol}/halt", that applies an action.

    The model is the body. The path gives the arguments of its `apply`, by name.
    """
    apply = action.apply  # type: ignore[attr-defined]

    async def endpoint(exchange: Operator, body: Table | None = None, **arguments: Any) -> Any:
        with refusals():
            return await exchange.in_slices(partial(apply, body or action(), exchange, **arguments))

    signature = inspect.signature(apply)
    _self, _exchange, *parameters = signature.parameters.values()
    if action.model_fields:
        body = inspect.Parameter("body", _KEYWORD, annotation=action)
        optional = body.replace(annotation=action | None, default=None)
        parameters.append(body if needs_body else optional)
    _set_signature(endpoint, signature.replace(parameters=parameters))
    method, path = route.split()
    description = inspect.getdoc(action)
    router.add_api_route(path, endpoint, methods=[method], name=name, description=description)


def offer_view(router: APIRouter, path: str, read: Callable[..., object], **options: Any) -> None:
    """Adds a GET route that returns `read(exchange, ...)`, with its name and its docstring."""

    async def endpoint(**arguments: Any) -> Any:
        return read(**arguments)

    signature = inspect.signature(read)
    _exchange, *parameters = signature.parameters.values()
    _set_signature(endpoint, signature.replace(parameters=parameters))
    description = inspect.getdoc(read)
    router.add_api_route(path, endpoint, name=read.__name__, description=description, **options)


def _set_signature(endpoint: Any, signature: inspect.Signature) -> None:
    """Tells FastAPI what to pass: the running exchange, and then these parameters."""
    exchange = inspect.Parameter("exchange", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    parameters = [exchange.replace(annotation=Running), *signature.parameters.values()]
    endpoint.__signature__ = signature.replace(parameters=parameters)
