"""Defines the `[itch]` table, which says where the ITCH feed is sent and recorded."""

import re
from typing import Annotated, Final

from pydantic import BeforeValidator

from exchange.inputs.problems import Table
from exchange.inputs.values import TcpPort, quoted

FEED_PROTOCOLS: Final = ("itch", "glimpse")  # the protocols of the ports that carry the feed
ITCH_PORT: Final = 9410

_ADDRESS: Final = re.compile(r"(?:([\w.-]{1,253})|\[([\w:.%]{2,60})\]):(\d{1,5})", re.ASCII)


def split_address(address: str) -> tuple[str, int]:
    match = _ADDRESS.fullmatch(address)
    if match is None or not 0 < int(match[3]) <= 65_535:
        raise ValueError(f'must be a host and port, as in "127.0.0.1:9420", not {quoted(address)}')
    return match[1] or match[2], int(match[3])


def _read_address(value: object) -> str:
    address = value.strip() if isinstance(value, str) else quoted(value).strip('"')
    split_address(address)
    return address


def read_folder(value: object) -> str:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise ValueError("must be a folder's path in quotes; on Windows, write / for \\")
    return value.strip()


class ItchSettings(Table):
    mold_addresses: tuple[Annotated[str, BeforeValidator(_read_address)], ...] = ()
    mold_request_port: TcpPort = 9412  # UDP; open only if there are addresses
    record_folder: Annotated[str, BeforeValidator(read_folder)] | None = None
