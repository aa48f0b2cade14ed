"""`openbell history` prints what happened to orders, and under which rules."""

from argparse import ArgumentParser, Namespace
from typing import Any, Final

from exchange.cli.api import ControlApi, escaped
from exchange.cli.output import say
from exchange.cli.target import add_target_arguments

_LATEST: Final = 10
_REMARKS: Final = ("venue", "match_number", "request", "cause")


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
    day, days = "", len({event["time"][:10] for event in order["history"]})
    for event in order["history"]:
        if days > 1 and event["time"][:10] != day:
            say(f"  {(day := event['time'][:10])}")
        say(f"  {event['time'][11:23]}  {event['event']} {_details(event)}".rstrip())
        say(f"{'':16}Rule {event['rule']}: {event['why']}")


def _details(event: dict[str, Any]) -> str:
    words = [str(event.get("shares", ""))]
    if "ranked_price" in event:
        displayed = (
            f"displayed at {event['displayed_price']}" if event["displayed_price"] else "hidden"
        )
        words.append(f"ranked at {event['ranked_price']}, {displayed}")
    elif event.get("price"):
        words.append(f"at {event['price']}")
    if event.get("leaves"):
        words.append(f"leaving {event['leaves']}")
    remarks = (f"{key.replace('_', ' ')} {event[key]}" for key in _REMARKS if key in event)
    if text := ", ".join(remarks):
        words.append(f"({text})")
    return " ".join(filter(None, words))
