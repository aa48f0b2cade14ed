"""Reads tables that are written on one line, such as `A buy 100 11.02 ioc max_floor=100`."""

from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Any, ClassVar, Final

from pydantic import ValidationInfo, model_validator

from exchange.inputs.problems import Table, suggest
from exchange.inputs.values import quoted
from exchange.scenarios.fields import NONE, pivot

Flags = Mapping[str, tuple[str, object]]
_NUMBERS: Final = ("shares", "price", "ranked")


def flags_for(key: str, values: Iterable[str]) -> Flags:
    return {str(value): (key, value) for value in values}


class OneLineModel(Table):
    """A table that may be written as one line, whose words fill the `slots` in turn.

    A flag, or `key=value`, may stand among them.
    """

    form: ClassVar[str]  # shown with a mistake
    slots: ClassVar[tuple[str, ...]] = ()
    flags: ClassVar[Flags] = {}
    first_is_optional: ClassVar[bool] = False  # it is there if the second word is not a number
    mirror_pairs: ClassVar[tuple[tuple[str, str], ...]] = ()  # keys that swap in a mirrored run

    def __str__(self) -> str:
        values = self.model_dump(exclude_unset=True, exclude_none=True)
        slots = self.slots[self.first_is_optional and self.slots[0] not in values :]
        words = [str(values.pop(slot)) for slot in takewhile(values.__contains__, slots)]
        flags = {meaning: word for word, meaning in self.flags.items()}
        for key, value in values.items():
            if isinstance(value, dict):
                words += (f"{key}.{part}={each}" for part, each in value.items())
            else:
                words.append(flags.get((key, value)) or f"{key}={value}")
        return " ".join(words)

    @model_validator(mode="before")
    @classmethod
    def _read_line(cls, data: object, info: ValidationInfo) -> object:
        if isinstance(data, list) or data == "":
            raise ValueError(f"write {cls.form}")
        if isinstance(data, str):
            data = cls.read_words(data.split())
        if not (isinstance(data, dict) and pivot(info)):
            return data
        swaps = dict(cls.mirror_pairs) | {second: first for first, second in cls.mirror_pairs}
        return {swaps.get(key, key): value for key, value in data.items()}

    @classmethod
    def read_words(cls, words: list[str]) -> dict[str, Any]:
        pairs: list[tuple[str, object]] = []
        plain: list[str] = []
        for word in words:
            key, equals, value = word.partition("=")
            if equals:
                pairs.append((key, value))
            elif plain and (flag := cls.flags.get(word.lower().replace("-", "_"))):
                pairs.append(flag)
            else:
                plain.append(word)
        return _without_repeats(cls._fill_slots(plain) + pairs)

    @classmethod
    def slots_for(cls, words: list[str]) -> tuple[str, ...]:
        return cls.slots

    @classmethod
    def _fill_slots(cls, words: list[str]) -> list[tuple[str, object]]:
        slots = list(cls.slots_for(words))
        if cls.first_is_optional and not (words[1:] and words[1][0].isalpha()):
            del slots[0]
        for at, word in enumerate(words):
            is_word = word[0].isalpha()
            if at >= len(slots) or (is_word and slots[at] in _NUMBERS and word.lower() != NONE):
                fix = suggest(word, cls.flags) if is_word and cls.flags else f"write {cls.form}"
                raise ValueError(f"{quoted(word)} does not belong here; {fix}")
        return list(zip(slots, words, strict=False))


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise ValueError(f"{key} is given twice, as {values[key]} and as {value}; keep one")
        values[key] = value
    return values
