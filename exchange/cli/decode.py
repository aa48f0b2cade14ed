"""`openbell decode` prints a capture, an ITCH file or a FIX log as named fields."""

import os
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from io import BufferedIOBase, BytesIO
from typing import Final, cast

from exchange.decoding import PROTOCOLS
from exchange.decoding.captures import printing
from exchange.decoding.captures.guessing import Guesser
from exchange.decoding.captures.itch import Symbols
from exchange.decoding.captures.sources import Source
from exchange.decoding.captures.text_input import Found
from exchange.inputs.text import InputError, printable

_INBOUND: Final = {"inbound": True, "outbound": False, None: None}
_FEW_BYTES: Final = re.compile(r"(?:0x|\\x)?[0-9a-f]{1,4},?", re.IGNORECASE)
# Unlike a file's name, bytes have an escape, a FIX tag, padding, six digits or nothing but hex.
_PASTED: Final = re.compile(r"\\x[0-9a-f]{2}|\d=|\n|  |^[\s,:0-9a-fx-]+$|^[^./]*\d{6}[^./]*$", re.I)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="INPUT",
        help="a file, hex, or a FIX, RASH or QIX message (default, or -: standard input)",
    )
    parser.add_argument(
        "--protocol", type=str.lower, choices=PROTOCOLS, help="(default: guessed, where safe)"
    )
    parser.add_argument(
        "--direction",
        type=str.lower,
        choices=("inbound", "outbound"),
        help="inbound is from the client to the exchange (default: guessed)",
    )
    parser.add_argument(
        "--symbol",
        action="append",
        default=[],
        help="leave out messages about other symbols; repeat it, or use commas",
    )
    parser.add_argument("--limit", type=_count, metavar="N", help="stop after N messages")
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")


def run(arguments: Namespace) -> int:
    output = _Output(arguments)
    for name in _names(arguments.inputs):
        try:
            for source in _opened(name, arguments.inputs):
                output.print_all(source)
        except InputError as error:
            output.status = 2
            _tell(str(error))
        if output.count == arguments.limit:
            break
    if not output.count and not output.status:
        _tell("no message was found")
        return 1
    return output.status


class _Output:
    def __init__(self, arguments: Namespace) -> None:
        self.count = self.status = 0
        self._arguments = arguments
        self._symbols = ",".join(arguments.symbol).replace(",", " ").split()
        self._shows_names = len(_names(arguments.inputs)) > 1
        self._told: set[str] = set()

    def print_all(self, source: Source) -> None:
        arguments, symbols = self._arguments, Symbols(self._symbols)
        guesser = Guesser(arguments.protocol or "", _INBOUND[arguments.direction])
        for found in source.read(guesser, symbols):
            if symbols.wants(found.decoded) or found.decoded.error:
                self._print(found, source.name)
                if self.count == arguments.limit:
                    return
        for what, count in (+source.skipped).items():
            _tell(f"{source.name}: {what} were skipped: {count}")

    def _print(self, found: Found, name: str) -> None:
        guessed = "" if self._arguments.protocol else " or ".join(found.guess.protocols)
        for remark in (guessed and f"guessed {guessed}; --protocol overrides", found.note):
            if remark and remark not in self._told:
                self._told.add(remark)
                _tell(f"{name}, {printing.place(found)}: {remark}")
        if self._arguments.json:
            text = printing.as_json(found, name, bool(guessed))
        else:
            text = printing.as_text(found, name if self._shows_names else "")
        # A log may be followed as it grows. A label may hold what the terminal cannot show.
        encoding, is_live = sys.stdout.encoding, bool(found.line or found.label)
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=is_live)
        self.count += 1
        self.status = max(self.status, int(bool(found.decoded.error)))


def _is_pasted(word: str) -> bool:
    return word != "-" and not os.path.exists(word) and bool(_PASTED.search(word))


def _names(inputs: list[str]) -> list[str | None]:
    """Lists the inputs to open. None stands for all the arguments that are pasted bytes."""
    names: list[str | None] = [None if _is_pasted(word) else word for word in inputs or ["-"]]
    return [name for at, name in enumerate(names) if name is not None or names.index(None) == at]


def _opened(name: str | None, inputs: list[str]) -> Iterator[Source]:
    if name is None:
        words = [word for word in inputs if _is_pasted(word)]
        is_one_packet = any(_FEW_BYTES.fullmatch(word) for word in words)
        text = (" " if is_one_packet else "\n").join(words)
        yield Source("arguments", BytesIO(os.fsencode(text)))
    elif name == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        if sys.stdin.isatty():
            _tell("paste hex or messages, then press Ctrl-D")
        yield Source("standard input", cast(BufferedIOBase, sys.stdin.buffer))
    else:
        try:
            file = open(name, "rb")  # noqa: SIM115 (only the opening is to be caught)
        except OSError as error:
            raise InputError(f"{name}: cannot be read: {error.strerror}") from None
        with file:
            yield Source(name, file)


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text)):
        raise ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _tell(remark: str) -> None:
    sys.stdout.flush()
    print(f"openbell: {printable(remark)}", file=sys.stderr)
