"""The operator's controls of a running exchange, on which the actions are built."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from inspect import isawaitable
from typing import TYPE_CHECKING, Any, NamedTuple

from exchange.core.commands import (
    BreakTrade,
    Command,
    CorporateAction,
    Enter,
    ListSymbol,
    Operation,
    SetAwayQuote,
    Tick,
)
from exchange.core.events import AnyEvent
from exchange.core.quotes import AwayQuote
from exchange.core.reasons import BreakCause
from exchange.core.supervision import CancelOrder, FillOrder
from exchange.core.terms import SECOND_NS
from exchange.faults.injector import Injector
from exchange.gateways.services import Services
from exchange.inputs.values import LAST_YEAR, MAX_JUMP_S, MAX_SPEED, read_choice
from exchange.market.market import Market
from exchange.monitoring.client_warnings import Warnings
from exchange.monitoring.corporate_actions import CorporateActions
from exchange.monitoring.history import History
from exchange.monitoring.imbalances import Imbalances
from exchange.monitoring.positions import Positions
from exchange.monitoring.profit_curves import ProfitCurves
from exchange.monitoring.statistics import Statistics
from exchange.monitoring.traffic import Traffic
from exchange.risk.manager import RiskManager
from exchange.sequencer import Sequencer
from exchange.settings import Fault, Settings, SymbolSettings
from exchange.settings.market import ACTIVITIES
from exchange.settings.risk import PortOrFirm
from exchange.timekeeping import eastern
from protocols.itch import MAX_LOCATE

if TYPE_CHECKING:
    from exchange.store.store import Store


class AccountStatus(NamedTuple):
    name: str
    port: str
    protocol: str
    connected: bool


class NotFoundError(ValueError):
    """A request names a symbol, an order or a replay that the exchange does not have."""


class Operator(ABC):
    """Applies the operator's commands. `Exchange` derives from it and supplies these parts."""

    settings: Settings
    ports: dict[str, int]
    services: Services
    sequencer: Sequencer
    history: History
    faults: Injector
    risk: RiskManager
    market: Market
    warnings: Warnings
    statistics: Statistics
    positions: Positions
    profit_curves: ProfitCurves
    imbalances: Imbalances
    _corporate_actions: CorporateActions
    traffic: Traffic
    store: "Store | None"
    _may_wait = False  # for a long batch, whose end the caller awaits

    @abstractmethod
    def reset(self) -> None: ...

    def storage_failure(self) -> str:
        """Returns why the data folder stopped the exchange for good, or "" if it has not."""
        return (self.store.failure or "") if self.store is not None else ""

    async def in_slices(self, act: Callable[[], Any]) -> Any:
        """Calls `act` and awaits its result. Heartbeats go out during any long batch of it."""
        self._may_wait = True
        try:
            result = act()
        finally:
            self._may_wait = False
            if self.sequencer.long_batch is not None:
                await self.sequencer.until_free()
                self._commit()  # which raises if it could not be stored
        return await result if isawaitable(result) else result

    def operate(self, command_at: Callable[[int], Command]) -> list[AnyEvent]:
        """Applies an operator's command, as in `operate(lambda now: Halt(now, "ZVZZT"))`."""
        sequencer = self.sequencer
        self._begin()
        try:
            command = command_at(sequencer.now)
            if isinstance(command, Operation):
                self._check_symbol(command.symbol)
            if isinstance(command, SetAwayQuote):
                return self.market.set_by_hand(command)
            if isinstance(command, CorporateAction):
                next_match = sequencer.engine.state.match_number + 1
                events = sequencer.submit(command)
                self._corporate_actions.announced(command, next_match)
                return events
            if isinstance(command, Enter):
                self._may_wait = False  # the answer is the order's history, which must be whole
            return sequencer.submit_last(command, self._may_wait)
        finally:
            self._commit()

    def set_away_quote(self, symbol: str, venue: str, quote: AwayQuote) -> None:
        self.operate(lambda now: SetAwayQuote(now, symbol, venue, quote))

    def hand_back_quote(self, symbol: str, venue: str) -> None:
        """Withdraws a quote that was set by hand, and lets the market quote there again."""
        self._change_market(self.market.hand_back, symbol, venue)

    def add_symbol(self, symbol: SymbolSettings) -> None:
        """Lists one more symbol, until a reset. A data folder keeps it."""
        if symbol.symbol in self.sequencer.engine.books:
            raise ValueError(f"{symbol.symbol} is already listed")
        if len(self.sequencer.engine.books) >= MAX_LOCATE:
            raise ValueError(f"ITCH can number at most {MAX_LOCATE:,} symbols")
        settings = self.settings.with_symbols([*self.settings.symbols, symbol])
        self._begin()
        try:
            self.sequencer.submit(ListSymbol(self.sequencer.now, settings.securities()[-1]))
            self.settings = settings
            self.market.add_symbol(symbol)
            if self.store is not None:
                self.store.symbol_added(settings)
        finally:
            self._commit()

    def set_activity(self, symbol: str, activity: str) -> None:
        self._change_market(self.market.set_activity, symbol, read_choice(activity, ACTIVITIES))

    def shock(self, symbol: str, percent: float) -> None:
        """Moves the background market's underlying price."""
        self._change_market(lambda it, _: self.market.shock(it, percent), symbol, "")

    def break_trade(
        self, match_number: int, cause: BreakCause = BreakCause.ERRONEOUS
    ) -> list[AnyEvent]:
        fills = self.history.fills_to_break(match_number)
        if self.store is not None:
            self.store.check_breakable(match_number)
        return self.operate(lambda now: BreakTrade(now, fills[0].order.symbol, fills, cause))

    def fill(self, order_id: int, shares: int | None = None) -> list[AnyEvent]:
        """Executes a resting order at its own price, out of turn. By default, all of it."""
        return self.operate(lambda now: FillOrder(now, order_id, shares))

    def cancel(self, order_id: int) -> list[AnyEvent]:
        """Cancels an order although its client did not ask."""
        return self.operate(lambda now: CancelOrder(now, order_id))

    def trip_kill_switch(self, who: PortOrFirm) -> None:
        """Cancels the open orders of a port or a firm, and rejects its new ones."""
        self._change_kill_switch(self.risk.trip, who)
        self._finish_cancels()

    async def trip_kill_switch_in_slices(self, who: PortOrFirm) -> None:
        """Does as `trip_kill_switch`, but lets heartbeats go out while it cancels many orders."""
        self._change_kill_switch(self.risk.trip, who)
        await self.sequencer.until_free()
        self._commit()  # which raises if they could not be stored

    def lift_kill_switch(self, who: PortOrFirm) -> None:
        self._change_kill_switch(self.risk.lift, who)

    def inject(self, fault: Fault) -> int:
        """Puts a fault in force, and returns its id for `remove_fault`."""
        return self.faults.add(fault).id

    def remove_fault(self, fault_id: int) -> None:
        self.faults.remove(fault_id)

    def clear_faults(self) -> None:
        self.faults.clear()

    def accounts(self) -> list[AccountStatus]:
        """Lists the accounts that have logged in since the start or a reset, once for each port."""
        return [
            AccountStatus(name, port.name, port.protocol, bool(connections))
            for (port, name), connections in self.services.logins.accounts.items()
        ]

    def advance_clock(self, ns: int) -> None:
        """Moves the clock forward. Everything due on the way happens, in order."""
        self._jump(ns)
        while self.sequencer.is_jumping:
            self.sequencer.finish_long_batch()
            self._sync_clock()

    async def travel(self, ns: int) -> None:
        """Moves the clock like `advance_clock`, but serves clients while the market catches up."""
        await self.in_slices(partial(self._jump, ns))
        while self.sequencer.is_jumping:
            await asyncio.sleep(0)
            await self.in_slices(self._sync_clock)

    def _jump(self, ns: int) -> None:
        clock = self.sequencer.clock
        if ns < 0:
            raise ValueError("the clock cannot go backwards; reset the exchange to start over")
        if ns > MAX_JUMP_S * SECOND_NS:
            raise ValueError(f"the clock jumps at most {MAX_JUMP_S // 86_400} days at a time")
        time = clock.now() + ns
        if eastern.to_datetime(time).year > LAST_YEAR:
            raise ValueError(f"the clock cannot jump past the year {LAST_YEAR}")
        self.sequencer.jump(time)
        self._sync_clock()

    def set_clock_speed(self, speed: float) -> None:
        if not 0 <= speed <= MAX_SPEED:
            raise ValueError(f"the speed must be from 0 to {MAX_SPEED}")
        self.sequencer.clock.set_speed(speed)
        self._sync_clock()

    def _change_market(self, change: Callable[[str, str], None], symbol: str, value: str) -> None:
        self._check_symbol(symbol)
        self._begin()
        try:
            change(symbol, value)
            if self.store is not None:
                self.store.market_changed(symbol)
        finally:
            self._commit()

    def _change_kill_switch(self, change: Callable[[PortOrFirm], None], who: PortOrFirm) -> None:
        self._begin()
        try:
            change(who)
            self.sequencer.submit(Tick(self.sequencer.now))  # the cancels follow any command
        finally:
            self._commit()

    def _check_symbol(self, symbol: str) -> None:
        if symbol not in self.sequencer.engine.books:
            raise ValueError(f"{symbol!a} is not a symbol of this exchange")

    def _finish_cancels(self) -> None:
        while self.sequencer.due_cancels is not None:
            self._sync_clock()
            self.sequencer.finish_long_batch()

    def _begin(self) -> None:
        self._finish_cancels()
        self.sequencer.begin()

    def _sync_clock(self) -> None:
        self.sequencer.stop()
        self.sequencer.begin(self._may_wait)
        self._commit()

    def _commit(self) -> None:
        self.sequencer.commit(self._may_wait)
        if self.store is not None:
            self.store.check()
