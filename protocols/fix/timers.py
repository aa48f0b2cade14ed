"""When to send a Heartbeat or a Test Request. All of it is in real time, which is passed in."""

from math import inf
from typing import Final, NamedTuple

MAX_TEST_REQUESTS: Final = 3
_GRACE_S: Final = 1.0


class Now(NamedTuple):
    monotonic_s: float  # for timers
    utc_ns: int  # for SendingTime


class Timers:
    """The Heartbeat and Test Request timers. A HeartBtInt of 0 turns both off."""

    def __init__(self, heartbeat_s: int, now_s: float) -> None:
        self._interval_s = float(heartbeat_s) or inf
        self.sent_at_s = now_s
        self.heard(now_s)

    @property
    def heartbeat_at_s(self) -> float:
        return self.sent_at_s + self._interval_s

    @property
    def test_request_at_s(self) -> float:
        return self._waiting_since_s + self._interval_s + _GRACE_S

    def heard(self, now_s: float) -> None:
        self._waiting_since_s = now_s
        self.unanswered = 0

    def asked(self, now_s: float) -> None:
        self._waiting_since_s = now_s
        self.unanswered += 1
