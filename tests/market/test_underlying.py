from math import exp, log, sqrt
from statistics import correlation, mean, pstdev

import pytest

from exchange.core.terms import SECOND_NS
from exchange.market.activity.underlying import Underlying
from exchange.settings import SymbolSettings
from exchange.timekeeping.calendar import calendar_for
from tests.support.market import instant

SESSION_NS = 23_400 * SECOND_NS
TEN = instant("10:00:00")


def moves(ns, schedule="always-open", since=TEN, **settings):
    """The change in the log of the price over a time, for each of 300 seeds."""
    symbol, calendar = SymbolSettings(symbol="A", **settings), calendar_for(schedule)
    return [log(Underlying(seed, symbol, calendar, since).at(since + ns)) for seed in range(300)]


@pytest.mark.parametrize(
    ("sessions", "settings", "deviation"),
    [
        (0.001, {}, 0.02 * sqrt(0.001)),
        (9, {}, 0.06),
        (1, {"volatility": 5}, 0.05),
        (9, {"pull": 8}, 0.02 / sqrt(2 * 8)),
        (1, {"volatility": 0, "jumps": 4, "jump_size": 3}, 0.06),
    ],
)
def test_the_price_spreads_as_its_settings_say(sessions, settings, deviation):
    assert pstdev(moves(int(sessions * SESSION_NS), **settings)) == pytest.approx(deviation, 0.15)


def test_drift_is_the_mean_change_in_a_session():
    assert mean(map(exp, moves(2 * SESSION_NS, drift=3))) == pytest.approx(exp(0.06), abs=0.005)


def test_a_night_moves_the_price_by_the_gap_alone():
    night = moves(8 * 3600 * SECOND_NS, "nasdaq", instant("20:00:00"), overnight_gap=3)
    assert pstdev(night) == pytest.approx(0.03, 0.15)


@pytest.mark.parametrize("ns", [SECOND_NS, SESSION_NS])
def test_one_move_says_nothing_of_the_next(ns):
    first = moves(ns)
    second = [both - one for one, both in zip(first, moves(2 * ns), strict=True)]
    assert abs(correlation(first, second)) < 3 / sqrt(len(first))
