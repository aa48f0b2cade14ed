"""`openbell positions` prints each account's shares, cash, fees and profit."""

from argparse import ArgumentParser, Namespace
from typing import Final

from exchange.cli.api import ControlApi, escaped
from exchange.cli.output import print_table, say
from exchange.cli.target import add_target_arguments

_COLUMNS: Final = ("account", "port", "symbol", "shares", "cash", "fees", "profit")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--account", help="only this account (default: all)")
    add_target_arguments(parser, "control")


def run(arguments: Namespace) -> int:
    account = arguments.account
    query = "" if account is None else f"?account={escaped(account)}"
    positions = ControlApi(arguments).call("GET", f"/api/positions{query}")["positions"]
    if positions:
        rows = (["none" if it[key] is None else it[key] for key in _COLUMNS] for it in positions)
        print_table([_COLUMNS, *rows])
    else:
        say("No account has traded." if account is None else f"{account} has not traded.")
    return 0
