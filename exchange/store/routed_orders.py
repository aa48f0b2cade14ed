"""Stores an order's routed shares, and the requests that wait with it."""

from typing import Final

from exchange.core.commands import Cancel, Replace, Request
from exchange.core.events import Posted, Replenished, Repriced
from exchange.core.order import Order, Routing
from exchange.core.terms import Side
from exchange.gateways.tickets import raw, text
from exchange.store import tickets
from exchange.store.forms import TERMS
from exchange.store.json_values import Plain
from exchange.store.reasons import read_cancel_reason, read_reason, write_reason

_POSTINGS: Final = {"posted": Posted, "repriced": Repriced, "replenished": Replenished}
_POSTING_NAMES: Final = {event: name for name, event in _POSTINGS.items()}


def write_routing(routing: Routing, order: Order) -> Plain:
    return {
        "reference": routing.reference,
        "posts_as": _POSTING_NAMES[routing.event],
        "why": write_reason(routing.why),
        "executed": routing.executed,
        "minimum": routing.minimum,
        "with_discretion": routing.with_discretion,
        "away": routing.away,
        "visited": sorted(routing.visited),
        "requests": [write_request(request, order) for request in routing.requests],
        "canceled": write_reason(routing.canceled),
    }


def read_routing(plain: Plain, order: Order) -> Routing:
    return Routing(
        reference=plain["reference"],
        event=_POSTINGS[plain["posts_as"]],
        why=read_reason(plain["why"]),
        executed=plain["executed"],
        minimum=plain["minimum"],
        with_discretion=plain["with_discretion"],
        away=plain["away"],
        visited=set(plain["visited"]),
        requests=[read_request(request, order) for request in plain["requests"]],
        canceled=read_cancel_reason(plain["canceled"]),
    )


def write_request(request: Request, order: Order) -> Plain:
    plain: Plain = {"time": request.time, "token": text(request.token), "shares": request.shares}
    if isinstance(request, Cancel):
        return plain | {"request": "cancel"}
    return plain | {
        "request": "replace",
        "side": request.side,
        "limit": request.limit,
        "terms": TERMS.write(request.terms),
        "ticket": None if request.ticket is order.ticket else _write_ticket(request.ticket),
        "may_keep_priority": request.may_keep_priority,
        "cancel_if_invalid": request.cancel_if_invalid,
    }


def read_request(plain: Plain, order: Order) -> Request:
    if plain["request"] == "cancel":
        return Cancel(plain["time"], order.id, shares=plain["shares"], token=raw(plain["token"]))
    return Replace(
        time=plain["time"],
        order_id=order.id,
        token=raw(plain["token"]),
        side=Side(plain["side"]),
        shares=plain["shares"],
        limit=plain["limit"],
        terms=TERMS.read(plain["terms"]),
        ticket=order.ticket if plain["ticket"] is None else _read_ticket(plain["ticket"], order),
        may_keep_priority=plain["may_keep_priority"],
        cancel_if_invalid=plain["cancel_if_invalid"],
    )


def _write_ticket(ticket: object) -> Plain:
    shared, link = tickets.write_template(tickets.template_of(ticket)), tickets.write_link(ticket)
    return {"shared": shared} | (
        {"bytes": text(link)} if isinstance(link, bytes) else {"text": link}
    )


def _read_ticket(plain: Plain, order: Order) -> object:
    link = raw(plain["bytes"]) if "bytes" in plain else plain["text"]
    return tickets.read_ticket(tickets.read_template(plain["shared"]), link, order.id)
