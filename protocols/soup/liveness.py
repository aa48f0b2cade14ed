"""Times Soup's heartbeats and idle time-outs. Times are seconds on any steady clock."""

HEARTBEAT_S = 1.0


class Liveness:
    """One end's timers. Until login there are no heartbeats, and nothing defers the time-out."""

    def __init__(self, now_s: float, login_timeout_s: float, silence_timeout_s: float) -> None:
        self.logged_in = False
        self.timeout_at_s = now_s + login_timeout_s
        self._silence_timeout_s = silence_timeout_s
        self._heartbeat_at_s = now_s + HEARTBEAT_S

    def log_in(self, now_s: float) -> None:
        self.logged_in = True
        self.sent(now_s)
        self.received(now_s)

    def sent(self, now_s: float) -> None:
        self._heartbeat_at_s = now_s + HEARTBEAT_S

    def received(self, now_s: float) -> None:
        if self.logged_in:
            self.timeout_at_s = now_s + self._silence_timeout_s

    def silent_s(self, now_s: float) -> float:
        """Return how long ago the peer was last heard. It holds only after login."""
        return now_s - (self.timeout_at_s - self._silence_timeout_s)

    def timed_out(self, now_s: float) -> bool:
        return now_s >= self.timeout_at_s

    def until_heartbeat_s(self, now_s: float) -> float:
        return self._heartbeat_at_s - now_s

    def heartbeat_due(self, now_s: float) -> bool:
        return self.logged_in and now_s >= self._heartbeat_at_s

    def until_due_s(self, now_s: float) -> float:
        """Return the time to the next heartbeat or the time-out, if nothing is sent or received."""
        until_timeout_s = self.timeout_at_s - now_s
        if self.logged_in:
            return min(until_timeout_s, self.until_heartbeat_s(now_s))
        return until_timeout_s
