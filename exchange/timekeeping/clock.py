"""The exchange's clock, which can stop, run at any speed or jump. Heartbeats use real time."""

from collections.abc import Callable
from time import monotonic_ns

from exchange.core.terms import SECOND_NS


class Clock:
    def __init__(self, start: int, speed: float, real_ns: Callable[[], int] = monotonic_ns) -> None:
        self._real_ns = real_ns
        self.speed = speed
        self.set(start)

    def now(self) -> int:
        return self._time + int((self._real_ns() - self._set_at) * self.speed)

    def set(self, time: int) -> None:
        self._time, self._set_at = time, self._real_ns()

    def set_speed(self, speed: float) -> None:
        self.set(self.now())
        self.speed = speed

    def real_seconds_until(self, time: int) -> float | None:
        """Return the real seconds until an exchange time, or None if the clock is stopped."""
        return (time - self.now()) / self.speed / SECOND_NS if self.speed else None
