"""Puts a reply to `openbell order` into words."""

from collections.abc import Mapping

from exchange.clients import Report, ReportKind
from protocols import codes, rash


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
        meaning = _meanings(protocol).get(report.kind, {}).get(report.code)
        words.append(f"({report.code}: {meaning})" if meaning else f"({report.code})")
    return " ".join(words)


def _meanings(protocol: str) -> dict[ReportKind, Mapping[str, str]]:
    """Return what the protocol's codes mean, for each kind of report that carries one."""
    from exchange.settings.ports import PROTOCOLS  # it loads pydantic, which --help does not need

    tables = PROTOCOLS[protocol].reply_codes
    flags = rash if protocol == "fix" else tables  # INET FIX has RASH's, for routed fills too
    return {
        ReportKind.REJECTED: tables.REJECT_REASONS,
        ReportKind.CANCELED: tables.CANCEL_REASONS,
        ReportKind.EXECUTED: getattr(flags, "LIQUIDITY_FLAGS", codes.LIQUIDITY_FLAGS),
        ReportKind.BROKEN: codes.BROKEN_TRADE_REASONS,
    }
