"""JUnit XML: one suite, and a class for each group."""

from xml.etree.ElementTree import Element, indent, tostring

from exchange.certification.results import DISCLAIMER, Outcome, Result, Verdict
from exchange.certification.transcript import line
from exchange.markup.elements import add


def render(outcome: Outcome) -> str:
    counts = outcome.counts
    totals = {
        "tests": str(len(outcome.results)),
        "failures": str(counts[Verdict.FAILED] + counts[Verdict.NOT_REACHED]),
        "errors": "0",
        "time": f"{outcome.duration_s:.3f}",
    }
    root = Element("testsuites", totals, name="openbell certify")
    name, skipped = f"openbell certify {outcome.protocol}", str(counts[Verdict.LEFT_OUT])
    suite = add(root, "testsuite", name=name, skipped=skipped, **totals)
    add(add(suite, "properties"), "property", name="notice", value=DISCLAIMER)
    for result in outcome.results:
        _add_case(suite, outcome.protocol, result)
    add(suite, "system-out", outcome.output)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_case(suite: Element, protocol: str, result: Result) -> None:
    case, time = result.case, f"{result.duration_s:.3f}"
    name, classname = f"{case.number} {case.title}", f"{protocol}.{case.group}"
    element = add(suite, "testcase", name=name, classname=classname, time=time)
    if result.verdict is Verdict.LEFT_OUT:
        add(element, "skipped", message="left out")
    if failure := result.failure:
        text = f"Expected: {failure.expected}\nGot: {failure.seen}\nFix: {result.advice}"
        add(element, "failure", text, message=str(failure), type=result.verdict.words)
        add(element, "system-out", "\n".join(map(line, result.conversation)))
