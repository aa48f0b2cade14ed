"""Lists every case, and applies the user's choice among them."""

from collections.abc import Iterable, Iterator
from typing import Final

from exchange.certification.cases import (
    answers,
    day,
    each_report,
    edges,
    fills,
    firm,
    logins,
    lost,
    orders,
    overnight,
    pairs,
    quotes,
    recovery,
    replaces,
    risk,
    sequences,
    session,
    types,
    waste,
)
from exchange.certification.cases.base import GROUPS, Case
from exchange.inputs.problems import suggest
from exchange.inputs.text import InputError
from exchange.settings import Settings

_MODULES: Final = (
    session,
    recovery,
    lost,
    logins,
    orders,
    answers,
    firm,
    risk,
    fills,
    sequences,
    replaces,
    each_report,
    pairs,
    edges,
    types,
    quotes,
    day,
    overnight,
    waste,
)
CASES: Final = tuple(
    sorted((case for each in _MODULES for case in each.CASES), key=lambda case: case.number)
)


def cases_for(settings: Settings) -> list[Case]:
    """Lists the cases that this exchange can play, with those that are opt-in."""
    protocol = settings.ports[0].protocol
    return [case for case in CASES if protocol in case.on and case.needs(settings)]


def choose(
    settings: Settings, only: Iterable[str] = (), skip: Iterable[str] = (), also: Iterable[str] = ()
) -> set[int]:
    """Returns the numbers of the cases to run.

    Each word is a list of numbers and groups. A number in `only` opts in; a group there does not.
    """
    cases, only = cases_for(settings), list(only)
    by_number = [word for word in _words(only) if word.isdigit()]
    opted_in = _named(also, "--also") | _named(by_number, "--only")
    usual = {case.number for case in cases if not case.opt_in}
    wanted = (usual & _named(only, "--only") if only else usual) | opted_in
    chosen = wanted.intersection(case.number for case in cases) - _named(skip, "--skip")
    if not chosen:
        protocol = settings.ports[0].protocol
        raise InputError(f"that leaves no case to run on {protocol}; --list shows them all")
    return chosen


def cannot_run(settings: Settings, named: Iterable[str]) -> Iterator[str]:
    """Says why each case that is named by its number, and that this run lacks, is not run."""
    protocol, playable, words = settings.ports[0].protocol, cases_for(settings), _words(named)
    for case in CASES:
        if str(case.number) in words and case not in playable:
            why = f"it is not for {protocol}"
            if protocol in case.on:
                why = f"it does not fit the {settings.rulebook} rules and these symbols"
            yield f"case {case.number} is not run: {why}"


def _words(words: Iterable[str]) -> list[str]:
    return " ".join(words).lower().replace(",", " ").split()


def _named(words: Iterable[str], flag: str) -> set[int]:
    numbers = set()
    for name in _words(words):
        found = [case.number for case in CASES if name in (str(case.number), case.group, "all")]
        if not found:
            hint = "--list shows the numbers" if name.isdigit() else suggest(name, GROUPS)
            raise InputError(f"{flag}: {name[:40]!a} is not a case or a group; {hint}")
        numbers.update(found)
    return numbers
