"""Reports a run as JUnit XML, with one suite, and a class for each group of cases."""

from exchange.certification.results import DISCLAIMER, Outcome, Result, Verdict
from exchange.certification.transcript import line
from exchange.markup import junit


def render(outcome: Outcome) -> str:
    suite = junit.Suite(
        f"openbell certify {outcome.protocol}",
        [_case(outcome.protocol, result) for result in outcome.results],
        outcome.duration_s,
        {"notice": DISCLAIMER},
        outcome.output,
    )
    return junit.render("openbell certify", [suite])


def _case(protocol: str, result: Result) -> junit.Case:
    case, problem, output = result.case, None, None
    if failure := result.failure:
        details = f"Expected: {failure.expected}\nGot: {failure.seen}\nFix: {result.advice}"
        problem = junit.Problem("failure", str(failure), details, result.verdict.words)
        output = "\n".join(map(line, result.conversation))
    elif result.verdict not in (Verdict.PASSED, Verdict.HANDLED):
        problem = junit.Problem("skipped", result.verdict.words)
    name = f"{case.number} {case.title}"
    return junit.Case(f"{protocol}.{case.group}", name, result.duration_s, problem, output)
