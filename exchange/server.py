"""Builds an exchange from its settings, and starts and stops it."""

import asyncio
import socket
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial
from time import monotonic, time_ns
from typing import TYPE_CHECKING, Final, Self

from exchange.core.engine import Engine
from exchange.faults.injector import Injector, Peer
from exchange.feeds.drop_copy import DropCopyGateway
from exchange.feeds.itch import FEED_GATEWAYS, MoldOutlet, feed_for, open_outlets
from exchange.gateways.connection import Connection, Gateway
from exchange.gateways.fix.flite import FliteFixGateway
from exchange.gateways.fix.inet import FixGateway
from exchange.gateways.ouch42.flite import FliteGateway
from exchange.gateways.ouch42.gateway import Ouch42Gateway
from exchange.gateways.ouch50 import Ouch50Gateway
from exchange.gateways.rash.gateway import RashGateway
from exchange.gateways.rash.qix import QixGateway
from exchange.gateways.services import Services
from exchange.limits import Limiter
from exchange.listening import BACKLOG, listen
from exchange.market.market import Market
from exchange.market.replay.recordings import Recordings
from exchange.monitoring.client_warnings import Warnings
from exchange.monitoring.corporate_actions import CorporateActions
from exchange.monitoring.history import History
from exchange.monitoring.imbalances import Imbalances
from exchange.monitoring.internal_errors import InternalErrors
from exchange.monitoring.logins import Logins
from exchange.monitoring.positions import Positions
from exchange.monitoring.profit_curves import ProfitCurves
from exchange.monitoring.reject_log import log_rejects
from exchange.monitoring.resend_check import ResendCheck
from exchange.monitoring.statistics import Statistics
from exchange.monitoring.traffic import Traffic
from exchange.operations.daily_roll import DailyRoll
from exchange.operations.operator import Operator
from exchange.operations.views.positions import total_profit
from exchange.risk.manager import RiskManager
from exchange.sequencer import Sequencer
from exchange.settings import PortSettings, Settings
from exchange.timekeeping import eastern
from exchange.timekeeping.calendar import calendar_for
from exchange.timekeeping.clock import Clock

if TYPE_CHECKING:
    from exchange.store.snapshot import Parts

_GATEWAYS: Final[dict[str, Callable[[Services], Gateway]]] = {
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


class Exchange(Operator):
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
        self.services = services = self._new_services(start)
        self.sequencer, self.faults = services.sequencer, services.faults
        self.warnings = services.warnings
        self.risk = RiskManager(settings, self.sequencer)
        self.sequencer.after_batch(self.history.record)
        self.sequencer.after_batch(log_rejects)
        self.positions, self.imbalances = Positions(), Imbalances()
        self.sequencer.after_batch(self.positions.record)
        self.profit_curves = ProfitCurves(self.positions, partial(total_profit, self))
        self.statistics, self.traffic = Statistics(), Traffic(self.sequencer.clock)
        if control:  # only the console and /metrics read them
            self.sequencer.after_batch(self.statistics.record)
            self.sequencer.after_batch(self.profit_curves.record)
            services.taps.append(self.traffic.tap)
        self.feed = feed_for(settings, services, self._calendar)
        self._daily_roll = DailyRoll(self.sequencer, self._calendar, self.feed)
        if settings.clock.daily_roll:  # last, since the feed must have had the batch
            self.sequencer.after_batch(self._daily_roll.roll_if_due, even_empty=True)
        self.mold: MoldOutlet | None = None
        self._gateways = self._new_gateways()
        self.market = Market(self.sequencer, settings, self._recordings)
        self.store = None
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
            self._sync_clock()  # the day goes on even if nobody connects
            self._running = stack.pop_all()
        return self

    async def __aexit__(self, *error: object) -> None:
        await self._running.aclose()

    def reset(self) -> None:
        """Returns to the state at start. Clients are disconnected; the ports keep their numbers."""
        self._commit()
        self.settings = self.services.settings  # without the symbols that were added
        self._start_over(self._start_time())
        if self.store is not None:
            self.store.clear(self._parts())
        self._open_market()

    async def refuse_connections(self, port: PortSettings, seconds: float) -> None:
        """Stops listening on a port for a time. Its open connections stay."""
        number = self.ports[port.name]
        for server in self._servers:
            if server.sockets and server.sockets[0].getsockname()[1] == number:
                server.close()
        try:
            await asyncio.sleep(seconds)
        finally:
            await self._serve(self._running, port, self._bind(self._running, port.name, number))

    def _load(self, stack: AsyncExitStack, folder: str) -> None:
        from exchange.store.store import Store

        store = self.store = Store(folder, self.settings, self.feed is not None)
        stack.callback(store.close)
        store.on_failure, self.settings = self._stop_for_good, store.settings
        if store.time is not None:
            self._start_over(store.time)
        store.load(self._parts())

    def _is_resumed(self) -> bool:
        return self.store is not None and self.store.time is not None

    def _parts(self) -> "Parts":
        from exchange.store.snapshot import Parts

        watchers = self.statistics, self.positions, self.risk
        return Parts(self.services, self._gateways, self.feed, self.market, *watchers)

    def _stop_for_good(self) -> None:
        """Stops trading after a storage failure. Only the control API stays, to say why."""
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
        self.statistics.clear()
        self.positions.clear()
        self.profit_curves.clear()
        self.imbalances.latest.clear()
        self.traffic.clear()
        self.history.start(self.sequencer.engine.orders, self.services.spill)
        self.services.limiter.forget_accounts()
        self.services.logins.accounts.clear()
        self.services.internal_errors.clear()
        self.services.resend_check.clear()
        self.warnings.clear()
        self.faults.reset()
        self.risk.clear()
        if self.feed is not None:
            self.feed.restart()
        self._gateways = self._new_gateways()
        self.market = Market(self.sequencer, self.settings, self._recordings)

    def _open_market(self) -> None:
        """Starts the background market at the engine's time, so a slow start changes nothing."""
        self._corporate_actions = CorporateActions(self.sequencer.engine, self.positions)
        self.sequencer.on_market_event(self._corporate_actions.on_market_event)
        if self._with_control:
            self.sequencer.on_market_event(self.imbalances.on_market_event)
        self.risk.start()
        if self.settings.clock.daily_roll and self.sequencer.engine.state.day is None:
            self._daily_roll.start(self._gateways.values())
        self.sequencer.background_market = self.market
        self.market.start(self.store.market_state if self.store else None)
        if self.store is not None:
            self.store.begin()
        self._commit()
        deadline = monotonic() + _OPENING_S
        self._sync_clock()
        while self.sequencer.is_jumping and monotonic() < deadline:
            self._sync_clock()

    def _start_time(self) -> int:
        start = self.settings.clock.start
        return (self._first_record or time_ns()) if start is None else eastern.from_datetime(start)

    def _new_services(self, start: int) -> Services:
        settings, warnings = self.settings, Warnings()
        logins: Logins[Peer] = Logins()
        limiter = Limiter(settings.limits, warnings, stored=settings.data.folder is not None)
        faults, internal_errors = Injector(settings, logins), InternalErrors(settings.seed)
        clock, engine = Clock(start, settings.clock.speed), self._new_engine(start)
        self.history.start(engine.orders, limiter.spill)
        return Services(
            settings=settings,
            sequencer=Sequencer(engine, clock, limiter, faults, internal_errors),
            limiter=limiter,
            spill=limiter.spill,
            faults=faults,
            logins=logins,
            warnings=warnings,
            history=self.history,
            resend_check=ResendCheck(self.history, settings),
            internal_errors=internal_errors,
        )

    def _new_engine(self, start: int) -> Engine:
        securities = self.settings.securities()
        return Engine(self.settings.rules(), securities, self.settings.seed, self._calendar, start)

    def _new_gateways(self) -> dict[str, Gateway]:
        protocols = dict.fromkeys(port.protocol for port in self.settings.ports)
        return {protocol: self._new_gateway(protocol) for protocol in protocols}

    def _new_gateway(self, protocol: str) -> Gateway:
        if self.feed is not None and protocol in FEED_GATEWAYS:
            return FEED_GATEWAYS[protocol](self.feed)
        return _GATEWAYS[protocol](self.services)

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
        self.sequencer.finish_long_batch()
        self._close_gateways()
        self.faults.drop_lines()
        self.market.close()
        self.sequencer.stop()
        await asyncio.sleep(0)  # Transports close their sockets on the next turn of the loop.
