"""Holds messages that arrive after a sequence gap, and decides when to send a Resend Request."""

from typing import Final

from protocols.fix.message import Fields, SessionRejectError

MAX_HELD: Final = 1_000
ASK_AGAIN_S: Final = 5.0

Held = tuple[Fields, SessionRejectError | None] | None  # None if it was already acted on


class Gap:
    def __init__(self, max_held: int) -> None:
        self.max_held = max_held
        self.overflowed = False  # since the last Resend Request
        self.held: dict[int, Held] = {}
        self._revealed_by = 0  # the message that led to the last Resend Request
        self._stuck_at, self._stuck_since_s = 0, 0.0

    def hold(self, number: int, message: Held) -> None:
        """Hold a message until its turn.

        One that finds no room is dropped but not lost, since our Resend Request is open-ended.
        """
        if len(self.held) < self.max_held:
            self.held.setdefault(number, message)
        else:
            self.overflowed = True

    def should_ask(self, expected: int, number: int, now_s: float) -> bool:
        """Return whether to send a Resend Request: once for each gap, and again if it stalls."""
        if expected != self._stuck_at:
            self._stuck_at, self._stuck_since_s = expected, now_s
        if expected < self._revealed_by and now_s - self._stuck_since_s < ASK_AGAIN_S:
            return False
        self._revealed_by, self._stuck_since_s, self.overflowed = number, now_s, False
        return True

    def skip_to(self, expected: int) -> list[int]:
        """Drop what a Sequence Reset has passed over. Gives the numbers never acted on."""
        passed = [number for number in self.held if number < expected]
        return [number for number in passed if self.held.pop(number)]
