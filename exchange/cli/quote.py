"""`openbell quote` sets another market's quote."""

from argparse import ArgumentParser, Namespace
from typing import Final

from exchange.cli.api import ControlApi, escaped
from exchange.cli.output import describe_nbbo, say
from exchange.cli.target import add_target_arguments

_SIZES: Final = {
    "--bid-size": (100, "default: 100"),
    "--ask-size": (100, "default: 100"),
    "--midpoint-buy-size": (0, "hidden interest at the midpoint"),
    "--midpoint-sell-size": (0, "likewise"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("symbol")
    for side in ("bid", "ask"):
        parser.add_argument(side, type=_price_or_none, help='in dollars, or "none"')
    parser.add_argument("--venue", default="ARCX", metavar="MIC", help="default: %(default)s")
    for flag, (default, text) in _SIZES.items():
        parser.add_argument(flag, default=default, metavar="SHARES", help=text)
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    path = f"/api/symbols/{escaped(arguments.symbol)}/away/{escaped(arguments.venue)}"
    keys = ("bid", "ask", *(flag[2:].replace("-", "_") for flag in _SIZES))
    reply = ControlApi(arguments).call("PUT", path, {key: getattr(arguments, key) for key in keys})
    say(describe_nbbo(arguments.symbol, reply["nbbo"]))
    return 0


def _price_or_none(text: str) -> str | None:
    return None if text.lower() in ("none", "-") else text
