"""Finds the running exchange for a command, by the same settings that `serve` reads."""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Final

from exchange.inputs.text import InputError

if TYPE_CHECKING:
    from exchange.settings import Settings

START_HINT: Final = "is the exchange running? Start it with `openbell serve`"
_WILDCARDS: Final = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def add_config_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", type=Path, help="the exchange's settings file")


def add_target_arguments(parser: ArgumentParser, port_name: str) -> None:
    add_config_argument(parser)
    parser.add_argument("--host", help="default: that of the settings, or 127.0.0.1")
    parser.add_argument(
        "--port", type=int, help=f"the {port_name} port, if not that of the settings"
    )


def read_settings(arguments: Namespace) -> "Settings":
    from exchange.settings.loading import load_settings

    return load_settings(arguments.config, os.environ, arguments.host)


def locate(arguments: Namespace, settings: "Settings", port_in_settings: int) -> tuple[str, int]:
    port = port_in_settings if arguments.port is None else arguments.port
    if not 0 < port < 65_536:
        raise InputError(
            f"cannot connect to port {port}; give --port the number that serve printed"
        )
    return _WILDCARDS.get(settings.host, settings.host), port
