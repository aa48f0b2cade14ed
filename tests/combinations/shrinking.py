"""Cuts a failing run down to the fewest and plainest commands that fail in the same way."""

from dataclasses import fields, replace
from typing import NamedTuple

from exchange.core.commands import BreakTrade, Command, Enter, Replace
from exchange.core.events import Executed
from exchange.core.policy import Policy
from exchange.core.terms import Terms
from tests.combinations.runner import Runner, kind_of


class Step(NamedTuple):
    command: Command
    order_id: int = 0  # that an Enter got in the first run, by which later commands name it


class Replayer(Runner):
    """Records a run, or plays part of one again, in which its orders get other numbers."""

    def __init__(self, setup):
        super().__init__(setup)
        self.steps, self._ids, self._trades = [], {}, {}

    def record(self, count):
        for command in self.generate(count):
            self.steps.append(Step(command))
            events = self.send(command)
            if type(command) is Enter:
                self.steps[-1] = Step(command, _entered(command, events))

    def play(self, steps):
        for step in steps:
            self.steps.append(step)
            self.run_timers(step.command)  # one of them may make the trade that it breaks
            if command := self._renumbered(step.command):
                events = self.send(command)
                if type(command) is Enter:
                    self._ids[step.order_id] = _entered(command, events)

    def apply(self, command):
        events = super().apply(command)
        for event in events or ():
            if isinstance(event, Executed):
                self._trades.setdefault(event.match_number, []).append(event)
        return events

    def _renumbered(self, command):
        """Gives None if what the command is about has been deleted."""
        if type(command) is BreakTrade:
            order_id = self._ids.get(command.fills[0].order.id)
            for number, fills in self._trades.items():
                if any(fill.order.id == order_id for fill in fills):
                    return replace(command, fills=tuple(self._trades.pop(number)))
            return None
        if not hasattr(command, "order_id"):
            return command
        order_id = self._ids.get(command.order_id)
        return order_id and replace(command, order_id=order_id)


def _entered(command, events):
    return next(e.order.id for e in events if e.order and e.order.token == command.token)


def shrink(setup, steps, kind, guard):
    """Give the shorter run. `guard(runner)` is a context in which each attempt is played."""

    def failing(attempt):
        runner = Replayer(setup)
        try:
            with guard(runner):
                runner.play(attempt)
        except Exception as error:
            return runner.steps if kind_of(error) == kind else None
        return None

    before = None
    while steps != before:
        before = steps
        steps = _simplify(_delete(steps, failing), failing)
    return steps


def _delete(steps, failing):
    size = len(steps)
    while size > 1:
        size, start = (size + 1) // 2, 0
        while start < len(steps):
            if shorter := failing(steps[:start] + steps[start + size :]):
                steps = shorter
            else:
                start += size
    return steps


def _simplify(steps, failing):
    """Put back the default of each term and each choice of a port that the finding can spare."""
    index = 0
    while index < len(steps):
        for plainer in _plainer(steps, index):
            if found := failing(plainer):
                steps = found
                break
        else:
            index += 1
    return steps


def _plainer(steps, index):
    command, order_id = steps[index]
    if type(command) in (Enter, Replace):
        for name, default in Terms._field_defaults.items():
            if getattr(command.terms, name) != default:
                plainer = replace(command, terms=command.terms._replace(**{name: default}))
                yield [*steps[:index], Step(plainer, order_id), *steps[index + 1 :]]
    if type(command) is Enter:
        account = command.account
        for field in fields(Policy)[1:]:
            if getattr(account.policy, field.name) != field.default:
                policy = replace(account.policy, **{field.name: field.default})
                plainer = replace(account, policy=policy)
                yield [_with_account(step, account, plainer) for step in steps]


def _with_account(step, old, new):
    if getattr(step.command, "account", None) is not old:
        return step
    return step._replace(command=replace(step.command, account=new))
