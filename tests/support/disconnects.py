"""Cancel on disconnect as one step of a test, made of the commands that the sequencer sends."""

from dataclasses import dataclass

from exchange.core.commands import Tick
from exchange.core.engine import DISCONNECTED
from exchange.core.policy import Account
from exchange.due_cancels import DueCancels


@dataclass
class Disconnect:
    time: int
    account: Account


def apply(engine, command):
    if not isinstance(command, Disconnect):
        return engine.apply(command)
    events, due = list(engine.apply(Tick(command.time))), DueCancels(engine)
    due.orders = [(order_id, DISCONNECTED) for order_id in due.orders_of(command.account)]
    commands = due.take(len(due.orders), command.time)
    return events + [event for each in commands for event in engine.apply(each)]
