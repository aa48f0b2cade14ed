import pytest

from exchange.scenarios.runner import play
from exchange.scenarios.runs import load
from exchange.scenarios.transcript import transcript

TRADE = """
- enter: A sell 300 11.02 non_displayed
- enter: B buy 100 11.00
- enter: C buy 100 10.99
- enter: D buy 100 11.05
  port: taker
"""
FILLS = "messages: [accepted, executed, A executed]"


def assert_passes(path):
    for result in map(play, load(path)):
        assert result.passed, transcript(result)
        assert len(result.steps) == len(result.run.steps)


@pytest.mark.parametrize(
    ("expectations", "subject"),
    [
        ([], "messages to maker"),
        (["messages: nothing"], "messages to maker"),
        (["messages: [accepted, executed]"], "messages to maker"),
        (["messages: [executed, accepted, A executed]"], "messages to taker"),
        (["messages: [accepted, executed, executed, A executed]"], "messages to taker"),
        (["messages: [accepted, executed 200, A executed]"], "messages to taker"),
        (["messages: [accepted, executed 100 11.0201, A executed]"], "messages to taker"),
        (["messages: [accepted, executed added, A executed]"], "messages to taker"),
        (["messages: [accepted, executed code=A, A executed]"], "messages to taker"),
        (["messages: [accepted, executed code=R code.ouch42=A, A executed]"], "messages to taker"),
        (["messages: [accepted, executed, B executed]"], "messages to maker"),
        (["messages: [refused, executed, A executed]"], "messages to taker"),
        ([FILLS, "book: empty"], "book"),
        ([FILLS, "book: [C buy 100 10.99, B buy 100 11.00, A sell 200 11.02 hidden]"], "book"),
        ([FILLS, "book: [B buy 100 11.00, C buy 100 10.99, A sell 200 11.02]"], "book"),
        ([FILLS, "book: [B buy 100 11.00, C buy 100 10.99, A sell 300 11.02 hidden]"], "book"),
        ([FILLS, "nbbo: 11.00 x 11.02"], "NBBO"),
        ([FILLS, "history: A posted"], "latest event of A"),
        ([FILLS, "history: A executed 4703(m)"], "latest event of A"),
    ],
)
def test_a_wrong_expectation_fails_and_ends_the_run(write, expectations, subject):
    steps = TRADE + "".join(f"  {each}\n" for each in expectations) + "- clock: 1s"
    result = play(load(write(steps, "{maker: ouch42, taker: ouch42}"))[0])
    assert not result.passed
    assert len(result.steps) == 4
    assert result.mismatches[0].subject.startswith(subject)


def test_right_expectations_pass_on_every_protocol(write):
    expectations = """\
  messages: [accepted, executed 100 11.02 removed code=R, A executed added code.managed=J]
  book: [A sell 200 11.02 hidden, B buy 100 11.00, C buy 100 10.99]
  nbbo: 11.00 x none
  history: [A executed 4757(a), B posted]
"""
    assert_passes(write(TRADE + expectations, "{maker: any, taker: any}"))


def test_any_messages_will_do(write):
    assert_passes(write(TRADE + "  messages: any", "{maker: any, taker: any}"))


def test_a_refusal_is_a_reject_or_a_wire_that_cannot_say_it(write):
    steps = "- enter: buy 100 11.00 primary_peg\n  messages: refused"
    results = [play(run) for run in load(write(steps, "{trader: [ouch42, rash]}"))]
    assert [result.passed for result in results] == [True, True]
    assert [result.steps[0].received[0].kind for result in results] == ["refused", "rejected"]


def test_a_protocol_that_takes_what_it_should_refuse_fails(write):
    steps = "- enter: buy 100 11.00\n  refused_on: rash"
    runs = load(write(steps, "{trader: [ouch42, rash]}"))
    assert [play(run).passed for run in runs] == [True, False]


def test_silence_can_be_expected(write):
    steps = """
        - enter: A buy 100 11.00
        - enter: A buy 200 11.00
          messages: nothing
        - cancel: NEVER
          port: trader
          messages: nothing
          book: A buy 100 11.00
    """
    assert_passes(write(steps, "{trader: [ouch42, rash]}"))


def test_amendments(write):
    steps = """
        - enter: A sell 300 11.00
        - modify: A sell_short 200
          messages: modified 200
        - cancel: A 150
          messages: canceled 50
        - replace: A by B sell_short 150 11.01
          book: B sell_short 150 11.01
          history: [A posted, B posted]
    """
    assert_passes(write(steps))


def test_a_reduced_order_keeps_its_name_and_its_place(write):
    steps = """
        - enter: A buy 300 11.00
        - enter: B buy 100 11.00
        - cancel: A 200
          book: [A buy 200 11.00, B buy 100 11.00]
        - cancel: A
          messages: A canceled 200
          history: A canceled
    """
    assert_passes(write(steps, "{trader: any}"))


def test_a_replace_can_be_refused_on_every_protocol(write):
    steps = "- enter: A buy 100 11.00\n- replace: A by B buy 100 11.00 route=SCAN ioc post_only"
    steps += "\n  messages: refused\n  book: A buy 100 11.00"
    assert_passes(write(steps, "{trader: any}"))


def test_steps_follow_their_orders_symbol(write):
    steps = """
        - away: 10.00 x 11.00
          symbol: NO
        - enter: A buy 100 11.00 symbol=NO
          book: A buy 100 11.00 displayed=10.99
        - book: empty
        - cancel: A
          nbbo: 10.00 x 11.00
        - enter: buy 100 11.00 symbol=NONE
          messages: rejected code=S code.ouch50=23
    """
    assert_passes(write(steps, "{trader: any}", "settings: {symbols: [ON, NO]}"))


def test_mirror_ports_both_get_an_accounts_messages(write):
    port = "{protocol: ouch42, username: DESK, password: secret}"
    steps = "- enter: buy 100 11.00\n  messages: [accepted, accepted port=b]"
    assert_passes(write(steps, f"{{a: {port}, b: {port}}}"))


def test_a_step_waits_for_all_of_a_long_answer(write):
    sells = "- enter: sell 1 11.00\n" * 1500
    sweep = "- enter: buy 1500 11.00\n  messages: any\n- messages: nothing"
    result = play(load(write(sells + sweep))[0])
    assert result.passed
    assert len(result.steps[-2].received) == 1 + 2 * 1500


@pytest.mark.parametrize("move", ["90s", "+1.5m", "90000ms", "10:01:30", "2019-09-03 10:01:30"])
def test_the_clock_moves_exactly(write, move):
    steps = f"""
        - enter: A buy 100 11.00 timed lifetime_s=91
        - clock: {move}
        - clock: 999999999ns
        - clock: 1ns
          messages: A canceled
    """
    assert_passes(write(steps))


@pytest.mark.parametrize(
    ("steps", "told"),
    [
        ("- clock: 9:30", "line 4: steps[1].clock: 9:30 has passed"),
        ("- away: 10.001 x 11", "line 4: steps[1].away: The bid is not a valid price"),
        ("- connect: trader", "line 4: steps[1].connect: trader is already connected"),
        ("- disconnect: trader\n- enter: buy 1 11", "line 5: steps[2].enter: trader is not conn"),
    ],
)
def test_a_step_that_cannot_be_done(write, steps, told):
    result = play(load(write(steps))[0])
    assert not result.passed
    assert result.error.startswith(f"s.yaml: {told}")
