"""The operator's steps, the checks of the market, and runs that span days."""

import pytest

from exchange.core.events import market
from exchange.core.terms import Cross
from exchange.core.trading_day.schedule import Phase
from exchange.inputs.text import InputError
from exchange.scenarios.market_checks import UNSPOKEN, Announcement
from exchange.scenarios.runner import play
from exchange.scenarios.runs import load
from exchange.scenarios.transcript import transcript

CLOSED_AT_11 = "settings: {symbols: {symbol: ZVZZT, previous_close: 11.00}}"
MIRRORED = f"mirror: 11.00\n{CLOSED_AT_11}"
FRIDAY = "settings: {clock: {schedule: nasdaq, start: 2019-09-06 15:00:00}}"


def assert_passes(path):
    for result in map(play, load(path)):
        assert result.passed, transcript(result)
        assert len(result.steps) == len(result.run.steps)


def test_a_pause_and_its_collars_are_mirrored(write):
    steps = """
    - bands: 10.45 x 11.55
    - reference_price: ZVZZT 11.00
    - pause: ZVZZT up
      market: [paused LUDP, collars lower=10.45 reference=11.55]
    - enter: A buy 300 11.01
    - enter: B sell 100 11.01
    - clock: 2s
      market: imbalance halt paired=100 buy=200 sell=0 reference=11.01
    """
    assert_passes(write(steps, rest=MIRRORED))


def test_the_other_operations(write):
    steps = """
    - short_sale_test: ZVZZT on
      market: short_sale_test 2
    - short_sale_test: ZVZZT off
      market: short_sale_test 0
    - enter: A sell 300 11.00
    - enter: B buy 100 11.00
      messages: any
    - enter: C buy 50 11.00
      messages: any
    - break: A consent
      messages: [A broken code=C, C broken]
      market: broken
    - break: A
      messages: [A broken code=E, B broken]
    - corporate_action: ZVZZT split=2-for-1
      messages: A canceled 150
    - circuit_breaker: 1
      market: [circuit_breaker 1, halted MWC1]
    """
    assert_passes(write(steps, "{trader: any}", CLOSED_AT_11))


def test_a_replace_that_waited_takes_its_name_later(write):
    steps = """
    - away: 10.90 x 11.00 ask_size=100
    - enter: A buy 300 11.00 route=SCAN
    - replace: A by B buy 300 10.95 route=SCAN
      messages: any
    - clock: 5ms
      messages: any
      book: B buy 200 10.95
      away_book: 10.90 x none
    """
    rest = "mirror: 11.00\nsettings: {venues: {mic: ARCX, latency_ms: 5}}"
    assert_passes(write(steps, "{trader: fix}", rest))


@pytest.mark.parametrize(
    "overnight",
    [
        "- clock: 2019-09-09 10:00:00",
        "- clock: 21:00:00\n- clock: 2019-09-09 10:00:00",
        "- clock: 21:00:00\n- connect: trader\n- clock: 2019-09-09 10:00:00",
        "- disconnect: trader\n- clock: 2019-09-11 10:00:00\n- connect: trader",
    ],
)
def test_a_client_goes_on_in_the_next_days_session(write, overnight):
    steps = f"- enter: A buy 100 11.00\n- cancel: A\n{overnight}\n- enter: B buy 100 11.00"
    assert_passes(write(steps, "{trader: any}", FRIDAY))


@pytest.mark.parametrize(
    ("check", "subject"),
    [
        ("market: nothing", "market events"),
        ("market: halted T12", "market events"),
        ("market: [halted, trading]", "market events"),
        ("market: [halted, imbalance]", "market events"),
        ("bands: 10.45 x 11.56", "price bands"),
        ("away_book: empty", "away book"),
        ("away_book: 10.90 x 11.00 ask_size=50", "away book"),
        ("away_book: 10.90 x 11.00 venue=BATS", "away book"),
    ],
)
def test_a_wrong_expectation_fails(write, check, subject):
    path = write(f"- away: 10.90 x 11.00\n- halt: ZVZZT\n  {check}", rest=CLOSED_AT_11)
    assert [each.subject for each in play(load(path)[0]).mismatches] == [f"{subject} of ZVZZT"]


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("halt: AAPL", 'no symbol "AAPL"'),
        ("halt: ZVZZT LUDP", "not known"),
        ("resume: ZVZZT 2h", "up to 1h"),
        ("pause: ZVZZT", "limit: is missing"),
        ("brek: A", 'did you mean "break"'),
        ("break: A", r'steps\[1\].break: there is no order "A"'),
        ("corporate_action: ZVZZT", "a dividend, a split or both"),
        ("corporate_action: ZVZZT split=2", "no mirror image"),
        ("market: halted shares=100", '"halted" has code'),
        ("market: crosed", 'did you mean "crossed"'),
    ],
)
def test_a_mistake_is_named(write, step, words):
    rest = "mirror: 11.00" if "mirror" in words else ""
    with pytest.raises(InputError, match=f"line 4: .*({words})"):
        load(write(f"- {step}", rest=rest))


@pytest.mark.parametrize(
    ("step", "words"), [("resume: ZVZZT", "is not halted"), ("break: A", "no trade to break")]
)
def test_a_step_that_cannot_be_done_is_an_error(write, step, words):
    assert words in play(load(write(f"- enter: A buy 100 11.00\n- {step}"))[0]).error


# A scenario has no step that adds a symbol, and no words for a recording's own messages.
@pytest.mark.parametrize(
    "kind", [it for it in market.MarketEvent.__subclasses__() if it not in UNSPOKEN]
)
def test_every_market_event_has_words_that_read_back(kind):
    samples = {"phase": Phase.CLOSED, "code": "T1", "cross": Cross.HALT}
    samples |= dict.fromkeys(("early", "extended_close", "paused"), False)
    samples |= {"symbol": "ZVZZT", "state": market.TradingState.HALTED}
    event = kind(*(samples.get(name, 200) for name in kind.__match_args__))
    told = Announcement.of(event)
    assert Announcement.model_validate(str(told)).model_dump() == told.model_dump()
