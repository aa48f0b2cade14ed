from structlog.testing import capture_logs

from exchange.log import log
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


def test_a_gateways_reject_gets_a_fix_too():
    with capture_logs() as lines:
        log.info("order rejected", why="the Price is 0")
    assert "docs/layouts" in lines[0]["fix"]
