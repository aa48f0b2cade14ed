"""The states of a market in which every pair of attributes must be drawn."""

from collections import Counter

from exchange.core.prices import DOLLAR
from exchange.core.trading_day.schedule import MINUTE_NS, Phase
from tests.combinations.combinations import allowed_pairs

_GROUPS = ("no pilot group", "pilot group 1", "pilot group 2", "pilot group 3")
_NEAR_INCREMENTS = 8


def regimes(book):
    """The names of those that hold now. Bands count only if one is near the quotes."""
    state, day = book.exchange_state, book.exchange_state.day
    bid, offer = book.national_best(1), book.national_best(-1)
    price, limits = bid or offer, book.bands.limits
    near = _NEAR_INCREMENTS * book.increments.at(price)
    found = [_GROUPS[book.security.tick_pilot_group]]
    if book.halted:
        found.append("halt")
    if not book.trading:
        return found
    if book.short_sale.days_left:
        found.append("short sale test")
    if price and any(band and abs(band - price) <= near for band in limits.values()):
        found.append("bands")
    if price and not (bid and offer):
        found.append("one-sided")
    elif price and bid >= offer:
        found.append("locked" if bid == offer else "crossed")
    if 0 < price < DOLLAR:
        found.append("under $1")
    if any(venue.latency_ns for venue in book.away.venues):
        found.append("venue latency")
    if state.phase is Phase.PRE_MARKET and state.time >= day.opening_cut_off - MINUTE_NS:
        found.append("open")
    elif day and book.in_continuous_trading and state.time >= day.closing_cut_off - MINUTE_NS:
        found.append("close")
    return found


class Turns:
    """Goes through the allowed pairs in turn, separately for each edition and regime.

    `share` is the part of all orders that are drawn so.
    """

    def __init__(self, share, first=0):
        self.share = share
        self._first, self._taken = first, Counter()

    def take(self, book):
        """The next order type and pair, for whichever present regime has had the fewest."""
        edition, taken = book.rulebook.edition, self._taken
        key = min([(edition, regime) for regime in regimes(book)], key=taken.__getitem__)
        taken[key] += 1
        pairs = allowed_pairs(edition)
        # A stride that is prime mixes the order types, and still comes to every pair.
        return pairs[(self._first + taken[key] * 7919) % len(pairs)]
