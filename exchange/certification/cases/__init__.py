"""Lists every case, and applies the user's choice among them."""

from collections.abc import Iterable
from typing import Final

from exchange.certification.cases import day, fills, orders, quotes, recovery, session, types
from exchange.certification.cases.base import GROUPS, Case
from exchange.inputs.problems import suggest
from exchange.inputs.text import InputError

CASES: Final = tuple(
    case for each in (session, recovery, orders, fills, types, quotes, day) for case in each.CASES
)


def cases_for(protocol: str) -> list[Case]:
    return [case for case in CASES if protocol in case.on]


def choose(protocol: str, only: Iterable[str], skip: Iterable[str]) -> set[int]:
    """Returns the numbers of the cases to run. Each word is a list of numbers and groups."""
    cases, only = cases_for(protocol), list(only)
    wanted = _named(only, "--only") if only else {case.number for case in cases}
    chosen = wanted.intersection(case.number for case in cases) - _named(skip, "--skip")
    if not chosen:
        raise InputError(f"that leaves no case to run on {protocol}; --list shows them all")
    return chosen


def _named(words: Iterable[str], flag: str) -> set[int]:
    numbers = set()
    for name in " ".join(words).lower().replace(",", " ").split():
        found = [case.number for case in CASES if name in (str(case.number), case.group)]
        if not found:
            hint = "--list shows the numbers" if name.isdigit() else suggest(name, GROUPS)
            raise InputError(f"{flag}: {name[:40]!a} is not a case or a group; {hint}")
        numbers.update(found)
    return numbers
