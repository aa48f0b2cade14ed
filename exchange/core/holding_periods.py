"""An index of the orders in `Book.extended_life`, so that no command has to scan them all.

It is derived from that dict, and is built anew after a restart. Orders that have finished stay in
it until they are met, or until they outnumber the live ones.
"""

from bisect import insort
from heapq import heappop, heappush

from exchange.core.order import Order


class Hold:
    """One order's holding period."""

    __slots__ = ("end", "order", "place")

    def __init__(self, order: Order, place: int, end: int) -> None:
        self.order = order
        self.place = place  # in the order of entry
        self.end = end  # 0 until it has begun


class HoldingPeriods:
    """Sorts holds into those that have not begun, those that are running and those served."""

    def __init__(self, ends: dict[Order, int], ranks_by_end: bool) -> None:
        self.ends = ends
        self.midpoints = 0, 0  # those at which `unstarted` was last looked at
        self.new: list[Hold] = []  # not begun, and not yet looked at
        self.unstarted: list[Hold] = []
        self.reduced: list[Order] = list(ends)  # each may now be an odd lot
        self.immediate: list[Hold] = []  # served, and IOC
        self._ranks_by_end = ranks_by_end
        self._holds: dict[Order, Hold] = {}
        self._count = 0
        self._running: list[tuple[int, int, Hold]] = []  # a heap
        self._served: dict[int, list[Hold]] = {1: [], -1: []}  # the first in priority is last
        for order, end in ends.items():
            self._index(order, end)

    def is_stale(self, ends: dict[Order, int]) -> bool:
        return ends is not self.ends or self._count > 4 * len(ends) + 100

    def add(self, order: Order) -> None:
        """Put an order last, with a holding period that has not begun."""
        self.ends.pop(order, None)
        self.ends[order] = 0
        self.reduced.append(order)
        self._index(order, 0)

    def start(self, hold: Hold, end: int) -> None:
        hold.end = self.ends[hold.order] = end
        heappush(self._running, (end, hold.place, hold))

    def is_live(self, hold: Hold) -> bool:
        return hold.order in self.ends and self._holds[hold.order] is hold

    def rank(self, hold: Hold) -> tuple[int, int]:
        """Give a hold's time priority. The least goes first."""
        return hold.end if self._ranks_by_end else 0, hold.place

    def place_of(self, order: Order) -> int:
        return self._holds[order].place

    def end_due(self, now: int) -> list[Hold]:
        """Mark the holds whose time has come as served, and give them."""
        ended = []
        while self._running and self._running[0][0] <= now:
            hold = heappop(self._running)[2]
            if self.is_live(hold):
                insort(self._served[hold.order.sign], hold, key=self._reversed_rank)
                ended.append(hold)
        return ended

    def first_served(self, sign: int) -> Hold | None:
        served = self._served[sign]
        while served and not self.is_live(served[-1]):
            served.pop()
        return served[-1] if served else None

    def all_served(self) -> list[Hold]:
        """List the served holds of both sides, in time priority."""
        holds = [hold for side in self._served.values() for hold in side if self.is_live(hold)]
        return sorted(holds, key=self.rank)

    def _index(self, order: Order, end: int) -> None:
        self._count += 1
        hold = self._holds[order] = Hold(order, self._count, 0)
        if end:
            self.start(hold, end)
        else:
            self.new.append(hold)

    def _reversed_rank(self, hold: Hold) -> tuple[int, int]:
        time, place = self.rank(hold)
        return -time, -place
