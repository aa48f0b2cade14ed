"""A bug is planted by damaging the engine's state, which works on compiled code too."""

import httpx
import pytest
from structlog.testing import capture_logs

from exchange.core.commands import Alarm, AlarmKind
from exchange.core.terms import SECOND_NS
from tests.support import fix, soup
from tests.support.pipes import Pipe, bids, ouch

PORTS = [{"protocol": "ouch42"}, {"protocol": "fix"}]


@pytest.fixture(autouse=True)
def logs():
    with capture_logs() as entries:
        yield entries


@pytest.fixture
async def exchange(start_exchange):
    return await start_exchange(PORTS, control=True, seed=77)


@pytest.fixture
async def api(exchange):
    url = f"http://127.0.0.1:{exchange.control_port}"
    async with httpx.AsyncClient(base_url=url, trust_env=False) as client:
        yield client


def errors(logs):
    return [each for each in logs if each["event"] == "internal error"]


async def test_from_a_client_it_is_logged_and_fails_health_until_a_reset(exchange, api, logs):
    trader, other = Pipe(exchange, "ouch42").log_in(), Pipe(exchange, "ouch42").log_in("OTHER")
    trader.send(bids(0, 1))
    assert (await api.get("/health")).json() == {"status": "ok"}
    del exchange.sequencer.engine.books["ZVZZT"]
    trader.send(ouch(soup.cancel("T0")))
    [error] = errors(logs)
    assert (error["seed"], error["command"][:7]) == (77, "Cancel(")
    assert "order_id=1" in error["command"]
    assert (trader.closing, other.closing) == (True, False)
    health = await api.get("/health")
    assert health.status_code == 503
    assert "KeyError in Cancel, with seed 77" in health.json()["problems"][0]
    await api.post("/api/reset")
    assert (await api.get("/health")).status_code == 200


async def test_the_log_has_no_field_of_a_fix_request(exchange, logs):
    pipe = Pipe(exchange, "fix").log_on()
    pipe.send(pipe.fix(fix.order("A")))
    del exchange.sequencer.engine.books["ZVZZT"]
    pipe.send(pipe.fix(fix.replace("B", "A", "38=200|554=hunter2")))
    assert "shares=200" in errors(logs)[0]["command"]
    assert "hunter2" not in str(logs)


async def test_from_the_api_it_is_a_500_and_a_refusal_is_no_error(exchange, api):
    Pipe(exchange, "ouch42").log_in().send(bids(0, 1))
    assert (await api.post("/api/orders/1/fill", json={"shares": 101})).status_code == 422
    assert exchange.services.internal_errors.count == 0
    del exchange.sequencer.engine.books["ZVZZT"]
    assert (await api.post("/api/orders/1/cancel")).status_code == 500
    assert exchange.services.internal_errors.count == 1


async def test_a_timer_fails_once_and_the_others_and_their_events_are_not_lost(exchange):
    trader, sequencer = Pipe(exchange, "ouch42").log_in(), exchange.sequencer
    trader.send(ouch(soup.enter("A", tif=1), soup.enter("B", tif=2)))
    sequencer.engine.state.schedule(Alarm(sequencer.now + SECOND_NS, AlarmKind.HALT, "NOPE"))
    exchange.advance_clock(5 * SECOND_NS)
    expiries = [soup.canceled("A", 100, "T", 1), soup.canceled("B", 100, "T", 2)]
    assert (trader.messages()[-2:], trader.closing) == (expiries, False)
    assert exchange.services.internal_errors.count == 1


async def test_timers_that_fail_without_end_are_dropped(exchange):
    sequencer = exchange.sequencer
    for _ in range(300):
        sequencer.engine.state.schedule(Alarm(sequencer.now + 1, AlarmKind.HALT, "NOPE"))
    exchange.advance_clock(1)
    assert exchange.services.internal_errors.count == 100
    assert not sequencer.is_jumping


async def test_a_background_market_that_fails_is_stopped(start_exchange):
    symbols = [{"symbol": "ZVZZT", "previous_close": "11.00", "activity": "calm"}]
    exchange = await start_exchange(symbols=symbols, protections={"price_bands": False})
    exchange.sequencer.engine.books.clear()
    exchange.advance_clock(600 * SECOND_NS)
    assert (exchange.services.internal_errors.count, exchange.sequencer.background_market) == (
        1,
        None,
    )


async def test_an_observer_that_fails_keeps_no_reply_from_a_client(exchange):
    exchange.sequencer._after_batch.insert(0, lambda batch: 1 / 0)
    trader = Pipe(exchange, "ouch42").log_in()
    trader.send(bids(0, 1))
    assert trader.messages()[-1] == soup.accepted("T0", 1)
    assert exchange.history.find(1)
    assert "ZeroDivisionError" in exchange.services.internal_errors.summary()
