"""Each mistake is told with its file, its line and its fix."""

import random
from pathlib import Path

import pytest

from exchange.inputs.text import InputError
from exchange.scenarios.runs import load

ENTER = "- enter: A buy 100 11.00\n"


def mistake(path):
    with pytest.raises(InputError) as caught:
        load(path)
    return str(caught.value)


@pytest.mark.parametrize(
    ("steps", "line", "told"),
    [
        ("- entr: buy 100 11", 4, 'did you mean "enter"?'),
        ("- enter: buy 100 11 postonly", 4, 'did you mean "post_only"?'),
        ("- enter: buy 100 postonly", 4, 'did you mean "post_only"?'),
        ("- enter: A sel 100 11", 4, 'did you mean "sell"?'),
        ("- enter: buy 100 11 max_flor=100", 4, 'did you mean "max_floor"?'),
        ("- enter: buy 100 11 ioc day", 4, "time_in_force is given twice"),
        ('- enter: "buy 100 11 \\ud800=1 \\ud800=2"', 4, "only half a character"),
        ("- enter: buy 100 11 timed", 4, "lifetime_s go together"),
        ("- enter: buy 100 11.00001", 4, "four decimal places"),
        ("- enter: buy 100 11,02", 4, "write dollars with a point"),
        ("- enter: buy 100 -1", 4, "must not be negative"),
        ("- enter: buy 1.5 11", 4, "whole number"),
        ("- enter:", 4, "write [NAME] SIDE SHARES"),
        ("- enter:\n    side: buy\n    shares: lots", 6, "must be a number"),
        ("- away: 10.90 11.00", 4, "write BID x ASK"),
        ("- clock: 30", 4, "a duration (30s"),
        ("- clock: 25:00", 4, "a time of day"),
        ("- {}", 4, "does nothing and expects nothing"),
        ("- clock: 1s\n  messages: canceled", 5, "say which order"),
        ("- clock: 1s\n  refused_on: rash", 5, "only what a client sends"),
        ("- cancel: A", 4, "enter it first"),
        ("- disconnect: tradr", 4, 'did you mean "trader"?'),
        (ENTER + "  port: tradr", 5, 'did you mean "trader"?'),
        (ENTER + "  symbol: ZVZT", 5, 'did you mean "ZVZZT"?'),
        (ENTER + "  cancel: A", 5, 'begin another with "-"'),
        (ENTER + "  enter: B buy 100 11.00", 5, "already on line 4"),
        (ENTER + "  messages:\n  - accepted\n  - B canceled", 7, 'no order "B"'),
        (ENTER + "  messages: A acepted", 5, 'did you mean "accepted"?'),
        (ENTER + "  messages: A rejected code.rsh=D", 5, 'did you mean "rash"?'),
        (ENTER + "  messages:", 5, "write [NAME] KIND"),
        (ENTER + "  book:\n  - A buy 100", 6, "ranked: is missing"),
        (ENTER + "  history: A repriced_", 5, 'did you mean "repriced"?'),
        (ENTER + "  refused_on: rash", 5, "no run reaches this step"),
        (ENTER + "  refused_on: fixed", 5, 'write "messages: refused"'),
        (ENTER + "- replace: A buy 100 11", 5, "write NAME by ORDER"),
        (ENTER + "\tport: trader", 5, "spaces, not tabs"),
        (ENTER + "  note: mind: this", 5, "put quotes around"),
        (ENTER + '  note: "never ends\n- clock: 1s', 5, "quotes and brackets"),
        (ENTER + "  note: \x1b[2J", 5, "control character"),
        (ENTER + '  note: "\\UFFFFFFFF"', 5, "out of YAML's range"),
        (ENTER + "---\ntitle: B", 5, "a file of its own"),
        (ENTER + "mirror: 5.50", 4, "no mirror image above 0"),
        ("- enter: sell_short 100 11\nmirror: 11", 4, "write both sides out"),
        (ENTER + "settings:\n  sed: 1", 6, 'did you mean "seed"?'),
        (ENTER + "settings:\n  rulebook: [2019, 2016]", 6, '"2016" is not known'),
        (ENTER + "settings:\n  host: example.com", 6, "chosen by the scenario runner"),
        (ENTER + "settings:\n  clock: {speed: 1}", 6, 'only in "clock" steps'),
        ("", 3, "must be a list"),
    ],
)
def test_a_mistake_in_the_steps(write, steps, line, told):
    [message] = mistake(write(steps)).splitlines()
    assert message.startswith(f"s.yaml: line {line}: ")
    assert told in message


@pytest.mark.parametrize(
    ("ports", "told"),
    [
        ("{a: manged}", 'did you mean "managed"?'),
        ("{a: {protocol: any, after_lock: remain}}", "ports.a.after_lock: is for ouch42, "),
        ("{a: {protocol: rash, market_makr: true}}", 'did you mean "market_maker"?'),
        ("{a: {protocol: rash, port: 9403}}", "chosen by the scenario runner"),
        ("[rash]", "must be a table"),
        ("{}", "is empty"),
    ],
)
def test_a_mistake_in_the_ports(write, ports, told):
    [message] = mistake(write(ENTER, ports)).splitlines()
    assert message.startswith("s.yaml: line 2: ports")
    assert told in message


def test_two_ports_cannot_share_a_name_for_an_order(write):
    message = mistake(write(ENTER + ENTER + "  port: b", "{a: rash, b: rash}"))
    assert "line 5: steps[2].enter: A is already an order of port a" in message


def test_several_mistakes_are_told_at_once(write):
    lines = mistake(write("- clock: soon\n- away: 11")).splitlines()
    assert [line.split(": ")[1] for line in lines] == ["line 4", "line 5"]


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(9)
)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("", "is not a scenario"),
        ("- a list", "is not a scenario"),
        (BOMB, "with its aliases written out"),
        ("steps: &loop [*loop]", "nested more than 12 deep"),
        ("steps: " + "[" * 100_000, "nested more than 12 deep"),
        ("```yaml", "remove the lines of backticks"),
        ("[a]: b", "a key must be a word"),
        ("#" * 1_000_001, "larger than the limit"),
    ],
    ids=["empty", "list", "bomb", "loop", "deep", "fence", "key", "large"],
)
def test_a_file_that_is_no_scenario(tmp_path, text, told):
    (tmp_path / "s.yaml").write_text(text)
    assert told in mistake(tmp_path / "s.yaml")


def test_a_damaged_file_is_read_or_explained(tmp_path):
    draw, path = random.Random(1), tmp_path / "s.yaml"
    samples = sorted((Path(__file__).parents[2] / "config" / "scenarios").rglob("*.yaml"))
    scraps = ["", "[]", "{}", "{a: b}", "[[a]]", "=", "x", "none", "-1", "1e999", "*a", "é", ":"]
    messages = []
    for _ in range(400):
        words = draw.choice(samples).read_text().replace("\n", " \n").split(" ")
        words[draw.choice([at for at, word in enumerate(words) if word])] = draw.choice(scraps)
        path.write_text(" ".join(words), encoding="utf-8")
        try:
            load(path)
        except InputError as error:
            messages += str(error).splitlines()
    assert messages
    assert [each for each in messages if not each.startswith(f"{path}: line ")] == []
