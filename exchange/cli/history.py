"""`openbell history`."""

from argparse import ArgumentParser, Namespace
from typing import Any, Final

from exchange.cli.api import ControlApi, escaped
from exchange.cli.output import say
from exchange.cli.target import add_target_arguments

_LATEST: Final = 10
_NOTES: Final = ("venue", "match_number", "request", "cause")


def add_arguments(parser: ArgumentParser) -> None:
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "order_ids",
        nargs="*",
        type=int,
        default=[],
        metavar="ORDER_ID",
        help=f"order reference numbers (default: the latest {_LATEST} orders)",
    )
    which.add_argument("--token", help="find orders by token or ClOrdID, rejected ones too")
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    api = ControlApi(arguments)
    order_ids = arguments.order_ids or _latest(api, arguments.token)
    if not order_ids:
        say("No order was found.")
        return 1
    for index, order_id in enumerate(order_ids):
        order = api.call("GET", f"/api/orders/{order_id}")
        if index:
            print()
        _print_order(order)
    return 0


def _latest(api: ControlApi, token: str | None) -> list[int]:
    query = "" if token is None else f"&token={escaped(token)}"
    orders = api.call("GET", f"/api/orders?limit={_LATEST}{query}")["orders"]
    return [order["order_id"] for order in reversed(orders)]


def _print_order(order: dict[str, Any]) -> None:
    terms = [order["order_type"], order["time_in_force"]]
    terms += [f"{name} {value}" for name, value in order["attributes"].items()]
    say(
        f"Order {order['order_id']} on {order['protocol']}: {order['side']} {order['symbol']} at "
        f"{order['limit'] or 'no limit'} ({', '.join(terms)}), {order['status']}"
    )
    if not order["history_complete"]:
        say("  Early steps were dropped to save memory.")
    day, days = "", len({step["time"][:10] for step in order["history"]})
    for step in order["history"]:
        if days > 1 and step["time"][:10] != day:
            say(f"  {(day := step['time'][:10])}")
        say(f"  {step['time'][11:23]}  {step['event']} {_details(step)}".rstrip())
        say(f"{'':16}Rule {step['rule']}: {step['why']}")


def _details(step: dict[str, Any]) -> str:
    words = [str(step.get("shares", ""))]
    if "ranked_price" in step:
        displayed = (
            f"displayed at {step['displayed_price']}" if step["displayed_price"] else "hidden"
        )
        words.append(f"ranked at {step['ranked_price']}, {displayed}")
    elif step.get("price"):
        words.append(f"at {step['price']}")
    if step.get("leaves"):
        words.append(f"leaving {step['leaves']}")
    notes = (f"{key.replace('_', ' ')} {step[key]}" for key in _NOTES if key in step)
    if text := ", ".join(notes):
        words.append(f"({text})")
    return " ".join(filter(None, words))
