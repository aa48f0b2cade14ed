"""Carries out the calls of the pytest fixture, made in this process or through the control API."""

import inspect
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from importlib import import_module
from typing import Any, Final

from pydantic import TypeAdapter, ValidationError

from exchange.control.summary import MAX_ORDERS, summarize
from exchange.inputs.problems import Table, explain, name_key
from exchange.inputs.values import Mic, quoted
from exchange.operations import actions
from exchange.operations.operator import Operator
from exchange.operations.views.books import read_book
from exchange.operations.views.clock import read_clock
from exchange.operations.views.orders import OrderHistory, read_order
from exchange.operations.views.positions import list_positions
from exchange.operations.views.risk import list_exposures
from exchange.operations.views.text import wire_token
from exchange.settings import Fault

_MIC: Final = TypeAdapter[str](Mic)


async def perform(
    exchange: Operator, name: str, target: Sequence[Any], fields: Mapping[str, Any]
) -> Any:
    """Runs a call, or applies the action of that name. A wrong argument raises ValueError."""
    await exchange.sequencer.until_free()
    try:
        if name in _CALLS:
            return _CALLS[name](exchange, *target, **fields)
        if name not in action_models():
            raise ValueError(f"no call {quoted(name)}; is the exchange of an older version?")
        apply = action_models()[name].model_validate(fields).apply
        arguments = inspect.signature(apply).bind(exchange, *target).arguments
        if "venue" in arguments:
            arguments["venue"] = _MIC.validate_python(arguments["venue"])
        if "order_id" in arguments:
            arguments["order_id"] = _id_of(exchange, arguments["order_id"])
        return await exchange.in_slices(partial(apply, **arguments))
    except ValidationError as error:
        raise refusal(error) from None


def refusal(error: ValidationError) -> ValueError:
    return ValueError(str(explain(error.errors(), lambda key: name_key(key) or "argument")))


@cache
def action_models() -> dict[str, Any]:
    """Returns the model of every operator action, by its class name."""
    modules = pkgutil.iter_modules(actions.__path__, f"{actions.__name__}.")
    return {
        name: model
        for module in modules
        for name, model in inspect.getmembers(import_module(module.name), inspect.isclass)
        if Table in model.__mro__ and hasattr(model, "apply")
    }


def _id_of(exchange: Operator, order: int | str) -> int:
    if not isinstance(order, str):
        return order
    found = _client_orders(exchange, None, wire_token(order))
    if not found:
        raise ValueError(f"no order has the token {quoted(order)}")
    if len(found) > 1:
        numbers = ", ".join(map(str, found))
        raise ValueError(f"orders {numbers} have the token {quoted(order)}; give one's number")
    return found[0]


def _client_orders(
    exchange: Operator, account: str | None = None, token: bytes | None = None
) -> list[int]:
    """Returns the ids of clients' orders, leaving out the operator's and the background's."""
    found = (order_history.order for order_history in exchange.history.search(account, token))
    return sorted(order.id for order in found if order.account.port in exchange.ports)


def _histories(exchange: Operator, order_ids: list[int]) -> list[OrderHistory]:
    return [read_order(exchange, order_id) for order_id in order_ids]


def _summary(exchange: Operator) -> str:
    order_ids = _client_orders(exchange)
    latest = _histories(exchange, order_ids[-MAX_ORDERS:])
    return summarize(latest, len(order_ids), list(exchange.warnings))


def _internal_errors(exchange: Operator) -> tuple[int, str]:
    errors = exchange.services.internal_errors
    return errors.count, errors.summary() if errors.count else ""


# The calls that are not an action's model.
_CALLS: Final[dict[str, Callable[..., object]]] = {
    "book": read_book,
    "clear_faults": lambda it: it.clear_faults(),
    "exposures": lambda it: list_exposures(it).exposures,
    "inject_fault": lambda it, fault: it.inject(Fault.model_validate(fault)),
    "internal_errors": _internal_errors,
    "now": lambda it: read_clock(it).time,
    "order": lambda it, order: read_order(it, _id_of(it, order)),
    "orders": lambda it, account: _histories(it, _client_orders(it, account)),
    "ports": lambda it: it.ports,
    "positions": lambda it, account: list_positions(it, account).positions,
    "remove_fault": lambda it, fault_id: it.remove_fault(fault_id),
    "reset": lambda it: it.reset(),
    "summary": _summary,
    "warnings": lambda it: list(it.warnings),
}
