"""`openbell examples` writes out the scenarios, bots, reference clients and a Compose file."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Final

from exchange.cli.example_files import BUILD_FILES, BUNDLE, CODE, COMPOSE_FILE, EXAMPLES, files
from exchange.cli.output import say
from exchange.inputs.text import InputError

_INSTALLED: Final = Path(__file__).parents[2]
_IMAGE: Final = "image"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")
    parser.add_argument("--force", action="store_true", help="replace the files that differ")


def run(arguments: Namespace) -> int:
    folder, written, kept = arguments.folder, 0, 0
    try:
        for name, content in _contents().items():
            path = folder / name
            if path.is_file() and path.read_bytes() == content:
                continue
            if path.is_symlink() or path.exists():
                if not arguments.force:
                    say(f"Kept {path}, which differs.")
                    kept += 1
                    continue
                path.unlink()
                say(f"Replaced {path}.")
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            written += 1
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror}") from None
    say(f"Wrote {written} files in {folder}. Try:")
    say(f"  cd {shlex.quote(str(folder))}")
    say("  openbell scenario config/scenarios/basics/first-trade.yaml")
    if kept:
        say("--force replaces the files that were kept.")
    return int(bool(kept))


def _contents() -> dict[str, bytes]:
    # An editable install has no bundle: its root is the repository.
    root = _INSTALLED / BUNDLE if (_INSTALLED / BUNDLE).is_dir() else _INSTALLED
    examples = files(root, EXAMPLES)
    # No registry has an image, so Compose builds one from a copy of what is installed.
    source = examples | files(root, BUILD_FILES) | files(_INSTALLED, CODE)
    paths = examples | {f"{_IMAGE}/{name}": path for name, path in source.items()}
    compose = (root / COMPOSE_FILE).read_bytes().replace(b"build: .", f"build: {_IMAGE}".encode())
    return {name: path.read_bytes() for name, path in paths.items()} | {COMPOSE_FILE: compose}
