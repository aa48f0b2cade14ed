"""Fills in each step's default port, symbol and reply, and checks every name in it."""

from collections.abc import Collection
from typing import NamedTuple

from exchange.inputs.problems import Key, KeyedError, suggest
from exchange.inputs.values import quoted
from exchange.scenarios.actions import Action, Target
from exchange.scenarios.messages import ABOUT_NO_ORDER, Message
from exchange.scenarios.model import Scenario, Step


class ResolvedStep(NamedTuple):
    step: Step
    verb: str
    action: Action | None
    target: Target
    messages: dict[str, list[Message]] | None  # by port; None if any will do


def resolve(scenario: Scenario) -> list[ResolvedStep]:
    """Resolves every step of a scenario. Raises KeyedError for a name that is not known."""
    resolver = NameResolver(scenario)
    return [resolver.resolve(step, index) for index, step in enumerate(scenario.steps)]


def _known(name: str, names: Collection[str], what: str, key: Key) -> str:
    if name not in names:
        fix = suggest(name, names) if names else "enter it first"
        raise KeyedError(key, f"there is no {what} {quoted(name)}; {fix}")
    return name


class NameResolver:
    """Resolves names against the ports, the symbols and the orders of earlier steps."""

    def __init__(self, scenario: Scenario) -> None:
        self._ports = list(scenario.ports)
        self._symbols = [security.symbol for security in scenario.settings.symbols]
        self._orders: dict[str, Target] = {}

    def resolve(self, step: Step, index: int) -> ResolvedStep:
        key = ("steps", index)
        verb, action = next(iter(step.all_actions().items()), ("", None))
        target = self._default_target(step, action, (*key, verb))
        target = target._replace(
            port=_known(step.port or target.port, self._ports, "port", (*key, "port")),
            symbol=step.symbol or target.symbol,
        )
        if step.symbol:
            _known(step.symbol, self._symbols, "symbol", (*key, "symbol"))
        if action is not None:
            target = self._name_order(action, target, f"step{index + 1}", (*key, verb))
        for name, check in step.all_checks().items():
            for at, order in enumerate(check.orders()):
                _known(order, self._orders, "order", (*key, name, at))
        return ResolvedStep(step, verb, action, target, self._messages(step, action, target, key))

    def _default_target(self, step: Step, action: Action | None, key: Key) -> Target:
        first = Target(self._ports[0], self._symbols[0], None)
        if action is None:
            return first
        if symbol := action.own_symbol():
            if step.symbol not in (None, symbol):
                raise KeyedError(key, f"names {symbol}, but the step's symbol is {step.symbol}")
            return first._replace(symbol=_known(symbol, self._symbols, "symbol", key))
        if port := action.own_port():
            return first._replace(port=_known(port, self._ports, "port", key))
        if (order := action.old_order()) is None:
            return first
        if step.port:  # naming a port allows an order that was never entered
            self._orders.setdefault(order, first._replace(port=step.port, order=order))
        return self._orders[_known(order, self._orders, "order", key)]

    def _name_order(self, action: Action, target: Target, default: str, key: Key) -> Target:
        if (new := action.new_order()) is None:
            return target
        name = new.name or default
        # An order may name a symbol that the exchange lacks, so as to be rejected.
        symbol = new.symbol if new.symbol and new.symbol in self._symbols else target.symbol
        target = Target(target.port, symbol, name)
        if (owner := self._orders.setdefault(name, target).port) != target.port:
            raise KeyedError(key, f"{name} is already an order of port {owner}; rename one")
        return target

    def _messages(
        self, step: Step, action: Action | None, target: Target, key: Key
    ) -> dict[str, list[Message]] | None:
        if step.takes_any_messages:
            return None
        messages = step.messages
        if messages is None:
            reply = action.usual_reply() if action else None
            messages = (Message(kind=reply),) if reply else ()
        by_port: dict[str, list[Message]] = {port: [] for port in self._ports}
        for at, message in enumerate(messages):
            port, order = self._addressee(message, target, (*key, "messages", at))
            by_port[port].append(message.model_copy(update={"order": order, "port": None}))
        return by_port

    def _addressee(self, message: Message, target: Target, key: Key) -> tuple[str, str | None]:
        if message.order:
            target = self._orders[_known(message.order, self._orders, "order", key)]
        elif message.kind in ABOUT_NO_ORDER:
            target = target._replace(order=None)
        elif target.order is None:
            raise KeyedError(key, f'say which order is meant, as in "A {message.kind}"')
        return _known(message.port or target.port, self._ports, "port", key), target.order
