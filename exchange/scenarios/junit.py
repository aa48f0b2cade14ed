"""A JUnit XML report: a suite for each file, and a case for each of its runs."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from exchange.inputs.text import printable
from exchange.scenarios.runner import Result
from exchange.scenarios.transcript import failure, transcript


class JUnitReport:
    """All text goes through `printable`, which leaves no character that XML forbids."""

    def __init__(self) -> None:
        self._root = Element("testsuites", name="openbell scenario")
        self._suites: dict[Path, Element] = {}

    def add(self, result: Result) -> None:
        run = result.run
        case = self._case(run.document.path, f"{run.title} [{run.variant}]", result.duration_s)
        if not result.passed:
            _add_problem(case, "error" if result.error else "failure", failure(result))
            SubElement(case, "system-out").text = transcript(result)

    def add_unreadable(self, path: Path, message: str) -> None:
        _add_problem(self._case(path, "reading the file", 0), "error", message)

    def to_bytes(self) -> bytes:
        for element in (self._root, *self._suites.values()):
            cases = list(element.iter("testcase"))
            element.set("tests", str(len(cases)))
            element.set("failures", str(len(element.findall(".//failure"))))
            element.set("errors", str(len(element.findall(".//error"))))
            element.set("time", f"{sum(float(case.attrib['time']) for case in cases):.3f}")
        indent(self._root)
        report: bytes = tostring(self._root, encoding="utf-8", xml_declaration=True)
        return report + b"\n"

    def _case(self, path: Path, name: str, duration_s: float) -> Element:
        file = printable(path.as_posix())
        if path not in self._suites:
            self._suites[path] = SubElement(self._root, "testsuite", name=file)
        attributes = {"classname": file, "name": printable(name), "time": f"{duration_s:.3f}"}
        return SubElement(self._suites[path], "testcase", attributes)


def _add_problem(case: Element, kind: str, text: str) -> None:
    lines = [printable(line) for line in text.split("\n")]
    SubElement(case, kind, message=lines[0]).text = "\n".join(lines)
