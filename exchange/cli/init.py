"""`openbell init` writes a commented settings file."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Final

from exchange.inputs.text import InputError, printable

EXAMPLE: Final = Path(__file__).parents[1] / "settings" / "example.toml"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, default="openbell.toml", help="default: %(default)s"
    )


def run(arguments: Namespace) -> int:
    path, example = arguments.file, EXAMPLE.read_bytes()
    try:
        with path.open("xb") as file:
            file.write(example)
    except FileExistsError:
        raise InputError(f"{path} already exists; move it, or name another file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(printable(f"Wrote {path}. Run it with: openbell serve --config {shlex.quote(str(path))}"))
    return 0
