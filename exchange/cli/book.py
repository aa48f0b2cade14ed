"""`openbell book` prints a symbol's book."""

from argparse import ArgumentParser, Namespace
from typing import Any, Final

from exchange.cli.api import ControlApi, escaped
from exchange.cli.output import describe_nbbo, print_table, say
from exchange.cli.target import add_target_arguments

_HEADINGS: Final = ("side", "shares", "ranked", "displayed", "order", "port", "account", "token")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("symbol")
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    book = ControlApi(arguments).call("GET", f"/api/symbols/{escaped(arguments.symbol)}/book")
    say(describe_nbbo(arguments.symbol, book["nbbo"]))
    # A ladder: the best of each side meet in the middle.
    rows = [_row("ask", entry) for entry in reversed(book["asks"])]
    rows += [_row("bid", entry) for entry in book["bids"]]
    print_table([_HEADINGS, *rows] if rows else [["The book is empty."]])
    return 0


def _row(side: str, entry: dict[str, Any]) -> tuple[object, ...]:
    owner = (entry[key] for key in ("order_id", "port", "account", "token"))
    displayed = entry["displayed_price"] or "hidden"
    return side, entry["shares"], entry["ranked_price"], displayed, *owner
