"""Writes test results as JUnit XML, which CI servers read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from exchange.markup.elements import add


class Problem(NamedTuple):
    """Says why a case did not pass."""

    tag: Literal["failure", "error", "skipped"]
    message: str
    details: str = ""
    type: str = ""


class Case(NamedTuple):
    """Holds the result of one test, which passed if it has no problem."""

    classname: str
    name: str
    duration_s: float
    problem: Problem | None = None
    output: str | None = None


@dataclass(frozen=True, slots=True)
class Suite:
    """Groups cases under a name."""

    name: str
    cases: Sequence[Case]
    duration_s: float
    properties: Mapping[str, str] = field(default_factory=dict)
    output: str | None = None


def render(name: str, suites: Sequence[Suite]) -> str:
    """Return the whole document, with its totals counted from the cases."""
    root = Element("testsuites", _totals(suites), name=name)
    for suite in suites:
        _add_suite(root, suite)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _count_problems(cases: Sequence[Case]) -> Counter[str]:
    return Counter(case.problem.tag for case in cases if case.problem)


def _totals(suites: Sequence[Suite]) -> dict[str, str]:
    cases = [case for suite in suites for case in suite.cases]
    problems = _count_problems(cases)
    return {
        "tests": str(len(cases)),
        "failures": str(problems["failure"]),
        "errors": str(problems["error"]),
        "time": f"{sum(suite.duration_s for suite in suites):.3f}",
    }


def _add_suite(root: Element, suite: Suite) -> None:
    skipped = str(_count_problems(suite.cases)["skipped"])
    element = add(root, "testsuite", name=suite.name, skipped=skipped, **_totals([suite]))
    if suite.properties:
        properties = add(element, "properties")
        for name, value in suite.properties.items():
            add(properties, "property", name=name, value=value)
    for case in suite.cases:
        _add_case(element, case)
    if suite.output is not None:
        add(element, "system-out", suite.output)


def _add_case(suite: Element, case: Case) -> None:
    time = f"{case.duration_s:.3f}"
    element = add(suite, "testcase", name=case.name, classname=case.classname, time=time)
    if problem := case.problem:
        typed = {"type": problem.type} if problem.type else {}
        add(element, problem.tag, problem.details, message=problem.message, **typed)
    if case.output is not None:
        add(element, "system-out", case.output)
