"""`openbell halt` halts trading in a symbol."""

from argparse import ArgumentParser, Namespace

from exchange.cli.api import ControlApi, escaped
from exchange.cli.output import describe_state, say
from exchange.cli.target import add_target_arguments


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("symbol")
    parser.add_argument("--code", default="T1", help="Nasdaq's reason (default: %(default)s)")
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    path = f"/api/symbols/{escaped(arguments.symbol)}/halt"
    say(describe_state(ControlApi(arguments).call("POST", path, {"code": arguments.code})))
    return 0
