"""A short run. `python -m tests.combinations --seed S` shrinks the seed that fails."""

import re
from contextlib import nullcontext

import pytest

from exchange.core.commands import Cancel
from exchange.core.events import Canceled
from tests.combinations.replay import Narrator
from tests.combinations.runner import Runner, kind_of
from tests.combinations.setups import setup_for
from tests.combinations.shrinking import Replayer, shrink


@pytest.mark.parametrize("first", range(0, 48, 12))
def test_generated_commands_pass_the_checks(first):
    for seed in range(first, first + 12):
        print("seed", seed)
        Runner(setup_for(seed)).run(1_000)


def test_the_generated_commands_reach_crosses_and_protections():
    wanted = {"4752(d)", "4753(b)", "4754(b)", "4120(a)(12)", "4763", "4761(b)", "11890"}
    for seed in (109, *range(30)):  # the first has met them all
        runner = Runner(setup_for(seed))
        for command in runner.generate(1_000):
            wanted -= {event.reason.rule for event in runner.send(command) or () if event.order}
        if not wanted:
            return
    pytest.fail(f"no event cited {wanted}")


class PartialCancelError(Exception):
    pass


class NoPartialCancels:
    def __init__(self, engine):
        pass

    def before(self, command):
        pass

    def after(self, command, events):
        if type(command) is Cancel and any(type(e) is Canceled and e.leaves for e in events):
            raise PartialCancelError


def test_a_finding_shrinks_to_the_commands_that_cause_it(monkeypatch, capsys):
    monkeypatch.setattr("tests.combinations.runner.Checker", NoPartialCancels)
    runner = Replayer(setup := setup_for(1))
    with pytest.raises(PartialCancelError) as caught:
        runner.record(2_000)
    steps = shrink(setup, runner.steps, kind_of(caught.value), nullcontext)
    # The order may need a quote or a replace before part of it can be canceled.
    assert len(steps) <= 4 < len(runner.steps)
    with pytest.raises(PartialCancelError):
        Narrator(setup).play(steps)
    assert re.search(r"cancel #\d shares=\d+\n +#\d ", capsys.readouterr().out)
