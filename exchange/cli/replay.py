"""`openbell replay` runs the exchange with a recorded day as its market."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

from exchange.cli import serve
from exchange.inputs.text import InputError

if TYPE_CHECKING:
    from exchange.settings import Settings

_MAX_UNCHOSEN: Final = 100
_FLAGS: Final = {"speed": "--speed", "start": "--start", "symbol": "--symbols", "files": "FILE"}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        type=Path,
        help="ITCH 5.0, LOBSTER files or zip, or quotes",
    )
    parser.add_argument("--symbols", metavar="A,B", help="default: those in the files")
    parser.add_argument("--speed", help="1 is as recorded, and 0 stands still until moved")
    parser.add_argument("--start", metavar="TIME", help="as in 09:30; default: the first record's")
    serve.add_arguments(parser)


def run(arguments: Namespace) -> int:
    return serve.serve(lambda: replay_settings(serve.prepare(arguments), arguments))


def replay_settings(settings: "Settings", arguments: Namespace) -> "Settings":
    """Returns settings that trade the recording's symbols, with no background activity."""
    from pydantic import ValidationError

    from exchange.inputs.problems import explain

    listed = {each.symbol: each.model_dump() for each in settings.symbols}
    symbols = [listed.get(it, {"symbol": it}) | {"activity": "none"} for it in _symbols(arguments)]
    changes = {
        "symbols": symbols,
        "clock": settings.clock.model_dump() | _clock(arguments),
        "replay": {"files": [str(path) for path in arguments.files]},
    }
    try:
        return type(settings).model_validate(dict(settings) | changes)
    except ValidationError as error:
        raise explain(error.errors(), lambda key: _FLAGS.get(str(key[-1]), "FILE")) from None


def _symbols(arguments: Namespace) -> list[str]:
    from exchange.market.replay.recordings import symbols_in

    if arguments.symbols:
        return list(dict.fromkeys(arguments.symbols.upper().replace(",", " ").split()))
    found = symbols_in(*arguments.files)
    if not 0 < len(found) <= _MAX_UNCHOSEN:
        raise InputError(f"the recording lists {len(found):,} symbols; choose with --symbols")
    return found


def _clock(arguments: Namespace) -> dict[str, Any]:
    from exchange.market.replay.recordings import Recordings

    start = arguments.start
    if start is not None and re.match(r"\d\d?:", start):
        files = [str(path) for path in arguments.files]
        start = f"{Recordings(files, _symbols(arguments)).first_day()} {start}"
    given = {"start": start, "speed": arguments.speed}
    return {key: value for key, value in given.items() if value is not None}
