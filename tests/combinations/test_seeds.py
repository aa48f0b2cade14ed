"""A short run. `python -m tests.combinations --seed S` shrinks the seed that fails."""

from contextlib import nullcontext

import pytest

from exchange.core.commands import Cancel, Enter
from exchange.core.events import Canceled
from tests.combinations.checks import ViolationError
from tests.combinations.replay import Narrator
from tests.combinations.runner import Runner
from tests.combinations.setups import setup_for
from tests.combinations.shrinking import Replayer, shrink


@pytest.mark.parametrize("first", range(0, 48, 12))
def test_generated_commands_pass_the_checks(first):
    for seed in range(first, first + 12):
        print("seed", seed)
        Runner(setup_for(seed)).run(1_000)


class NoPartialCancels:
    def __init__(self, engine):
        pass

    def before(self, command):
        pass

    def after(self, command, events):
        if type(command) is Cancel and any(type(e) is Canceled and e.leaves for e in events):
            error = ViolationError.__new__(ViolationError)
            error.kind = "partial cancel"
            raise error


def test_a_finding_shrinks_to_the_commands_that_cause_it(monkeypatch, capsys):
    monkeypatch.setattr("tests.combinations.runner.Checker", NoPartialCancels)
    runner = Replayer(setup := setup_for(1))
    with pytest.raises(ViolationError):
        runner.record(1_000)
    steps = shrink(setup, runner.steps, "partial cancel", nullcontext)
    assert [type(step.command) for step in steps] == [Enter, Cancel]
    assert steps[0].order_id > 1
    with pytest.raises(ViolationError):
        Narrator(setup).play(steps)
    assert "cancel #1 shares=" in capsys.readouterr().out
