"""What a seed fixes before its first command: the rules, the security and the hour."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from random import Random

from exchange.core.engine import Engine
from exchange.core.routing.venues import DEFAULT_ROUTING_TABLE, NYSE
from exchange.core.rulebook import EDITIONS, Fees, Protections, Rulebook, Security
from exchange.timekeeping.calendar import calendar_for
from tests.support.market import SYMBOL, instant

BEFORE_A_HOLIDAY = "2019-11-27"  # then come the holiday, an early close and a weekend
# For tests that set up a market of their own.
MORNING = f"{BEFORE_A_HOLIDAY} 09:00:00"
ROUTING_TABLE = tuple(
    replace(venue, latency_ns=500_000 * (venue.mic == NYSE)) for venue in DEFAULT_ROUTING_TABLE
)

_MID_DAY = ["09:35:00", "11:00:00", "11:00:00", "13:00:00"]  # bands are wider at the first
_NEAR_A_BELL = ["09:27:30", "09:27:30", "09:29:50", "15:54:30", "15:54:30", "15:59:50", "19:59:00"]
_LATENCIES_NS = [0, 0, 200_000, 500_000, 3_000_000, 400_000_000]
_LOTS = [100, 100, 100, 40, 10, 1]
_calendar = cache(calendar_for)
YEARS = tuple(EDITIONS)


@dataclass(frozen=True)
class Setup:
    seed: int
    edition: str
    rulebook: Rulebook
    security: Security
    schedule: str
    start: str
    stay: int  # see Clock

    def engine(self):
        calendar, start = _calendar(self.schedule), instant(self.start)
        return Engine(self.rulebook, [self.security], self.seed, calendar, start)


def edition_of(seed):
    return YEARS[seed % len(YEARS)]


def setup_for(seed):
    rng = Random(f"setup {seed}")
    edition = edition_of(seed)
    group = rng.choice([0, 0, 0, 0, 0, 1, 2, 3, 3, 3]) * EDITIONS[edition].tick_pilot
    price = rng.choice([200_000] * 5 + [10_000, 10_000, 6_000])
    security = Security(SYMBOL, price, rng.choice([1, 1, 2]), group, rng.choice(_LOTS))
    rulebook = Rulebook(
        EDITIONS[edition],
        fees=rng.choice([Fees(), Fees(), Fees(Fraction(1, 10_000), Fraction(1, 10_000))]),
        protections=Protections(*(rng.random() < 0.85 for _ in range(4))),
        routing_table=_routing_table(rng),
    )
    if rng.random() < 0.3:
        schedule, hour, stay = "nasdaq", rng.choice(_NEAR_A_BELL), rng.choice([60, 120, 200])
    elif rng.random() < 0.2:
        schedule, hour, stay = "always_open", "11:00:00", 500
    else:
        schedule, hour, stay = "nasdaq", rng.choice(_MID_DAY), 0
    return Setup(seed, edition, rulebook, security, schedule, f"{BEFORE_A_HOLIDAY} {hour}", stay)


def _routing_table(rng):
    latencies = _LATENCIES_NS if rng.random() < 0.4 else [0]
    return tuple(
        replace(venue, latency_ns=rng.choice(latencies), midpoint=rng.random() < 0.9)
        for venue in DEFAULT_ROUTING_TABLE
    )
