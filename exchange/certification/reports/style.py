"""Holds the style sheet of the HTML report."""

from typing import Final

STYLE: Final = """
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2330; --dim: #5f6b7c;
  --line: #dfe3e9; --good: #14713d; --good-bg: #e2f4e8; --bad: #b3261e; --bad-bg: #fdeceb;
  --warn: #845400; --warn-bg: #fdf1d8; --told: #eaf1fd; --client: #1b56b8;
  --mono: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
@media (prefers-color-scheme: dark) { :root { --page: #12161c; --card: #1b212a; --ink: #e4e8ee;
  --dim: #9aa6b6; --line: #303946; --good: #6fd598; --good-bg: #16301f; --bad: #ff9a92;
  --bad-bg: #3a1d1c; --warn: #f0c36a; --warn-bg: #372c14; --told: #1d2a40; --client: #8db7ff } }
.passed, .handled { --tone: var(--good); --tint: var(--good-bg) }
.failed { --tone: var(--bad); --tint: var(--bad-bg) }
.not_reached, .unproven { --tone: var(--warn); --tint: var(--warn-bg) }
.left_out, .not_met { --tone: var(--dim); --tint: var(--page) }
body { margin: 0; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", sans-serif }
main { max-width: 1040px; margin: auto; padding: 28px 20px 64px }
header, nav, .case, .failures, .output { background: var(--card); border: 1px solid var(--line);
  border-radius: 8px }
header { padding: 22px 26px; border-top: 5px solid var(--tone) }
header p { margin: 0 }
h1 { margin: 2px 0 0; font-size: 34px; line-height: 1.2; color: var(--tone) }
h2 { margin: 28px 0 8px; font-size: 17px }
.product, .notice, dt, i, .number, nav span { color: var(--dim) }
.summary { font-size: 18px }
.notice { padding-top: 12px; border-top: 1px solid var(--line); font-size: 13px }
dl, nav { display: grid; grid-template-columns: 96px minmax(0, 1fr); gap: 3px 12px }
dd { margin: 0; overflow-wrap: anywhere }
nav { margin-top: 12px; padding: 16px 26px; align-items: baseline }
nav a { display: inline-block; margin: 2px 4px 2px 0; padding: 2px 7px; border-radius: 4px;
  background: var(--tint); color: var(--tone); font: 13px/1.5 var(--mono); text-decoration: none }
nav a.failed { background: var(--tone); color: var(--card); font-weight: 700 }
nav a.left_out { text-decoration: line-through }
.failures { margin: 0; padding: 10px 26px; list-style: none; overflow-wrap: anywhere }
.failures li { padding: 4px 0 }
.failures a { margin-right: 10px; color: var(--bad); font-weight: 600 }
summary { cursor: pointer }
.case { margin: 4px 0; overflow: hidden }
.case > summary { display: flex; gap: 14px; align-items: baseline; padding: 7px 16px }
.case > summary:hover { background: var(--told) }
.case > dl { margin: 8px 16px 12px; padding: 0 10px }
.case > .why { padding: 10px; border-radius: 6px; background: var(--tint) }
.why dt { color: var(--tone); font-weight: 600 }
.number { font-family: var(--mono) }
.title { flex: 1; font-weight: 500 }
.verdict { padding: 0 10px; border-radius: 10px; background: var(--tint); color: var(--tone);
  font-size: 13px; font-weight: 600; white-space: nowrap }
table { width: 100%; border-collapse: collapse; font-size: 13px }
td { padding: 4px 8px; border-top: 1px solid var(--line); vertical-align: baseline }
td:first-child { width: 52px; color: var(--dim); font-family: var(--mono); text-align: right }
td:nth-child(2) { width: 90px; white-space: nowrap }
td:last-child { overflow-wrap: anywhere }
td summary { list-style: none }
td summary span { display: inline-block; margin-left: 8px }
i { font-style: normal }
samp, pre { font: 12px/1.5 var(--mono) }
pre { margin: 6px 0; white-space: pre-wrap; overflow-wrap: anywhere }
mark { margin-left: 8px; padding: 0 6px; background: var(--warn-bg); color: var(--warn) }
.output { max-height: 480px; padding: 14px 18px; overflow: auto }
.client td:nth-child(2), .client b { color: var(--client) }
.instruction { background: var(--told) }
.market, .network { color: var(--dim); font-style: italic }
.warning { background: var(--warn-bg); color: var(--warn) }
.beat b { color: var(--dim); font-weight: 400 }
.blamed { background: var(--bad-bg); box-shadow: inset 4px 0 var(--bad) }
"""
