"""`openbell cancel` cancels an open order, as Nasdaq's operator would."""

from argparse import ArgumentParser, Namespace

from exchange.cli.api import ControlApi
from exchange.cli.output import say
from exchange.cli.target import add_target_arguments


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "order_id", type=int, metavar="ORDER_ID", help="as `order`, `book` and `history` print it"
    )
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    order = ControlApi(arguments).call("POST", f"/api/orders/{arguments.order_id}/cancel")
    what = f"Order {order['order_id']} of {order['account']} in {order['symbol']}"
    if order["leaves"]:
        say(f"{what} still has {order['leaves']} shares open; `openbell history` says why.")
    else:
        say(f"{what} is {order['status']}; {order['executed']} shares had executed.")
    return 0
