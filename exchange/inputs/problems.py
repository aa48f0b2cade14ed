"""Words the message for a wrong input: where it is, what is wrong and how to fix it."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, Final

from pydantic import BaseModel, ConfigDict, model_validator

from exchange.inputs.text import InputError, printable

Key = tuple[str | int, ...]

_PROBLEMS_SHOWN: Final = 10
_WORDING: Final = {
    "missing": "is missing; add it",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "string_type": "must be text; put it in quotes",
    "tuple_type": "must be a list",
    "model_type": "must be a table of keys and values",
    "model_attributes_type": "must be a table of keys and values",
}


class KeyedError(ValueError):
    """Names the key that is wrong, when the validator of a whole table raises it."""

    def __init__(self, key: Key, message: str) -> None:
        super().__init__(message)
        self.key = key


class Table(BaseModel):
    """Validates keys and values that a user wrote. An unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: object) -> object:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise KeyedError((str(key),), f"unknown key; {suggest(str(key), known)}")
        return data


def closest(word: str, choices: Iterable[str]) -> str | None:
    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.7)
    return by_lower_case[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    if match := closest(word, choices):
        return f'did you mean "{match}"?'
    return f"use one of: {', '.join(choices[:30])}{' ...' if len(choices) > 30 else ''}"


def name_key(key: Key) -> str:
    """Spell a key's path as in `ports[2].firm`, counting rows from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part[:60]}" for part in key)
    return "".join(parts).removeprefix(".")


def explain(errors: Iterable[Mapping[str, Any]], place: Callable[[Key], str]) -> InputError:
    """Turn pydantic's `errors()` into a line each. `place` says where the user wrote a key."""
    lines = [printable(_line(error, place)) for error in errors]
    if len(lines) > _PROBLEMS_SHOWN:
        lines[_PROBLEMS_SHOWN:] = [f"and {len(lines) - _PROBLEMS_SHOWN} more"]
    return InputError("\n".join(lines))


def _line(error: Mapping[str, Any], place: Callable[[Key], str]) -> str:
    key, cause = tuple(error["loc"]), error.get("ctx", {}).get("error")
    if isinstance(cause, KeyedError):
        key += cause.key
    message = cause or _WORDING.get(error["type"]) or error["msg"].replace("Input should", "must")
    return f"{place(key)}: {message}"
