"""A reply to `openbell order` in words."""

from collections.abc import Mapping
from typing import Final

from exchange.clients import Report, ReportKind
from protocols import codes, ouch42, ouch50_codes, qix, rash
from protocols.fix import codes as fix

_MEANINGS: Final[dict[str, dict[ReportKind, Mapping[str, str]]]] = {
    protocol: {
        ReportKind.REJECTED: module.REJECT_REASONS,
        ReportKind.CANCELED: module.CANCEL_REASONS,
        ReportKind.EXECUTED: getattr(module, "LIQUIDITY_FLAGS", codes.LIQUIDITY_FLAGS),
        ReportKind.BROKEN: codes.BROKEN_TRADE_REASONS,
    }
    for protocol, module in {
        "ouch42": ouch42,
        "ouch50": ouch50_codes,
        "rash": rash,
        "flite": ouch42,
        "flite-fix": ouch42,
        "qix": qix,
        "fix": fix,
    }.items()
}


def describe(report: Report, protocol: str) -> str:
    words = [report.kind.replace("_", " ")]
    if report.shares:
        words.append(str(report.shares))
    if report.price:
        words.append(f"at {report.price}")
    if report.kind is ReportKind.ACCEPTED:
        words.append(f"as order {report.order_id}")
    if report.dead:
        words.append("and canceled at once: nothing traded")
    if report.code:
        meaning = _MEANINGS[protocol].get(report.kind, {}).get(report.code)
        words.append(f"({report.code}: {meaning})" if meaning else f"({report.code})")
    return " ".join(words)
