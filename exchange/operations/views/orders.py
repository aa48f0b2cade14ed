"""Views of orders and their histories."""

from collections.abc import Callable
from dataclasses import fields
from itertools import islice
from typing import Any, Final, Literal

from pydantic import BaseModel, Field

from exchange.codes.fields import PRICE_TERMS
from exchange.core.commands import Cancel
from exchange.core.events import Broken, Canceled, Event, Executed, Rejected
from exchange.core.terms import Terms
from exchange.monitoring.history import OrderHistory as Recorded
from exchange.monitoring.history import event_name
from exchange.operations.operator import NotFoundError, Operator
from exchange.operations.views.text import price_text, time_text, token_text, wire_token
from protocols.prices import format_price

_Status = Literal["open", "filled", "canceled", "rejected"]


# The fields of core events that a history shows: under what name, and in what form.
_EVENT_FIELDS: Final[dict[str, tuple[str, Callable[[Any], object]]]] = {
    "reference": ("reference", int),
    "shares": ("shares", int),
    "leaves": ("leaves", int),
    "price": ("price", price_text),
    "ranked": ("ranked_price", price_text),
    "displayed": ("displayed_price", price_text),
    "liquidity": ("liquidity", str),
    "match_number": ("match_number", int),
    "side": ("side", str),
    "token": ("token", token_text),
    "kept_priority": ("kept_priority", bool),
    "venue": ("venue", lambda venue: venue if isinstance(venue, str) else venue.mic),
    "request": ("request", lambda request: "cancel" if isinstance(request, Cancel) else "replace"),
    "cause": ("cause", str),
}
_FOR_MARKET_DATA: Final = ("reference", "displayed")  # of an execution


class Step(BaseModel):
    """One event in an order's history, with the rule behind it."""

    time: str = Field(description="exchange time, US Eastern")
    event: str
    rule: str = Field(description="the paragraph of Nasdaq's rulebook")
    why: str
    reference: int | None = None
    shares: int | None = None
    leaves: int | None = None
    price: str | None = None
    ranked_price: str | None = None
    displayed_price: str | None = Field(None, description="null if hidden")
    liquidity: str | None = None
    match_number: int | None = None
    side: str | None = None
    token: str | None = None
    kept_priority: bool | None = None
    venue: str | None = None
    request: str | None = Field(None, description="cancel or replace")
    cause: str | None = Field(None, description="of a break")


class OrderState(BaseModel):
    order_id: int
    account: str
    port: str
    protocol: str
    firm: str
    token: str = Field(description="the latest, after a replace")
    symbol: str
    side: str
    limit: str | None
    order_type: str
    time_in_force: str
    attributes: dict[str, bool | int | str] = Field(description="those that it has, as applied")
    status: _Status
    leaves: int
    executed: int


class OrderHistory(OrderState):
    history: list[Step]
    history_complete: bool = Field(description="false if early events were dropped to save memory")


class Orders(BaseModel):
    orders: list[OrderState]


class BrokenTrade(BaseModel):
    order_ids: list[int] = Field(description="of its sides; a routed trade has one")


def find_orders(exchange: Operator, account: str | None, token: str | None, limit: int) -> Orders:
    """Finds orders, newest first, finished and rejected ones too.

    Any token of a chain of replaces matches.
    """
    found = islice(
        exchange.history.search(account, None if token is None else wire_token(token)), limit
    )
    return Orders(orders=[order_state(order_history) for order_history in found])


def read_order(exchange: Operator, order_id: int) -> OrderHistory:
    """Returns an order with its events, and the rule behind each.

    Any reference number that the order has had finds it.
    """
    order_history = find_history(exchange, order_id)
    events = [_event_view(event) for event in order_history.events]
    return OrderHistory(
        **dict(order_state(order_history)), history=events, history_complete=order_history.complete
    )


def find_history(exchange: Operator, order_id: int) -> Recorded:
    if (order_history := exchange.history.find(order_id)) is None:
        why = "one that finished long ago is forgotten, and the market's own have no history"
        raise NotFoundError(f"no order {order_id}; {why}")
    return order_history


def order_state(order_history: Recorded) -> OrderState:
    order = order_history.order
    return OrderState(
        order_id=order.id,
        account=order.account.name,
        port=order.account.port,
        protocol=order.account.policy.protocol,
        firm=order.firm,
        token=token_text(order.token),
        symbol=order.symbol,
        side=order.side,
        limit=price_text(order.limit),
        order_type=order.terms.order_type,
        time_in_force=order.terms.time_in_force,
        attributes=_attributes(order.terms),
        status=_status(order_history),
        leaves=order.leaves,
        executed=order.executed,
    )


def _status(order_history: Recorded) -> _Status:
    if order_history.order.leaves:
        return "open"
    if isinstance(order_history.events[0], Rejected):
        return "rejected"
    # A break, or a request that lapsed, may follow the event that finished it.
    ends = (
        event for event in reversed(order_history.events) if isinstance(event, Executed | Canceled)
    )
    return "filled" if isinstance(next(ends, None), Executed) else "canceled"


def _attributes(terms: Terms) -> dict[str, bool | int | str]:
    attributes = {
        name: value
        for name, value in terms._asdict().items()
        if value != Terms._field_defaults[name] and name not in OrderState.model_fields
    }
    prices = {name: format_price(attributes[name]) for name in PRICE_TERMS if name in attributes}
    expiry = {"expire_time": time_text(terms.expire_time)} if terms.expire_time else {}
    return attributes | prices | expiry


def _details(event: Event) -> dict[str, Any]:
    details: dict[str, Any] = {}
    if isinstance(event, Broken):
        trade = _details(event.fill)
        details = {name: trade[name] for name in ("shares", "price", "match_number")}
    hidden = _FOR_MARKET_DATA if isinstance(event, Executed) else ()
    for field in fields(event):
        if field.name in _EVENT_FIELDS and field.name not in hidden:
            name, convert = _EVENT_FIELDS[field.name]
            details[name] = convert(getattr(event, field.name))
    return details


def _event_view(event: Event) -> Step:
    return Step(
        time=time_text(event.time),
        event=event_name(type(event)),
        rule=event.reason.rule,
        why=event.reason.why,
        **_details(event),
    )
