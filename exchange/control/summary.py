"""Describes what happened at the exchange, for the report of a failed test."""

from collections.abc import Iterator, Sequence
from typing import Final

from exchange.inputs.text import printable
from exchange.monitoring.client_warnings import ClientWarning
from exchange.operations.views.orders import OrderHistory, Step

MAX_ORDERS: Final = 20
_MAX_EVENTS: Final = 20
_MAX_WARNINGS: Final = 20


def summarize(orders: Sequence[OrderHistory], total: int, warnings: Sequence[ClientWarning]) -> str:
    """Describes the warnings, and `orders`, which are the latest of `total`."""
    lines = [] if total else ["No order reached the exchange."]
    if total > len(orders):
        lines.append(f"The latest {len(orders)} of {total} orders:")
    for order in orders:
        lines += _order(order)
    if len(warnings) > _MAX_WARNINGS:
        lines.append(f"The latest {_MAX_WARNINGS} of {len(warnings)} warnings:")
    for each in warnings[-_MAX_WARNINGS:]:
        lines.append(f"warning {each.kind} for {each.account or '?'} on {each.port}: {each.text}")
    return "\n".join(map(printable, lines))


def _order(order: OrderHistory) -> Iterator[str]:
    limit = f" at {order.limit}" if order.limit else ""
    attributes = (f"{name}={value}" for name, value in order.attributes.items())
    terms = ", ".join([order.order_type, order.time_in_force, *attributes])
    yield (
        f"order {order.order_id} {order.token} of {order.account} on {order.port}: "
        f"{order.side} {order.symbol}{limit} ({terms}): {order.status}"
    )
    first, *later = order.history
    yield from _event(first)
    if len(later) > _MAX_EVENTS or not order.history_complete:
        yield "  (steps left out)"
    for event in later[-_MAX_EVENTS:]:
        yield from _event(event)


def _event(event: Step) -> Iterator[str]:
    details = event.model_dump(exclude_none=True, exclude={"time", "event", "rule", "why"})
    words = (f"{name}={value}" for name, value in details.items())
    yield " ".join([" ", event.time[11:26], event.event, *words])
    yield f"    {event.rule}: {event.why}"
