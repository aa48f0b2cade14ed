"""`openbell init` writes a commented settings file."""

import re
import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Final

from exchange.core.rulebook import EDITIONS
from exchange.inputs.text import InputError, printable

EXAMPLE: Final = Path(__file__).parents[1] / "settings" / "example.toml"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, default="openbell.toml", help="default: %(default)s"
    )
    parser.add_argument("--rulebook", choices=list(EDITIONS), help="the edition of the rules")


def run(arguments: Namespace) -> int:
    path, example = arguments.file, _example(arguments.rulebook).encode()
    try:
        with path.open("xb") as file:
            file.write(example)
    except FileExistsError:
        raise InputError(f"{path} already exists; move it, or name another file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(printable(f"Wrote {path}. Run it with: openbell serve --config {shlex.quote(str(path))}"))
    return 0


def _example(rulebook: str | None) -> str:
    text = EXAMPLE.read_text(encoding="utf-8")
    if rulebook is None:
        return text
    others = " or ".join(f'"{name}"' for name in EDITIONS if name != rulebook)
    text = re.sub(r"(?m)^rulebook = .*", f'rulebook = "{rulebook}"  # or {others}', text)
    tables = text.split("\n\n")
    kept = (it for it in tables if EDITIONS[rulebook].qix or 'protocol = "qix"' not in it)
    return "\n\n".join(kept)
