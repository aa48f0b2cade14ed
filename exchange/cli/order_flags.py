"""Gives `openbell order` an argument for each field of an `Order`."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import fields
from enum import StrEnum
from typing import Any, Final

from exchange.clients import Order
from exchange.codes.fields import ORDER_FIELDS, Field, Kind
from exchange.core.terms import Side, TimeInForce

_OPTIONS: Final[dict[Kind, dict[str, Any]]] = {
    Kind.SHARES: {"type": int, "metavar": "SHARES"},
    Kind.SECONDS: {"type": int, "metavar": "SECONDS"},
    Kind.PRICE: {"metavar": "DOLLARS"},
    Kind.OFFSET: {"metavar": "DOLLARS"},
    Kind.SWITCH: {"action": "store_true"},
    Kind.YES_OR_NO: {"action": BooleanOptionalAction},
    Kind.CODE: {"type": str.upper},
}


def _choice(choices: type[StrEnum], lead: str = "") -> dict[str, Any]:
    names = [each.replace("_", "-") for each in choices]
    return {
        "type": lambda text: text.lower().replace("_", "-"),
        "choices": names,
        "metavar": choices.__name__.upper(),
        "help": lead + ", ".join(names),
    }


def _options_of(field: Field) -> dict[str, Any]:
    if isinstance(field.kind, Kind):
        return _OPTIONS[field.kind] | {"help": field.help}
    return _choice(field.kind, f"{field.help}: ")


def add_order_arguments(parser: ArgumentParser) -> None:
    side: dict[str, Any] = _choice(Side) | {"metavar": "side"}
    parser.add_argument("side", **side)
    parser.add_argument("shares", type=int)
    parser.add_argument("symbol", type=str.upper)
    parser.add_argument(
        "price", nargs="?", help="the limit in dollars (default: at the market, or a peg's price)"
    )
    group = parser.add_argument_group("order type and attributes")
    for field in ORDER_FIELDS:
        flag = "--" + field.name.replace("_", "-")
        group.add_argument(flag, default=SUPPRESS, **_options_of(field))
    group.add_argument("--firm", default=SUPPRESS, type=str.upper, metavar="MPID")


def order_from(arguments: Namespace) -> Order:
    given = {
        each.name: getattr(arguments, each.name) for each in fields(Order) if each.name in arguments
    }
    if "lifetime_s" in given:
        given.setdefault("time_in_force", TimeInForce.TIMED)
    return Order(**given)
