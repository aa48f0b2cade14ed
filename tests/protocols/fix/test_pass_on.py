"""The session's one-step route must be indistinguishable from its full one."""

from random import Random

import pytest

from protocols.fix import Acceptor, DisconnectError, Journal, Now, SessionRejectError
from tests.support.fix import SENT_AT, framed, message

BODIES = {
    "D": ["11=fine"] * 12 + ["11=reject", "11=fine|11=twice", "11="],
    "3": ["45=1"],
    "0": [""],
    "1": ["112=X"],
    "2": ["7=1|16=0"],
    "4": ["123=Y|36={ahead}", "36={ahead}"],
}
ODDITIES = [
    ("49=ABCD01|", ""),
    ("56=INET|", ""),
    (f"52={SENT_AT}|", ""),
    ("34=", "34=00"),
    ("|49=", f"|43=Y|122={SENT_AT}|49="),
    ("|49=", "|43=Y|49="),
    ("|49=", "|43=N|49="),
]
FATAL = [("=ABCD01", "=OTHER"), ("=INET", "=OTHER"), ("34=", "340="), ("=fine", "=drop")]


class Counting(Acceptor):
    passed_on = 0

    def _pass_on(self, fields):
        passed = super()._pass_on(fields)
        self.passed_on += passed
        return passed


class Slow(Acceptor):
    def _pass_on(self, fields):
        return False


class Peer:
    def __init__(self, acceptor):
        self.journal, self.heard = Journal(), []
        self.session = acceptor(
            self, 30, Now(0, 0), comp_id=b"INET", admit=lambda _: self.journal, honor_reset=True
        )

    def on_logon(self):
        pass

    def on_message(self, fields):
        self.heard.append((fields, self.journal.next_in))
        if fields.get(b"11") == b"reject":
            raise SessionRejectError(b"5", b"11", "is refused")
        if fields.get(b"11") == b"drop":
            raise DisconnectError("dropped")
        self.journal.outbox.append((b"8", b"11=reply\x01"))

    def on_protocol_error(self, why):
        self.heard.append(why)

    def feed(self, data, seconds):
        session, now = self.session, Now(seconds, seconds * 10**9)
        session.receive(data, now)
        timers = session._timers
        silence = timers.test_request_at_s, timers.heartbeat_at_s, timers.unanswered
        return session.drain(now), session.ended, silence, self.journal, self.heard


def any_message(random, expected):
    kind = random.choice([*BODIES, *"D" * 12])
    number = expected + random.choices([0, 1, 2, -1], [85, 8, 6, 1])[0]
    body = random.choice(BODIES[kind]).format(ahead=number + 2)
    text = f"35={kind}|34={number}|49=ABCD01|56=INET|52={SENT_AT}|{body and body + '|'}"
    if random.random() < 0.2:
        text = text.replace(*random.choice(ODDITIES * 4 + FATAL), 1)
    return framed(text, "FIX.4.1" if random.random() < 0.01 else "FIX.4.2")


@pytest.mark.parametrize("seed", range(3))
def test_passing_on_equals_the_full_route(seed):
    random, passed_on = Random(seed), 0
    for _ in range(100):
        fast, slow = Peer(Counting), Peer(Slow)
        data = message("A", 1, "98=0|108=30")
        for seconds in range(30):
            assert fast.feed(data, seconds) == slow.feed(data, seconds)
            data = any_message(random, slow.journal.next_in)
        passed_on += fast.session.passed_on
    assert passed_on > 300
