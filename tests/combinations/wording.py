"""Puts a set-up, a command, an event or a book into short lines. An order is # and its number."""

import re
from dataclasses import fields

from exchange.core import commands, events
from exchange.core.policy import Policy
from exchange.core.rulebook import Fees
from exchange.core.terms import SECOND_NS, Terms
from exchange.timekeeping import eastern
from protocols.prices import format_price
from tests.support.disconnects import Disconnect

_PRICES = re.compile(r"price$|offset$|^(upper|lower|dividend)$")
_UNSAID = {"time", "symbol", "order", "order_id", "reason", "token", "previous_token", "ticket"}
_UNSAID |= {"reference", "match_number", "request", "fill"}


def hour(time):
    fraction = f".{time % SECOND_NS:09}".rstrip("0").rstrip(".")
    return f"{eastern.to_datetime(time - time % SECOND_NS):%m-%d %H:%M:%S}{fraction}"


def _price(price):
    return format_price(price) if price else "none"


def _name(thing):
    return re.sub(r"(?<=.)(?=[A-Z])", " ", type(thing).__name__).lower()


def _field(name, value):
    if value is True:
        return name
    if name == "expire_time":
        return f"expire_time={hour(value)}"
    return f"{name}={format_price(value) if _PRICES.search(name) else value}"


def _fields(thing):
    pairs = [(each.name, getattr(thing, each.name)) for each in fields(thing)]
    return [_field(k, v) for k, v in pairs if k not in _UNSAID and (v or k in ("on", "limit_up"))]


def _terms(terms):
    changed = [(k, v) for k, v in terms._asdict().items() if v != Terms._field_defaults[k]]
    return [v if k in ("order_type", "time_in_force") else _field(k, v) for k, v in changed]


def _port(account):
    pairs = [(each, getattr(account.policy, each.name)) for each in fields(Policy)[1:]]
    chosen = [_field(each.name, value) for each, value in pairs if value != each.default]
    return " ".join([account.name, *chosen])


def _order(command):
    limit = format_price(command.limit) if command.limit else "no limit"
    return " ".join([command.side, str(command.shares), limit, *_terms(command.terms)])


def _quote(quote):
    sides = (quote.bid, quote.bid_size), (quote.ask, quote.ask_size)
    text = " x ".join(_price(at) + f" ({size})" * bool(at and size != 100) for at, size in sides)
    return " ".join([text, *(each for each in _fields(quote) if each.startswith("midpoint"))])


def setup_lines(setup, venues):
    """Of the routing table, only the `venues` that take part are told."""
    security, rulebook = setup.security, setup.rulebook
    yield (
        f"seed {setup.seed}: edition {setup.edition}, pilot group {security.tick_pilot_group}, "
        f"round lot {security.round_lot}, "
        f"tier {security.tier}, previous close {_price(security.previous_close)}, "
        f"{setup.schedule} schedule from {setup.start}"
    )
    protections = rulebook.protections
    if off := [each.name for each in fields(protections) if not getattr(protections, each.name)]:
        yield f"switched off: {', '.join(off)}"
    if rulebook.fees != Fees():
        yield f"fees: take {rulebook.fees.take}, rebate {rulebook.fees.rebate}"
    for venue in rulebook.routing_table:
        notes = {
            f"latency {venue.latency_ns / 1e6:g} ms": venue.latency_ns,
            "not protected": not venue.protected,
            "no midpoint orders": not venue.midpoint,
        }
        if venue.mic in venues and any(notes.values()):
            yield f"{venue.mic}: {', '.join(note for note in notes if notes[note])}"


def command_line(command, next_id):
    match command:
        case commands.Enter():
            return f"enter #{next_id} {_order(command)}  [{command.firm} {_port(command.account)}]"
        case commands.Replace():
            flags = [each for each in _fields(command) if "=" not in each]
            return " ".join([f"replace #{command.order_id} by {_order(command)}", *flags])
        case commands.SetAwayQuote():
            return f"away {command.venue} {_quote(command.quote)}"
        case Disconnect():
            return f"disconnect {command.account.name}"
        case commands.BreakTrade():
            return "break the trade of " + " and ".join(f"#{e.order.id}" for e in command.fills)
    about = [f"#{command.order_id}"] if hasattr(command, "order_id") else []
    return " ".join([_name(command), *about, *_fields(command)])


def _place(entry):
    shown = f" displayed={_price(entry.displayed)}" if entry.displayed else " hidden"
    return f"{entry.shares} {_price(entry.ranked)}{shown * (entry.displayed != entry.ranked)}"


def event_line(event):
    if event.order is None:
        return " ".join([_name(event), *_fields(event)])
    why = ""
    match event:
        case events.Accepted():
            words = [str(event.shares), _price(event.price)]
            words += [each for each in _fields(event) if "=" not in each]
        case events.Posted():
            words = [_place(event)]
            why = event.reason.why if event.displayed != event.ranked else ""
        case events.Executed():
            venue = f"on {event.venue.mic}" if type(event) is events.ExecutedAway else ""
            words = [f"{event.shares} {_price(event.price)} {venue or event.liquidity}"]
            words.append(f"leaves={event.leaves}")
        case events.Withdrawn():
            words = [str(event.shares)]
        case _:
            words, why = _fields(event), event.reason.why
    if type(event) is events.Repriced:
        why = event.reason.why
    text = " ".join([f"#{event.order.id}", _name(event), *words])
    return f"{text:<52} {event.reason.rule} {why}".rstrip()


def market_line(book):
    def both(price):
        return f"{_price(price(1))} x {_price(price(-1))}"

    notes = [f"NBBO {both(book.national_best)}", f"away {both(book.away.best.__getitem__)}"]
    if any(book.bands.limits.values()):
        notes.append(f"bands {both(lambda sign: book.bands.limits[-sign])}")
    notes += [book.exchange_state.phase] + [book.halt.state] * book.halted
    return ", ".join(notes + ["short sale test"] * bool(book.short_sale.days_left))


def book_lines(book):
    yield market_line(book)
    for sign in 1, -1:
        for entry in book.sides[sign].entries():
            yield f"#{entry.order.id} {entry.order.side} {_place(entry)}"
    lists = {name: getattr(book, name) for name in ("waiting", "held", "supplemental")}
    lists["extended life"] = book.extended_life
    for order in book.exchange_state.orders.values():
        where = [name for name, orders in lists.items() if order in orders]
        if order.routing and order.routing.away:
            where.append(f"{order.routing.away} routed away")
        if where or not order.entries:
            text = f"#{order.id} {order.side} {order.leaves} {_price(order.price)}"
            yield f"{text} ({', '.join(where) or 'not on the book'})"
