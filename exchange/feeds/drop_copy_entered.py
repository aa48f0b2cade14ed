"""Finds the Account and capacity with which an order was entered, on any protocol."""

from exchange.core.order import Order
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.ouch42.template import Ouch42Template
from exchange.gateways.ouch50.order import Ouch50Order
from exchange.settings import PortSettings
from protocols import rash
from protocols.fix import tags


def account_and_capacity(order: Order, port: PortSettings | None) -> tuple[bytes, bytes]:
    """Returns each as it was entered, or empty if the order has none."""
    ticket = order.ticket
    if isinstance(ticket, FixOrder):
        fields = ticket.template.fields
        return fields.get(tags.ACCOUNT, b""), fields.get(tags.CAPACITY, b"")
    if isinstance(ticket, Ouch42Template):
        return b"", ticket.capacity
    if isinstance(ticket, Ouch50Order):
        return b"", ticket.template.capacity
    if isinstance(ticket, bytes) and port is not None and port.protocol == "rash":
        return b"", ticket[rash.VERSIONS[port.version].enter_order.span("capacity")].strip()
    return b"", b""
