from structlog.testing import capture_logs

from exchange.monitoring.reject_log import log_rejects
from tests.support.market import Market, port


def test_a_reject_is_logged_with_its_reason_and_a_fix():
    market = Market()
    market.buy("A", 100, "11.001", via=port("OUCH"))
    with capture_logs() as lines:
        log_rejects(market.events)
    [line] = lines
    assert line["why"] == market.events[0].reason.why
    assert "increment" in line["fix"]
