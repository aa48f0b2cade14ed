"""Writes a call's arguments and results as JSON, and reads them back with their types.

Every JSON object has one key, which names the type. So a float stays a float, and is refused as a
price just as it is in process.
"""

import json
import os
from collections import namedtuple
from collections.abc import Callable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from functools import lru_cache
from numbers import Integral
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Final

# What a wrong argument raises. The caller gets the same class.
REFUSALS: Final = (ValueError, TypeError, AttributeError)


class Snapshot(SimpleNamespace):
    """A book, an order or another view, with its fields as attributes."""

    def model_dump(self) -> dict[str, Any]:
        return {name: _plain(value) for name, value in vars(self).items()}


def dumps(value: object) -> str:
    return json.dumps(_tagged(value))


def loads(text: str | bytes) -> Any:
    try:
        return json.loads(text, object_hook=_untagged)
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise ValueError(f"not a call or its result: {error!r:.200}") from None


def _tagged(value: Any) -> object:
    if isinstance(value, Enum):
        return _tagged(value.value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Decimal | date | time):
        kind = next(each for each in (Decimal, datetime, date, time) if isinstance(value, each))
        return {kind.__name__: str(value)}
    if isinstance(value, Mapping):
        return {"dict": _pairs(value)}
    if hasattr(type(value), "model_fields"):
        return {"model": _pairs(dict(value))}
    if hasattr(value, "_asdict"):
        return {"namedtuple": [type(value).__name__, _pairs(value._asdict())]}
    if isinstance(value, list | tuple | set | frozenset):
        return [_tagged(each) for each in value]
    if isinstance(value, os.PathLike):
        return {"Path": os.fspath(value)}
    if isinstance(value, Integral):  # such as NumPy's
        return int(value)
    raise ValueError(f"a {type(value).__name__} cannot be sent; give text, a number or a table")


def _pairs(table: Mapping[Any, Any]) -> list[list[object]]:
    return [[_tagged(key), _tagged(value)] for key, value in table.items()]


@lru_cache(maxsize=16)
def _tuple_type(name: str, fields: tuple[str, ...]) -> Any:
    return namedtuple(name, fields)


def _named_tuple(content: Any) -> object:
    name, fields = content[0], dict(content[1])
    return _tuple_type(name, tuple(fields))(**fields)


_READERS: Final[dict[str, Callable[[Any], object]]] = {
    "Decimal": Decimal,
    "Path": Path,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "dict": dict,
    "model": lambda pairs: Snapshot(**dict(pairs)),
    "namedtuple": _named_tuple,
    "time": time.fromisoformat,
}


def _untagged(tagged: dict[str, Any]) -> object:
    ((kind, content),) = tagged.items()
    return _READERS[kind](content)


def _plain(value: object) -> object:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.model_dump() if isinstance(value, Snapshot) else value
