"""The arguments of `openbell order` that are the fields of an `Order`."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import fields
from enum import StrEnum
from typing import Any, Final

from exchange.clients import Order
from exchange.core.terms import Cross, OrderType, Peg, Side, Sweep, TimeInForce


def _choice(choices: type[StrEnum], note: str = "") -> dict[str, Any]:
    names = [each.replace("_", "-") for each in choices]
    return {
        "type": lambda text: text.lower().replace("_", "-"),
        "choices": names,
        "metavar": choices.__name__.upper(),
        "help": ", ".join(names) + note,
    }


_SHARES: Final[dict[str, Any]] = {"type": int, "metavar": "SHARES"}
_FLAGS: Final[dict[str, dict[str, Any]]] = {
    "--order-type": _choice(OrderType, " (default: the first)"),
    "--time-in-force": _choice(TimeInForce, " (default: day)"),
    "--lifetime-s": {"type": int, "metavar": "SECONDS", "help": "makes it a timed order"},
    "--attributable": {"action": "store_true", "help": "show the firm's MPID"},
    "--sweep": _choice(Sweep),
    "--minimum-quantity": _SHARES,
    "--peg": _choice(Peg),
    "--peg-offset": {"metavar": "DOLLARS", "help": "added to the pegged price; may be negative"},
    "--max-floor": _SHARES | {"help": "shares displayed; the rest is Reserve Size"},
    "--random-reserve": _SHARES,
    "--discretion-price": {"metavar": "DOLLARS"},
    "--discretion-peg": _choice(Peg),
    "--discretion-offset": {"metavar": "DOLLARS"},
    "--trade-now": {"action": BooleanOptionalAction, "help": "default: as the port is set"},
    "--midpoint-trade-now": {"action": "store_true"},
    "--route": {"type": str.upper, "help": "a routing option, such as SCAN or MIDP"},
    "--cross": _choice(Cross, "; with ioc, for that cross alone"),
    "--firm": {"type": str.upper, "metavar": "MPID"},
}


def add_order_arguments(parser: ArgumentParser) -> None:
    side: dict[str, Any] = _choice(Side) | {"metavar": "side"}
    parser.add_argument("side", **side)
    parser.add_argument("shares", type=int)
    parser.add_argument("symbol", type=str.upper)
    parser.add_argument("price", nargs="?", help="the limit in dollars; a peg may have none")
    group = parser.add_argument_group("order type and attributes")
    for flag, options in _FLAGS.items():
        group.add_argument(flag, default=SUPPRESS, **options)


def order_from(arguments: Namespace) -> Order:
    given = {
        each.name: getattr(arguments, each.name) for each in fields(Order) if each.name in arguments
    }
    if "lifetime_s" in given:
        given.setdefault("time_in_force", TimeInForce.TIMED)
    return Order(**given)
