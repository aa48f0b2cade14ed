from structlog.testing import capture_logs

from exchange.monitoring import reject_log
from tests.support.market import Market, port


def test_rejects_are_logged_with_a_fix_at_a_limited_rate(monkeypatch):
    market, rejects = Market(), reject_log.RejectLog()
    market.buy("A", 100, "11.001", via=port("OUCH"))
    batch = list(market.engine.state.events)
    with capture_logs() as lines:
        for second, count in (1, 25), (2, 1):
            monkeypatch.setattr(reject_log, "monotonic", lambda second=second: second)
            rejects.record(batch * count)
    assert [line.get("not_logged_before") for line in lines] == [None] * 10 + [15]
    assert lines[0]["why"] == batch[0].reason.why
    assert "increment" in lines[0]["fix"]
