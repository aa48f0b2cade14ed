"""`openbell export` prints a data folder's orders, executions or positions as CSV."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("view", choices=("orders", "executions", "positions"))
    parser.add_argument(
        "--data", metavar="DIR", type=Path, required=True, help="as given to `openbell serve`"
    )


def run(arguments: Namespace) -> int:
    from exchange.store.export import export

    export(arguments.data.expanduser(), arguments.view, sys.stdout)
    return 0
