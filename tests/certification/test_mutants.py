"""The plain clients pass, and a seeded handful of their mutants do not."""

import subprocess
import sys
from pathlib import Path

import pytest

from scripts.mutations import mutations


def test_the_mutator_changes_statements_operators_and_constants():
    found = {each.text for each in mutations("m", "def f(a):\n    a.b += 2\n")}
    changes = {"a.b += 2  ->  pass", "a.b += 2  ->  a.b -= 2", "2  ->  3", "2  ->  1"}
    assert found == changes


@pytest.mark.skipif(sys.platform == "win32", reason="the mutator forks")
def test_a_logon_with_a_wrong_encrypt_method_fails(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    from mutate import Mutant, judge_all, source

    line = next(at for at, text in enumerate(source("fix").splitlines(), 1) if "98: 0" in text)
    wrong = next(
        it for it in mutations("fix", source("fix")) if (it.line, it.text) == (line, "0  ->  -1")
    )
    assert "EncryptMethod (98) 0" in judge_all([Mutant("fix", wrong)], 1)[0]


@pytest.mark.skipif(sys.platform == "win32", reason="the mutator forks")
def test_a_seeded_handful_of_mutants_fail():
    command = [sys.executable, "scripts/mutate.py", "--sample=6", "--seed=1", "--recheck=0"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "6 of 6 mutants failed" in done.stdout, done.stdout + done.stderr


# The protocol, the module, its right text and the wrong one, the case, and words of the failure.
POSITION = 'self.positions[order.terms["symbol"]] -='
LAST_SYMBOL = 'self.positions[[*self.orders.values()][-1].terms["symbol"]] -='
FILL = "order.filled += shares"
ON_REPORT = "order.open = int(tags[151])"
REPLACED = "int.from_bytes(message[24:28])"
CANCELED = "int.from_bytes(message[23:27])"
ANSWERS = 'b"A": "enter"'
RESENT = "in self.unanswered.values()"
ANSWERED = "self.unanswered.pop((token, action), None)"
GAP = "if number > self.handled + 1"
OWN_TERMS = "*codes(order.terms)[:4]"
AMENDS = 'tags = {11: new, 41: order.token, **order_tags(order.terms, told["exchange_time"])}'
NEW_TOKEN = "order.token = token"
ON_EVENT = 'if kind == "S":'
DEAF = 'self.over = getattr(self, "over", 0) or text[8:] == "SE" and self.session'
KEPT = "self.unanswered[token, action] = message"
NO_CANCEL = 'self.unanswered.pop((token, "cancel"), None)'
ON_DATA = 'if kind == b"A":'
RESUMED = "self.session, self.handled + 1"
OLD = "if number != self.handled + 1:"
ASKS_ANEW = 'self.buffer, self.asked_from = b"", -1'
STILL_ASKING = 'self.buffer, self.asked_from = b"", getattr(self, "asked_from", -1)'
RESENDS = 'if kind in ("D", "F", "G"):'
PLANTED = [
    ("fix", "fix", OLD, f'{OLD[:-1]} and kind != "4":', 209, "got shares 620"),
    ("fix", "fix", ASKS_ANEW, STILL_ASKING, 228, "a Resend Request for the missed"),
    ("fix", "fix", RESENDS, f"{RESENDS[:-1]} and number == first:", 229, "the lost"),
    ("rash", "soup", RESUMED, "self.session, self.handled % 256 + 1", 225, "for message 260"),
    ("rash", "soup", RESUMED, "self.session, self.handled % 2**32 + 1", 713, "message 42949674"),
    ("ouch42", "soup", "self.handled = int(body[10:]) - 1", "pass", 713, "got one for 5"),
    ("fix", "fix", 'elif kind == "3"', "elif False", 319, "the 0 that 319B has open"),
    ("fix", "fix", " and not self.is_leaving", "", 110, "expected one Logout"),
    ("fix", "fix", 'b"", -1', 'b"", 1', 702, "expected a Resend Request"),
    ("rash", "rash", "reach < 0", "reach < -1", 536, "got discretion offset 0.0001"),
    ("rash", "soup", RESENT, "in [*self.unanswered.values()][-1:]", 216, "the lost Enter Order"),
    ("ouch42", "soup", ANSWERED, "self.unanswered.clear()", 216, "the lost Enter Order"),
    ("fix", "fix", GAP, f'{GAP} and kind != "0"', 208, "a Resend Request"),
    ("fix", "fix", "== int(found[0][-4:-1])", ">= 0", 217, "a Resend Request"),
    ("fix", "fix", 'tags.get(43) != "Y"', "False", 219, "a session that goes on"),
    ("fix", "fix", 'tags.get(97) == "Y"', "False", 218, "got shares 650"),
    ("rash", "soup", 'self.buffer = b""', 'self.buffer = b""; self.fills.clear()', 202, "sell 360"),
    ("rash", "rash", "-= int(text[23:29])", "= 0", 309, "the 350 that 309A has open"),
    (
        "rash",
        "rash",
        ON_EVENT,
        f'{DEAF}\n        if self.over == self.session or kind == "S":',
        710,
        "got shares 590",
    ),
    ("ouch42", "ouch", OWN_TERMS, "99_998, *codes(order.terms)[1:4]", 428, "time in force day"),
    ("fix", "fix", AMENDS, f"{AMENDS}; tags.pop(111, 0)", 428, "max floor 100"),
    ("ouch42", "ouch", NEW_TOKEN, f"{NEW_TOKEN}; order.filled = 0", 429, "and 180 filled"),
    ("ouch42", "ouch", "size += order.prevented", "pass", 430, "200 kept from a self-match"),
    ("fix", "fix", "order.filled = int(tags[14])", "pass", 431, "got shares 730"),
    ("ouch42", "ouch", 'message[64:65] == b"D"', "False", 420, "got shares 300"),
    ("ouch42", "ouch", CANCELED, "int.from_bytes(message[28:32])", 318, "got shares 500"),
    ("fix", "fix", "{tag: tags[tag] for", "{tag: (tags | {54: 2})[tag] for", 416, "got side sell"),
    ("rash", "rash", "offset < 0", "offset < 0 and terms['side'] == 'buy'", 507, "offset -0.02"),
    ("fix", "fix", "{tags.get(18, '')} B", "B", 528, "an order to buy 500"),
    ("rash", "rash", "terms.get('firm', '')", "''", 317, "firm OTHR"),
    ("fix", "fix", "52: stamp(", "52: stamp(timedelta(hours=-5) + ", 301, "SendingTime"),
    ("fix", "fix", "moment.astimezone(UTC)", "moment + timedelta(hours=4)", 711, "lifetime"),
    ("fix", "fix", "self.is_leaving = True", "self.begin_day()", 109, "MsgSeqNum too low"),
    ("fix", "fix", "36: number + 1", "36: number + 2", 210, "as NewSeqNo (36) said"),
    ("rash", "rash", "text[40:49]", "text[40:50]", 459, "an order to buy 740"),
    ("rash", "rash", "text[9:23]", "text[9:22]", 465, "an order to buy 500"),
    ("fix", "fix", 'if kind == "4"', "if 123 in tags", 212, "got a Resend Request"),
    ("ouch42", "ouch", ANSWERS, f'{ANSWERS}, b"T": "cancel"', 213, "was lost"),
    ("rash", "rash", ', "R": "enter"', "", 214, "no copy of an answered request"),
    ("fix", "fix", "self.asked_from = self.handled", "pass", 215, "one Resend Request"),
    ("fix", "fix", '9140: "Y"', '9141: "Y"', 316, "got tag 9141"),
    ("fix", "fix", ON_REPORT, f'{ON_REPORT}; order.terms["side"] *= tags[39] != "A"', 426, "-270"),
    ("fix", "fix", 'tags[150] == "5"', 'tags[150] in "56"', 427, "whose token is 427A"),
    ("ouch42", "ouch", REPLACED, f"{REPLACED} % 2**16", 462, "the 234567 that 462A has open"),
    ("ouch42", "ouch", CANCELED, f"{CANCELED} % 2**16", 463, "the 776600 that 463A has open"),
    ("fix", "fix", r"\x0110=\d", r"10=\d", 464, "an order to buy 1000"),
    ("rash", "soup", "len(self.buffer) >=", "len(self.buffer) >", 108, "an order to sell 180"),
    ("ouch42", "ouch", ANSWERS, f'{ANSWERS}, b"E": "cancel"', 206, "was lost"),
    ("fix", "fix", "number > self.handled + 1", "number > self.handled + 2", 208, "Resend Request"),
    ("ouch42", "ouch", 'f"R{told', 'f"R-{told', 313, "a token of letters and digits"),
    ("rash", "book", POSITION, LAST_SYMBOL, 423, "got shares 500"),
    ("fix", "fix", 'tags[150] in ("1", "2")', 'tags[39] in ("1", "2")', 424, "price 10.99"),
    ("ouch42", "book", FILL, f"shares *= match not in self.fills; {FILL}", 425, "got shares 550"),
    ("rash", "rash", "offset < 0", "offset < -1", 526, "peg offset -0.0001"),
    ("ouch42", "ouch", " and token == order.token", "", 708, "got shares 1000"),
    ("fix", "fix", 'b"", -1', 'b"", 0', 709, "expected a Resend Request"),
    ("rash", "soup", RESENT, "in [*self.unanswered.values()][:16]", 216, "the lost Enter Order"),
    ("rash", "soup", RESENT, "in reversed(self.unanswered.values())", 220, "a cancel for order"),
    ("ouch42", "soup", KEPT, f"self.unanswered.pop((token, 'enter'), 0); {KEPT}", 220, "the lost"),
    ("ouch42", "soup", ANSWERED, f"{ANSWERED}; {NO_CANCEL}", 221, "a cancel for order 221B"),
    ("rash", "rash", ' and text[29] == "U"', "", 221, "a new size for order"),
    ("ouch42", "soup", ON_DATA, f'self.handled *= kind != b"J"\n            {ON_DATA}', 211, "460"),
    ("rash", "book", "str(price)", "str(round(price, 2))", 466, "price 10.995; got price 11.00"),
    ("ouch42", "book", FILL, f"shares *= match > max(self.fills, default=0); {FILL}", 454, "230"),
    ("fix", "book", FILL, f"shares *= match not in self.fills; {FILL}", 702, "shares 260"),
]


@pytest.mark.skipif(sys.platform == "win32", reason="the mutator forks")
@pytest.mark.parametrize("planted", PLANTED, ids=lambda it: str(it[4]))
def test_a_bug_planted_in_a_plain_client_fails_its_case(monkeypatch, planted):
    protocol, module, right, wrong, number, words = planted
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    import mutate

    sources = {name: mutate.source(name) for name in mutate.MODULES[protocol]}
    assert right in sources[module]
    sources[module] = sources[module].replace(right, wrong)
    monkeypatch.setattr(mutate, "source", sources.get)
    monkeypatch.setattr(mutate, "choose", lambda *_, **__: {number})
    assert words in mutate.judge_all([mutate.Mutant(protocol, None)], 1, step_timeout_s=2)[0]


def test_a_mutant_that_timed_out_is_judged_by_its_second_run(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    import mutate

    first = {"slow": "204: expected an order; got nothing in 3 s", "wrong": "302: got price 0.5004"}

    def judge_all(mutants, jobs, also, step_timeout_s=3):
        return [first[each] if step_timeout_s == 3 else "" for each in mutants]

    monkeypatch.setattr(mutate, "judge_all", judge_all)
    assert mutate.judge_twice(list(first), 1, "", 10) == first | {"slow": ""}
