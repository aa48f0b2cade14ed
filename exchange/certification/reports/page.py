"""Reports a run as one HTML page, which has no script and fetches nothing."""

from itertools import groupby
from typing import Final
from xml.etree.ElementTree import Element, tostring

from exchange.certification.meaning import Kind
from exchange.certification.reports.style import STYLE
from exchange.certification.results import DISCLAIMER, Message, Note, Outcome, Result, Verdict
from exchange.certification.transcript import notable, remark
from exchange.markup.elements import add

_POLICY: Final = "default-src 'none'; style-src 'unsafe-inline'"
_SENDERS: Final = {"client": "client \u2192", "exchange": "\u2190 exchange"}
_MAX_BYTES: Final = 1024  # shown of one message; the JSON report has all its bytes


def render(outcome: Outcome) -> str:
    html = Element("html", lang="en")
    head = add(html, "head")
    add(head, "meta", charset="utf-8")
    add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    add(head, "meta", **{"http-equiv": "Content-Security-Policy", "content": _POLICY})
    add(head, "title", f"{_headline(outcome)}: {outcome.protocol} client, openbell certify")
    add(head, "style", STYLE)
    main = add(add(html, "body"), "main")
    _add_header(main, outcome)
    _add_overview(main, outcome)
    for group, results in groupby(outcome.results, lambda result: result.case.group):
        add(main, "h2", group.capitalize())
        for result in results:
            _add_case(main, result)
    if outcome.command:
        add(main, "h2", "The client's output")
        add(main, "pre", outcome.output or "It printed nothing.", class_="output")
    return f"<!doctype html>\n{tostring(html, encoding='unicode', method='html')}\n"


def _headline(outcome: Outcome) -> str:
    if not outcome.passed:
        return "Failed" if outcome.failed else "Unproven"
    if outcome.watched:
        return "Nothing proved wrong"
    if outcome.counts[Verdict.UNPROVEN]:
        return "Passed, but some cases are unproven"
    return "Passed the chosen cases" if outcome.counts[Verdict.LEFT_OUT] else "Passed"


def _add_header(main: Element, outcome: Outcome) -> None:
    header = add(main, "header", class_="passed" if outcome.passed else "failed")
    add(header, "p", f"openbell certify \u00b7 {outcome.protocol}", class_="product")
    add(header, "h1", _headline(outcome))
    add(header, "p", f"{outcome.summary}.", class_="summary")
    facts = add(header, "dl")
    started = f"{outcome.started:%Y-%m-%d %H:%M %Z}, for {outcome.duration_s:.1f} s"
    _add_facts(facts, {"Run": started, "Client": outcome.command, "Ended early": outcome.stopped})
    add(header, "p", DISCLAIMER, class_="notice")


def _add_overview(main: Element, outcome: Outcome) -> None:
    overview = add(main, "nav")
    for group, results in groupby(outcome.results, lambda result: result.case.group):
        add(overview, "span", group.capitalize())
        row = add(overview, "div")
        for result in results:
            number, title = result.case.number, f"{result.case.title}: {result.verdict.words}"
            add(row, "a", str(number), href=f"#{number}", title=title, class_=result.verdict)
    failures = [result for result in outcome.results if result.verdict is Verdict.FAILED]
    if failures:
        add(main, "h2", "To fix")
        items = add(main, "ul", class_="failures")
        for result in failures:
            item, case = add(items, "li"), result.case
            add(item, "a", f"{case.number} {case.title}", href=f"#{case.number}")
            add(item, "span", str(result.failure))


def _add_case(main: Element, result: Result) -> None:
    case = result.case
    details = add(main, "details", id=str(case.number), class_=f"case {result.verdict}")
    if result.verdict is Verdict.FAILED:
        details.set("open", "")
    summary = add(details, "summary")
    add(summary, "span", str(case.number), class_="number")
    add(summary, "span", case.title, class_="title")
    add(summary, "span", result.verdict.words, class_="verdict")
    about = {
        "Set-up": case.set_up,
        "Action": case.action,
        "Passes if": case.passes,
        "Note": result.remark,
    }
    _add_facts(add(details, "dl"), about)
    if failure := result.failure:
        why = {"Expected": failure.expected, "Got": failure.seen, "How to fix": result.advice}
        _add_facts(add(details, "dl", class_="why"), why)
    table = add(details, "table")
    for entry in result.conversation:
        _add_entry(table, entry, blamed=failure is not None and entry is failure.message)


def _add_facts(facts: Element, texts: dict[str, str]) -> None:
    for name, text in texts.items():
        if text:
            add(facts, "dt", name)
            add(facts, "dd", text)


def _add_entry(table: Element, entry: Message | Note, blamed: bool) -> None:
    is_beat = isinstance(entry, Message) and entry.meaning.kind is Kind.HEARTBEAT
    row = add(table, "tr", class_=entry.sender + " blamed" * blamed + " beat" * is_beat)
    add(row, "td", f"{entry.at_s:.3f}")
    add(row, "td", _SENDERS.get(entry.sender, entry.sender))
    if isinstance(entry, Note):
        add(row, "td", entry.text)
        return
    whole = add(add(row, "td"), "details")
    summary = add(whole, "summary")
    add(summary, "b", entry.decoded.name).tail = " "
    for name, value in notable(entry):
        field = add(summary, "span")
        add(field, "i", name).tail = " "
        add(field, "samp", value)
        field.tail = " "
    if remark(entry):
        add(summary, "mark", remark(entry))
    add(whole, "pre", _in_full(entry))


def _in_full(message: Message) -> str:
    decoded = message.decoded
    lines = [
        f"{decoded.tags.get(name, ''):>5} {name:<30} {value}"
        for name, value in decoded.fields.items()
    ]
    raw = decoded.raw[:_MAX_BYTES]
    as_sent = raw.decode("latin-1").replace("\x01", "|") if decoded.tags else raw.hex(" ")
    return "\n".join((*lines, "", as_sent)).strip("\n")
