"""The few prices at which a run's orders and quotes meet."""

from bisect import bisect_left

_EACH_WAY = 10


class Prices:
    """Valid prices about the previous close, counted in increments from a center that drifts."""

    def __init__(self, rng, book):
        self._random, self._center = rng.random, _EACH_WAY
        self._prices = [book.previous_close]
        for _ in range(_EACH_WAY):
            self._prices.insert(0, book.increments.behind(1, self._prices[0]))
            self._prices.append(book.increments.behind(-1, self._prices[-1]))

    def drift(self):
        moved = self._center + int(self._random() * 3) - 1
        if abs(moved - _EACH_WAY) <= 2:
            self._center = moved

    def place_of(self, price):
        return bisect_left(self._prices, price) - self._center

    def at(self, increments):
        return self._prices[max(0, min(self._center + increments, 2 * _EACH_WAY))]
