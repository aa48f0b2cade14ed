"""The `openbell` command. Only the command that was asked for is imported."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Final

from exchange.inputs.text import InputError, printable

# Each is a module of exchange.cli, with `add_arguments(parser)` and `run(arguments)`.
COMMANDS: Final = {
    "serve": "run the exchange",
    "replay": "run the exchange with a recorded day as its market",
    "init": "write a commented settings file",
    "order": "send one order over a real protocol and print the replies",
    "quote": "set another market's quote",
    "book": "print a symbol's book",
    "history": "print what happened to orders, and under which rules",
    "export": "print a data folder's orders or executions as CSV",
    "clock": "print exchange time, or move it",
    "halt": "halt trading in a symbol",
    "resume": "reopen a halted symbol through the Halt Cross",
    "scenario": "run scenario files through real gateways and check what they expect",
    "certify": "test a client of your own through numbered cases",
    "decode": "print captured bytes, an ITCH file or a FIX log as named fields",
}
FAILED: Final = 2  # as argparse does; 1 is a command's own "no"
_INTERRUPTED: Final = 130
_BROKEN_PIPE: Final = 141


def main(words: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if words is None else words) or ["--help"]
    arguments = _parser(words[0]).parse_args(words)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        for line in str(error).split("\n"):
            print(f"openbell: {printable(line)}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # as under `| head`; Python would report it again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    return status


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "openbell", description="A Nasdaq equities exchange on your own machine."
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"exchange.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
