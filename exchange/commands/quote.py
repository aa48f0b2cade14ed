"""`openbell quote`."""

from argparse import ArgumentParser, Namespace

from exchange.commands.api import ControlApi, escaped
from exchange.commands.output import describe_nbbo, say
from exchange.commands.target import add_target_arguments


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("symbol")
    for side in ("bid", "ask"):
        parser.add_argument(side, type=_price_or_none, help='in dollars, or "none"')
    parser.add_argument("--venue", default="ARCX", metavar="MIC", help="default: %(default)s")
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    path = f"/api/symbols/{escaped(arguments.symbol)}/away/{escaped(arguments.venue)}"
    reply = ControlApi(arguments).call("PUT", path, {"bid": arguments.bid, "ask": arguments.ask})
    say(describe_nbbo(arguments.symbol, reply["nbbo"]))
    return 0


def _price_or_none(text: str) -> str | None:
    return None if text.lower() in ("none", "-") else text
