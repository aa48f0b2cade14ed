"""Prints lines and tables. Control characters are escaped, as clients choose tokens and names."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from exchange.inputs.text import printable


def say(line: str) -> None:
    print(printable(line), flush=True)


def print_table(rows: Iterable[Sequence[object]]) -> None:
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def describe_nbbo(symbol: str, nbbo: Mapping[str, Any]) -> str:
    return f"{symbol.upper()} NBBO {nbbo['bid'] or 'none'} x {nbbo['ask'] or 'none'}"


def describe_state(symbol: Mapping[str, Any]) -> str:
    code = f" ({symbol['halt_code']})" if symbol["halt_code"] else ""
    until = f" until {symbol['reopens'][11:19]}" if symbol["reopens"] else ""
    last_sale = f"; last sale {symbol['last_sale']}" if symbol["last_sale"] else ""
    return f"{symbol['symbol']} is {symbol['state']}{code}{until}{last_sale}"
