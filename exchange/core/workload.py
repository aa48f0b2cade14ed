"""Stops a command that keeps changing orders, should a bug ever make the rules loop."""

from exchange.core.order import Order


class RunawayError(Exception):
    """A command did more work than any should. It is a bug in the rules."""


class Workload:
    """Counts the changes that the System makes to orders during one command."""

    __slots__ = ("_at_fault", "_by_order", "_most", "changes")

    def __init__(self) -> None:
        self.changes = 0
        self._by_order: dict[Order, int] = {}
        self._most = 0
        self._at_fault: list[int] = []

    def is_at_fault(self, order: Order, bound: int) -> bool:
        """Count a change, and give whether this order must be canceled to end a loop.

        It must if the command has passed `bound` changes, and this order has had the most.
        """
        self.changes += 1
        count = self._by_order[order] = self._by_order.get(order, 0) + 1
        if count <= self._most:
            return False
        self._most = count
        if self.changes > bound:
            self._at_fault.append(order.id)
        return self.changes > bound

    def finish(self) -> None:
        """Reset the counts after a command. Raise RunawayError if it had to cancel an order."""
        changes, at_fault = self.changes, self._at_fault
        self.changes, self._by_order, self._most, self._at_fault = 0, {}, 0, []
        if at_fault:
            raise RunawayError(f"{changes} changes in one command; canceled orders {at_fault}")
