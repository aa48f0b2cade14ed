"""The one place where the parts are wired together."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial
from time import monotonic, time_ns
from typing import TYPE_CHECKING, Final, NamedTuple, Self

from exchange import eastern
from exchange.clock import Clock
from exchange.control.console.tally import Tally
from exchange.control.console.traffic import Traffic
from exchange.core.causes import BreakCause
from exchange.core.commands import BreakTrade, Command, Operation, SetAwayQuote
from exchange.core.engine import Engine
from exchange.core.events import AnyEvent
from exchange.core.quotes import AwayQuote
from exchange.core.supervision import CancelOrder, FillOrder
from exchange.core.terms import SECOND_NS
from exchange.faults.injector import Injector
from exchange.faults.originals import Originals
from exchange.feeds.drop_copy import DropCopyGateway
from exchange.feeds.itch import FEED_GATEWAYS, MoldOutlet, feed_for, open_outlets
from exchange.gateways.base import Connection, Gateway
from exchange.gateways.fix import FixGateway
from exchange.gateways.flite import FliteGateway
from exchange.gateways.flite_fix import FliteFixGateway
from exchange.gateways.ouch42 import Ouch42Gateway
from exchange.gateways.ouch50 import Ouch50Gateway
from exchange.gateways.qix import QixGateway
from exchange.gateways.rash import RashGateway
from exchange.history import History
from exchange.inputs.values import LAST_YEAR, MAX_JUMP_S, MAX_SPEED, read_choice
from exchange.listening import BACKLOG, listen
from exchange.market.market import Market
from exchange.market.replay.recordings import Recordings
from exchange.sequencer import Sequencer
from exchange.settings import Fault, PortSettings, Settings
from exchange.settings.market import ACTIVITIES
from exchange.trading_calendar import calendar_for

if TYPE_CHECKING:
    from exchange.store.keeping import Parts
    from exchange.store.store import Store

_GATEWAYS: Final[dict[str, Callable[[Sequencer], Gateway]]] = {
    "ouch42": Ouch42Gateway,
    "ouch50": Ouch50Gateway,
    "rash": RashGateway,
    "fix": FixGateway,
    "flite-fix": FliteFixGateway,
    "drop-copy": DropCopyGateway,
    "flite": FliteGateway,
    "qix": QixGateway,
}
_OPENING_S: Final = 1  # a replay that needs longer to reach the start goes on in the background


class AccountStatus(NamedTuple):
    name: str
    port: str
    protocol: str
    connected: bool


class Exchange:
    """`async with Exchange(settings) as exchange:` listens on every port, or on none.

    A method returns once its effects are applied and written to the clients. One that raises
    ValueError has changed nothing. With `control=False` there is no HTTP server. With a data
    folder, a method raises StorageError if its effects cannot be stored.
    """

    def __init__(self, settings: Settings, *, control: bool = True) -> None:
        self.settings = settings
        self.ports: dict[str, int] = {}
        self.control_port: int | None = None
        self.control_token: str | None = None  # what the control API asks for, if anything
        self.history = History(settings.limits.history_events)
        self._calendar = calendar_for(settings.clock.schedule)
        self._recordings = Recordings.of(settings)
        self._first_record = self._recordings.check()
        start = self._start_time()
        self.faults = Injector(settings)
        clock, originals = Clock(start, settings.clock.speed), Originals(self.history, settings)
        self.sequencer = Sequencer(self._new_engine(start), clock, self.faults, originals)
        self.warnings = self.sequencer.warnings
        self.sequencer.observers.append(self.history.record)
        self.tally, self.traffic = Tally(), Traffic(clock)
        if control:  # only the console and /metrics read them
            self.sequencer.observers.append(self.tally.record)
            self.sequencer.taps.append(self.traffic.tap)
        self.feed = feed_for(settings, self.sequencer, self._calendar)
        self.mold: MoldOutlet | None = None
        self._gateways = self._new_gateways()
        self.market = Market(self.sequencer, settings, self._recordings)
        self.store: Store | None = None
        self._with_control = control
        self._servers: list[asyncio.Server] = []
        self._running = AsyncExitStack()

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            if self.settings.data.folder is not None:
                self._load(stack, self.settings.data.folder)
            stack.push_async_callback(self._stop_trading)
            # Every port is bound before any is served, so that a failure strands no client.
            bind = partial(self._bind, stack)
            control = bind("control", self.settings.control.port) if self._with_control else None
            listeners = [(port, bind(port.name, port.port)) for port in self.settings.ports]
            if self.feed is not None:
                self.mold = await open_outlets(stack, self.feed, self.settings, self._is_resumed())
            if self.mold is not None:
                self.mold.loses = self.faults.loses
                if self.store is not None:  # the session goes on after a restart
                    stack.callback(self.mold.abandon)
            self._open_market()
            for port, listener in listeners:
                await self._serve(stack, port, listener)
            if control is not None:
                await self._serve_control(stack, control)
            self._follow_clock()  # the day goes on even if nobody connects
            self._running = stack.pop_all()
        return self

    async def __aexit__(self, *error: object) -> None:
        await self._running.aclose()

    def operate(self, command_at: Callable[[int], Command]) -> list[AnyEvent]:
        """Apply an operator's command, as in `operate(lambda now: Halt(now, "ZVZZT"))`."""
        sequencer = self.sequencer
        sequencer.begin()
        try:
            command = command_at(sequencer.now)
            if isinstance(command, Operation):
                self._check_symbol(command.symbol)
            if isinstance(command, SetAwayQuote):
                return self.market.set_by_hand(command)
            return sequencer.submit(command)
        finally:
            self._commit()

    def set_away_quote(self, symbol: str, venue: str, quote: AwayQuote) -> None:
        self.operate(lambda now: SetAwayQuote(now, symbol, venue, quote))

    def hand_back_quote(self, symbol: str, venue: str) -> None:
        """Withdraw a quote that was set by hand, and let the market quote there again."""
        self._change_market(self.market.hand_back, symbol, venue)

    def set_activity(self, symbol: str, activity: str) -> None:
        self._change_market(self.market.set_activity, symbol, read_choice(activity, ACTIVITIES))

    def break_trade(
        self, match_number: int, cause: BreakCause = BreakCause.ERRONEOUS
    ) -> list[AnyEvent]:
        fills = self.history.fills_to_break(match_number)
        return self.operate(lambda now: BreakTrade(now, fills[0].order.symbol, fills, cause))

    def fill(self, order_id: int, shares: int | None = None) -> list[AnyEvent]:
        """Execute a resting order at its own price, out of turn. By default, all of it."""
        return self.operate(lambda now: FillOrder(now, order_id, shares))

    def cancel(self, order_id: int) -> list[AnyEvent]:
        """A supervisory cancel."""
        return self.operate(lambda now: CancelOrder(now, order_id))

    def inject(self, fault: Fault) -> int:
        """Gives its id, for `remove_fault`."""
        return self.faults.add(fault).id

    def remove_fault(self, fault_id: int) -> None:
        self.faults.remove(fault_id)

    def clear_faults(self) -> None:
        self.faults.clear()

    def accounts(self) -> list[AccountStatus]:
        """Each that has logged in since the start or a reset, once for each of its ports."""
        return [
            AccountStatus(name, port.name, port.protocol, bool(connections))
            for (port, name), connections in self.faults.peers.items()
        ]

    def advance_clock(self, ns: int) -> None:
        """Everything due on the way happens, in order."""
        self._jump(ns)
        while self.sequencer.is_jumping:
            self._follow_clock()

    async def travel(self, ns: int) -> None:
        """As `advance_clock`, but clients are served while a busy market catches up."""
        self._jump(ns)
        while self.sequencer.is_jumping:
            await asyncio.sleep(0)
            self._follow_clock()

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
        self._follow_clock()

    def set_clock_speed(self, speed: float) -> None:
        if not 0 <= speed <= MAX_SPEED:
            raise ValueError(f"the speed must be from 0 to {MAX_SPEED}")
        self.sequencer.clock.set_speed(speed)
        self._follow_clock()

    def reset(self) -> None:
        """Back to the state at start. Clients are disconnected; the ports keep their numbers."""
        self._commit()
        self._start_over(self._start_time())
        if self.store is not None:
            self.store.clear(self._parts())
        self._open_market()

    def _load(self, stack: AsyncExitStack, folder: str) -> None:
        from exchange.store.store import Store

        store = self.store = Store(folder, self.settings, self.feed is not None)
        stack.callback(store.close)
        store.on_failure = self._stop_for_good
        if store.time is not None:
            self._start_over(store.time)
        store.load(self._parts())

    def _is_resumed(self) -> bool:
        return self.store is not None and self.store.time is not None

    def _parts(self) -> "Parts":
        from exchange.store.keeping import Parts

        parts = self._gateways, self.feed, self.history, self.market, self.tally
        return Parts(self.sequencer, *parts)

    def _commit(self) -> None:
        self.sequencer.commit()
        if self.store is not None:
            self.store.check()

    def _stop_for_good(self) -> None:
        """Only the control API stays, to say why."""
        for server in self._servers:
            server.close()
        self._close_gateways()
        self.market.close()
        if self.mold is not None:
            self.mold.abandon()

    def _start_over(self, start: int) -> None:
        self._close_gateways()
        self.market.close()
        self.sequencer.clock.set_speed(self.settings.clock.speed)
        self.sequencer.clock.set(start)
        self.sequencer.restart(self._new_engine(start))
        self.tally.clear()
        self.traffic.clear()
        self.sequencer.originals.clear()
        self.warnings.clear()
        self.faults.reset()
        if self.feed is not None:
            self.feed.restart()
        self._gateways = self._new_gateways()
        self.market = Market(self.sequencer, self.settings, self._recordings)

    def _open_market(self) -> None:
        """At the engine's own time, so that how long the start took changes nothing."""
        self.sequencer.actor = self.market
        self.market.start(self.store.market_state if self.store else None)
        if self.store is not None:
            self.store.begin()
        self._commit()
        deadline = monotonic() + _OPENING_S
        self._follow_clock()
        while self.sequencer.is_jumping and monotonic() < deadline:
            self._follow_clock()

    def _change_market(self, change: Callable[[str, str], None], symbol: str, value: str) -> None:
        self._check_symbol(symbol)
        self.sequencer.begin()
        try:
            change(symbol, value)
            self.sequencer.note(symbol)
        finally:
            self._commit()

    def _check_symbol(self, symbol: str) -> None:
        if symbol not in self.sequencer.engine.books:
            raise ValueError(f"{symbol!a} is not a symbol of this exchange")

    def _follow_clock(self) -> None:
        self.sequencer.stop()
        self.sequencer.begin()
        self._commit()

    def _start_time(self) -> int:
        start = self.settings.clock.start
        return (self._first_record or time_ns()) if start is None else eastern.from_datetime(start)

    def _new_engine(self, start: int) -> Engine:
        securities = (symbol.security() for symbol in self.settings.symbols)
        return Engine(self.settings.rules(), securities, self.settings.seed, self._calendar, start)

    def _new_gateways(self) -> dict[str, Gateway]:
        protocols = dict.fromkeys(port.protocol for port in self.settings.ports)
        return {protocol: self._new_gateway(protocol) for protocol in protocols}

    def _new_gateway(self, protocol: str) -> Gateway:
        if self.feed is not None and protocol in FEED_GATEWAYS:
            return FEED_GATEWAYS[protocol](self.feed)
        return _GATEWAYS[protocol](self.sequencer)

    def _close_gateways(self) -> None:
        for gateway in self._gateways.values():
            gateway.close()
            # A connection accepted in this turn of the loop joins its gateway in the next.
            asyncio.get_running_loop().call_soon(gateway.close)

    def _bind(self, stack: AsyncExitStack, name: str, port: int) -> socket.socket:
        return stack.enter_context(listen(self.settings.host, port, name))

    def _connect(self, port: PortSettings) -> Connection:
        return self._gateways[port.protocol].connect(port)

    async def _serve(
        self, stack: AsyncExitStack, port: PortSettings, listener: socket.socket
    ) -> None:
        self.ports[port.name] = listener.getsockname()[1]
        server = await asyncio.get_running_loop().create_server(
            partial(self._connect, port), sock=listener, backlog=BACKLOG
        )
        stack.callback(server.close)
        self._servers.append(server)

    async def _serve_control(self, stack: AsyncExitStack, listener: socket.socket) -> None:
        # FastAPI takes far longer to import than an exchange takes to start.
        from exchange.control.serving import serve_control

        self.control_port = listener.getsockname()[1]
        self.control_token = await stack.enter_async_context(serve_control(self, listener))

    async def _stop_trading(self) -> None:
        self._close_gateways()
        self.faults.drop_lines()
        self.market.close()
        self.sequencer.stop()
        await asyncio.sleep(0)  # Transports close their sockets on the next turn of the loop.
