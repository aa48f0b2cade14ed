from exchange.core.events.market import MarketEvent
from exchange.core.terms import SECOND_NS
from exchange.monitoring import profit_curves
from exchange.monitoring.positions import Positions


def test_a_curve_spans_the_whole_run_in_bounded_points(monkeypatch):
    monkeypatch.setattr(profit_curves, "thread_time", lambda: 0.0)
    positions = Positions()
    positions.position("port", "BOT", "ZVZZT")
    curves = profit_curves.ProfitCurves(positions, lambda *_: 0)
    for second in range(5000):
        curves.record([MarketEvent(second * SECOND_NS)])
    times = [time // SECOND_NS for time, _ in curves.points["port", "BOT"]]
    assert 120 <= len(times) <= 240
    assert (times[0], times[-1] > 4950) == (0, True)
