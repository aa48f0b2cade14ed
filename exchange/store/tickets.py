"""Stores an order's ticket in two parts: the template that like orders share, and its own link."""

import json
from typing import Any

from exchange.gateways.stored_forms import TEMPLATES
from exchange.gateways.tickets import GatewayOrder, OrderTemplate
from exchange.store.forms import TERMS
from exchange.store.json_values import Plain, to_json

Link = bytes | str  # empty text for none


def template_of(ticket: Any) -> OrderTemplate | None:
    """Returns the ticket's template. On RASH and QIX a ticket is a message, and has none."""
    if ticket is None or isinstance(ticket, bytes):
        return None
    template: OrderTemplate = ticket.template
    return template


def write_link(ticket: Any) -> Link:
    if isinstance(ticket, bytes):
        return ticket
    if ticket is None or ticket is ticket.template:
        return ""
    order: GatewayOrder = ticket
    link = order.to_stored(write_template)
    return link if isinstance(link, bytes) else to_json(link)


def read_ticket(template: Any, link: Link, order_id: int) -> object:
    if template is None:
        return link or None
    stored = json.loads(link) if link and isinstance(link, str) else link
    return template.ticket_from_stored(stored, order_id, read_template)


def write_template(template: OrderTemplate | None) -> Plain:
    if template is None:
        return {}
    return {"terms": TERMS.write(template.terms), "firm": template.firm} | template.to_stored()


def read_template(plain: Plain) -> OrderTemplate | None:
    if not plain:
        return None
    return TEMPLATES[plain["form"]].from_stored(plain, TERMS.read(plain["terms"]), plain["firm"])
