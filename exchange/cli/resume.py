"""`openbell resume` reopens a halted symbol through the Halt Cross."""

from argparse import ArgumentParser, Namespace

from exchange.cli.api import ControlApi, escaped
from exchange.cli.output import describe_state, say
from exchange.cli.target import add_target_arguments


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("symbol")
    parser.add_argument(
        "--quoting-s", default="0", metavar="SECONDS", help="of quoting before the Halt Cross"
    )
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    path, body = (
        f"/api/symbols/{escaped(arguments.symbol)}/resume",
        {"quoting_s": arguments.quoting_s},
    )
    say(describe_state(ControlApi(arguments).call("POST", path, body)))
    return 0
