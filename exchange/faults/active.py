"""Tracks an injected fault that is in force: when it fires, and how many times remain."""

from collections.abc import Callable
from random import Random

from exchange.settings.faults import Fault


class ActiveFault:
    def __init__(
        self, fault_id: int, fault: Fault, seed: int, on_spent: Callable[[int], None]
    ) -> None:
        self.id = fault_id
        self.fault = fault
        self.remaining = fault.times
        self.random = Random(f"{seed}:{fault_id}")  # its own, so that it changes no trade
        self._passed = 0
        self._on_spent = on_spent

    def lets_pass(self) -> bool:
        """Count one message toward `after`. Returns False once `after` has been reached."""
        passes = not self.is_due()
        self._passed += passes
        return passes

    def is_due(self) -> bool:
        return self._passed >= self.fault.after

    def start_over(self) -> None:
        self._passed = 0

    def strike(self) -> None:
        """Count one firing, and remove the fault after its last."""
        if self.remaining is not None:
            self.remaining -= 1
            if not self.remaining:
                self._on_spent(self.id)

    def strikes(self) -> bool:
        """Return whether the fault fires on this message. Call it once for each message."""
        percent = self.fault.percent
        if self.lets_pass() or (percent and self.random.random() * 100 >= percent):
            return False
        self.strike()
        return True
