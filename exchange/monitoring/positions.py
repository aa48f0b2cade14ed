"""Keeps each client account's position in each symbol. It is on the order path: keep it fast."""

from fractions import Fraction
from typing import Final, NamedTuple

from exchange.core.events import AnyEvent, Broken, Executed, Liquidity
from exchange.core.prices import DOLLAR

_NO_ACTIONS: Final[list["AppliedAction"]] = []


class AppliedAction(NamedTuple):
    """A dividend or split. It applies to the fills before `time` and then `next_match`."""

    time: int
    next_match: int
    dividend: int
    split: Fraction
    price: int  # of a new share, at which a fraction of one is paid in cash


class Position:
    """The totals of one account's standing fills in one symbol."""

    def __init__(self) -> None:
        self.bought = 0
        self.sold = 0
        self.cash = 0  # received less paid
        self.shares_by_flag: dict[Liquidity, int] = {}  # of fills from $1 up
        self.value_by_flag: dict[Liquidity, int] = {}  # of fills under $1
        # Net shares traded before each of the symbol's corporate actions, by its index. So a
        # trade that is broken after a split is undone as if it had never been made.
        self.net_before: dict[int, int] = {}

    def add(self, sign: int, shares: int, price: int, flag: Liquidity) -> None:
        """Adds a fill. The shares are negative for a broken trade."""
        if sign > 0:
            self.bought += shares
        else:
            self.sold += shares
        self.cash -= sign * shares * price
        if price >= DOLLAR:
            self.shares_by_flag[flag] = self.shares_by_flag.get(flag, 0) + shares
        else:
            self.value_by_flag[flag] = self.value_by_flag.get(flag, 0) + shares * price

    def holding(self, actions: list[AppliedAction]) -> tuple[int, int]:
        """Returns the shares and the cash, after dividends and splits."""
        held, counted, cash = 0, 0, self.cash
        for index, action in enumerate(actions):
            net = self.net_before.get(index, 0)
            held, counted = held + net - counted, net
            cash += held * action.dividend
            exact = action.split * held
            held = int(exact)
            cash += round((exact - held) * action.price)
        return held + self.bought - self.sold - counted, cash


class Positions:
    """Every client account's positions. The exchange's own traders have no port, and none."""

    def __init__(self) -> None:
        self.accounts: dict[tuple[str, str], dict[str, Position]] = {}  # by port and name
        self.actions: dict[str, list[AppliedAction]] = {}  # by symbol, oldest first
        self.action_count = 0

    def clear(self) -> None:
        self.accounts, self.actions, self.action_count = {}, {}, 0

    def record(self, batch: list[AnyEvent]) -> None:
        for event in batch:
            if isinstance(event, Executed):
                if event.order.account.port:
                    self._record_fill(event, event.shares)
            elif isinstance(event, Broken) and event.order.account.port:
                self._record_fill(event.fill, -event.fill.shares)

    def actions_of(self, symbol: str) -> list[AppliedAction]:
        return self.actions.get(symbol, _NO_ACTIONS)

    def add_action(self, symbol: str, action: AppliedAction) -> None:
        """Applies a corporate action. Earlier fills may still be recorded after it."""
        actions = self.actions.setdefault(symbol, [])
        for held in self.accounts.values():
            if (position := held.get(symbol)) is not None:
                position.net_before[len(actions)] = position.bought - position.sold
        actions.append(action)
        self.action_count += 1

    def position(self, port: str, account: str, symbol: str) -> Position:
        held = self.accounts.get((port, account))
        if held is None:
            held = self.accounts[port, account] = {}
        position = held.get(symbol)
        if position is None:
            position = held[symbol] = Position()
        return position

    def backdate(self, position: Position, symbol: str, net: int, time: int, match: int) -> None:
        """Counts a fill's net shares in each corporate action that came after it."""
        actions = self.actions_of(symbol)
        for index in range(len(actions) - 1, -1, -1):
            action = actions[index]
            if time > action.time or (time == action.time and match >= action.next_match):
                return
            position.net_before[index] = position.net_before.get(index, 0) + net

    def _record_fill(self, fill: Executed, shares: int) -> None:
        order = fill.order
        position = self.position(order.account.port, order.account.name, order.symbol)
        position.add(order.sign, shares, fill.price, fill.liquidity)
        if self.action_count:
            self.backdate(position, order.symbol, order.sign * shares, fill.time, fill.match_number)
