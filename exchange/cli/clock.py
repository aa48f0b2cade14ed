"""`openbell clock` prints exchange time, or moves it."""

from argparse import ArgumentParser, Namespace
from datetime import datetime

from exchange.cli.api import ControlApi
from exchange.cli.output import say
from exchange.cli.target import add_target_arguments


def add_arguments(parser: ArgumentParser) -> None:
    change = parser.add_mutually_exclusive_group()
    change.add_argument(
        "--to", metavar="TIME", help='US Eastern: 16:00 today, or "2019-09-04 09:30:00"'
    )
    change.add_argument("--advance", metavar="SECONDS")
    change.add_argument("--speed", help="0 stands still; 1 is real time")
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    given = vars(arguments)
    change = {key: given[key] for key in ("to", "advance", "speed") if given[key] is not None}
    clock = ControlApi(arguments).call("POST" if change else "GET", "/api/clock", change or None)
    time, phase = datetime.fromisoformat(clock["time"]), clock["phase"].replace("_", " ")
    say(f"{time:%a %Y-%m-%d %H:%M:%S} US Eastern, {phase}, speed {clock['speed']:g}")
    return 0
