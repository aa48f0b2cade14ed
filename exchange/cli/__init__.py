"""The `openbell` command. Only the command that was asked for is imported."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Final, NoReturn

from exchange.inputs.text import InputError, printable

# Each is a module of exchange.cli, with `add_arguments(parser)` and `run(arguments)`.
COMMANDS: Final = {
    "serve": "run the exchange",
    "replay": "run the exchange with a recorded day as its market",
    "init": "write a commented settings file",
    "examples": "write out the scenarios, bots, reference clients and a Compose file",
    "order": "send one order over a real protocol and print the replies",
    "cancel": "cancel an open order",
    "positions": "print each account's shares, cash, fees and profit",
    "quote": "set another market's quote",
    "book": "print a symbol's book",
    "history": "print what happened to orders, and under which rules",
    "export": "print a data folder's orders or executions as CSV",
    "clock": "print exchange time, or move it",
    "halt": "halt trading in a symbol",
    "resume": "reopen a halted symbol through the Halt Cross",
    "scenario": "run scenario files through real gateways and check what they expect",
    "certify": "test a client of your own through numbered cases",
    "decode": "print a capture, hex, an ITCH file or a FIX log as named fields",
}
FAILED: Final = 2  # as argparse does; 1 is a command's own "no"
_INTERRUPTED: Final = 130
_BROKEN_PIPE: Final = 141


def main(words: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if words is None else words) or ["--help"]
    if words[0] == "--version":
        print(f"openbell {_version()}")
        return 0
    arguments = _parser(words).parse_args(words)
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


def _version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("openbell")
    except PackageNotFoundError:
        return "(not installed)"


class _Parser(argparse.ArgumentParser):
    """Adds the nearest flag or command to the error for a mistyped one."""

    words: Sequence[str] = ()
    names: Sequence[str] = ()  # the commands, or the chosen one and its flags

    def error(self, message: str) -> NoReturn:
        from exchange.inputs.problems import closest

        flags = (word.partition("=")[0] for word in self.words if word.startswith("--"))
        for word in (*self.words[:1], *flags):
            if word not in self.names and (meant := closest(word, self.names)):
                super().error(f"{message}; for {printable(word)}, did you mean {meant}?")
        super().error(message)


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser("openbell", description="A Nasdaq equities exchange on your own machine.")
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    parser.words, parser.names = words, [*COMMANDS, "--help", "--version"]
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == words[0]:
            module = import_module(f"exchange.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
            command.words = words
            command.names = parser.names = [name, *command._option_string_actions]
    return parser
