"""Each gateway's record of an order: the part that like orders share, and the order's own link."""

import json
from struct import Struct
from typing import Final

from exchange.gateways.fix.flite.ticket import FliteTicket
from exchange.gateways.fix.inet.ticket import InetTicket
from exchange.gateways.fix.orders.chain import Chain, Change, Replacement
from exchange.gateways.fix.orders.chain import Ticket as FixTicket
from exchange.gateways.ouch42.ticket import Ticket as BinaryTicket
from exchange.gateways.ouch50.ticket import Kind
from exchange.gateways.ouch50.ticket import Ticket as NumberedTicket
from exchange.store.forms import TERMS
from exchange.store.json_values import Plain, raw, raw_fields, text, text_fields, to_json

Link = bytes | str  # empty text for none

# UserRefNum, the one that it replaced, the price as entered and ClOrdID. The channel follows.
_NUMBERS: Final = Struct(">IIQ14s")


def shared_part(ticket: object) -> object:
    if isinstance(ticket, BinaryTicket):
        return ticket
    if isinstance(ticket, NumberedTicket):
        return ticket.kind
    return ticket.ticket if isinstance(ticket, Chain) else None


def write_link(ticket: object) -> Link:
    if isinstance(ticket, bytes):  # the message itself, on RASH and QIX
        return ticket
    if isinstance(ticket, NumberedTicket):
        numbers = _NUMBERS.pack(ticket.number, ticket.original, ticket.price, ticket.cl_ord_id)
        return _write_traded(ticket, numbers) if ticket.former else numbers + ticket.channel
    return to_json(_write_chain(ticket)) if isinstance(ticket, Chain) else ""


def read_ticket(shared: object, link: Link, order_id: int) -> object:
    if isinstance(shared, Kind):
        return _read_numbered(shared, link)
    if isinstance(shared, FixTicket):
        return _read_chain(shared, json.loads(link), order_id)
    return shared or link or None


def write_shared(shared: object) -> Plain:
    if not isinstance(shared, BinaryTicket | Kind | FixTicket):
        return {}
    plain: Plain = {"terms": TERMS.write(shared.terms), "firm": shared.firm}
    if isinstance(shared, BinaryTicket):
        return plain | {
            "display": text(shared.display),
            "capacity": text(shared.capacity),
            "sweep": text(shared.sweep),
            "cross_type": text(shared.cross_type),
            "form": "ouch42",
            "time_in_force": shared.time_in_force,
        }
    if isinstance(shared, Kind):
        echo = text(shared.appendage)
        return plain | {"form": "ouch50", "values": shared.values, "appendage": echo}
    form = "fix" if isinstance(shared, InetTicket) else "flite-fix"
    return plain | {"form": form, "fields": text_fields(shared.fields)}


def read_shared(plain: Plain) -> object:
    """It passed the checks of its own port and release, and is not put through today's."""
    if not plain:
        return None
    if plain["form"] == "ouch42":
        return BinaryTicket(
            terms=TERMS.read(plain["terms"]),
            firm=plain["firm"],
            time_in_force=plain["time_in_force"],
            display=raw(plain["display"]),
            capacity=raw(plain["capacity"]),
            sweep=raw(plain["sweep"]),
            cross_type=raw(plain["cross_type"]),
        )
    if plain["form"] == "ouch50":
        return Kind(plain["values"], TERMS.read(plain["terms"]), raw(plain["appendage"]))
    return _read_fix_ticket(plain)


def _read_fix_ticket(plain: Plain) -> FixTicket:
    fields, terms, firm = raw_fields(plain["fields"]), TERMS.read(plain["terms"]), plain["firm"]
    if plain["form"] == "fix":
        return InetTicket(fields, terms, firm)
    return FliteTicket(fields, terms, firm)


def _write_traded(ticket: NumberedTicket, numbers: bytes) -> str:
    former = [(match, number, text(name)) for match, number, name in ticket.former or []]
    return to_json({"numbers": text(numbers + ticket.channel), "former": former})


def _read_numbered(kind: Kind, link: Link) -> NumberedTicket:
    if isinstance(link, str):
        plain = json.loads(link)
        ticket = _read_numbered(kind, raw(plain["numbers"]))
        ticket.former = [(match, number, raw(name)) for match, number, name in plain["former"]]
        return ticket
    number, original, price, cl_ord_id = _NUMBERS.unpack_from(link)
    ticket = NumberedTicket(number, link[_NUMBERS.size :], cl_ord_id, kind, price)
    ticket.original = original
    return ticket


def _write_chain(chain: Chain) -> Plain:
    plain: Plain = {
        "token": text(chain.token),
        "symbol": text(chain.symbol),
        "side": text(chain.side),
        "quantity": chain.quantity,
        "price": chain.price,
        "status": text(chain.status),
        "echo": text(chain.echo),
    }
    if chain.executed or chain.value:
        plain["executed"], plain["value"] = chain.executed, chain.value
    if chain.changes:
        plain["changes"] = [_write_change(change) for change in chain.changes]
    if chain.aliases:
        plain["aliases"] = sorted(map(text, chain.aliases))
    if chain.cancel_pending:
        plain["cancel_pending"] = True
    return plain


def _read_chain(ticket: FixTicket, plain: Plain, order_id: int) -> Chain:
    names = raw(plain["token"]), raw(plain["symbol"]), raw(plain["side"])
    chain = Chain(ticket, *names, plain["quantity"], plain["price"], order_id)
    chain.status, chain.echo = raw(plain["status"]), raw(plain["echo"])
    chain.executed, chain.value = plain.get("executed", 0), plain.get("value", 0)
    chain.changes = tuple(map(_read_change, plain.get("changes", ())))
    chain.aliases = set(map(raw, plain.get("aliases", ()))) or None
    chain.cancel_pending = plain.get("cancel_pending", False)
    return chain


def _write_change(change: Change) -> Plain:
    plain: Plain = {"request": text_fields(change.request), "pending": change.pending}
    if (new := change.replacement) is not None:
        plain |= {"ticket": write_shared(new.ticket), "quantity": new.quantity, "price": new.price}
    return plain


def _read_change(plain: Plain) -> Change:
    new = None
    if "ticket" in plain:
        new = Replacement(_read_fix_ticket(plain["ticket"]), plain["quantity"], plain["price"])
    return Change(raw_fields(plain["request"]), new, plain["pending"])
