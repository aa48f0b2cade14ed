"""Reports a run's whole outcome as JSON."""

import json

from exchange.certification.results import DISCLAIMER, Message, Note, Outcome, Result, Verdict


def render(outcome: Outcome) -> str:
    report = {
        "notice": DISCLAIMER,
        "protocol": outcome.protocol,
        "passed": outcome.passed,
        "watched": outcome.watched,
        "started": outcome.started.isoformat(timespec="seconds"),
        "duration_s": round(outcome.duration_s, 3),
        "counts": {verdict: outcome.counts[verdict] for verdict in Verdict},
        "stopped": outcome.stopped or None,
        "command": outcome.command or None,
        "output": outcome.output,
        "cases": [_case(result) for result in outcome.results],
    }
    return json.dumps(report, indent=1) + "\n"


def _case(result: Result) -> dict[str, object]:
    case, failure = result.case, result.failure
    return {
        "number": case.number,
        "group": case.group,
        "title": case.title,
        "set_up": case.set_up,
        "action": case.action,
        "passes": case.passes,
        "verdict": result.verdict,
        "remark": result.remark or None,
        "duration_s": round(result.duration_s, 3),
        "failure": failure
        and {"expected": failure.expected, "got": failure.seen, "fix": result.advice},
        "conversation": [_entry(entry) for entry in result.conversation],
    }


def _entry(entry: Message | Note) -> dict[str, object]:
    head = {"at_s": round(entry.at_s, 3), "from": entry.sender}
    if isinstance(entry, Note):
        return head | {"text": entry.text}
    decoded = entry.decoded
    return head | {
        "name": decoded.name,
        "sequence": decoded.sequence,
        "fields": decoded.fields,
        "hex": decoded.raw.hex(),
        "fault": decoded.error or None,
        "lost": entry.lost,
    }
