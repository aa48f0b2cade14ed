"""Holds a run's exchange and a logged-in client for each port, and records what they do."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from string import ascii_uppercase
from typing import Final

from exchange.clients.base import Client, ClientError
from exchange.core.book import Book
from exchange.core.events import Accepted, AnyEvent, Event, Rejected, Replaced, Withdrawn
from exchange.core.events.market import MarketEvent, NightEnded, PhaseChanged
from exchange.core.order import Order
from exchange.core.supervision import OPERATOR
from exchange.core.trading_day.schedule import Phase
from exchange.scenarios.messages import DISCONNECTED, Received, translate
from exchange.scenarios.protocols import Login, log_in
from exchange.server import Exchange

_TURNS_OF_DAY: Final = (Phase.NIGHT, Phase.PRE_MARKET, Phase.CLOSED)


class StepError(Exception):
    """Says that a step cannot be done, which is a mistake in the scenario file."""


@contextmanager
def refusals() -> Iterator[None]:
    """Turns the ValueError with which the exchange refuses a value into StepError."""
    try:
        yield
    except ValueError as error:
        raise StepError(str(error)) from None


class Harness:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.ports = {port.name: port for port in exchange.settings.ports}
        self.received: list[Received] = []  # since the step began
        self.events: list[Event] = []  # since the step began
        self.market_events: list[MarketEvent] = []  # since the step began
        self.day_turned = False  # in this step, a day began or ended, or a port joined a new one
        self._stale: set[str] = set()  # the ports that last logged in on a day that has ended
        self._early: set[str] = set()  # the night ports that will log in when the night begins
        self._clients: dict[str, Client] = {}
        self._readers: dict[str, asyncio.Task[None]] = {}  # of the ports that are connected
        self._order_ids: dict[str, int] = {}
        self._names: dict[int, str] = {}  # not the tokens, since FIX takes a new one to reduce
        self._subject = ""  # the step's order
        self._named: set[str] = set()  # the orders of every step so far
        self._latest: dict[int, Event] = {}
        exchange.sequencer.after_batch(self._observe)

    def begin_step(self, order: str | None) -> None:
        self.received, self.events, self._subject = [], [], order or ""
        self.market_events, self.day_turned = [], False
        self._named.add(self._subject)

    def name_of(self, order: Order) -> str:
        """Returns the scenario's name for an order, or its account's if no step entered it."""
        if order.account is OPERATOR:
            return self._names.get(order.id, "operator")
        return self._names.get(order.id) or f"({order.account.name})"

    def name_other(self, order_id: int) -> None:
        """Gives another party's order the name that its step chose."""
        self._order_ids[self._subject], self._names[order_id] = order_id, self._subject

    def id_of(self, order: str) -> int:
        if order not in self._order_ids:
            raise StepError(f"{order} never reached the book")
        return self._order_ids[order]

    def book(self, symbol: str) -> Book:
        return self.exchange.sequencer.engine.books[symbol]

    def latest_event(self, order: str) -> Event | None:
        """Returns an order's latest event, by any of its names, or None if its gateway kept it."""
        return self._latest.get(self._order_ids.get(order, 0))

    def history_of(self, order: str) -> list[Event]:
        history = self.exchange.history.find(self._order_ids.get(order, 0))
        return history.events if history else []

    def client(self, port: str) -> Client:
        if not self._is_open(port):
            raise StepError(f"{port} is a night port; move the clock into the Night Session first")
        if not self._is_connected(port):
            raise StepError(f'{port} is not connected; put "connect: {port}" before this step')
        return self._clients[port]

    async def connect(self, name: str) -> None:
        if self._is_connected(name):
            raise StepError(f"{name} is already connected; remove this step")
        if not self._is_open(name):
            self._early.add(name)
            return
        self._early.discard(name)
        port = self.ports[name]
        arguments = (
            self.exchange.settings.host,
            self.exchange.ports[name],
            port.username or 4 * ascii_uppercase[list(self.ports).index(name) % 26],
            port.password.get_secret_value() if port.password else "",
        )
        previous, new_day = self._clients.get(name), name in self._stale
        if name in self._readers:
            await self._clear_away(name)
        login = Login(arguments, port, self.exchange.sequencer.clock.now, previous, new_day)
        client = await log_in(login)
        self._stale.discard(name)
        self.day_turned |= new_day
        self._clients[name] = client
        self._readers[name] = asyncio.create_task(self._read(name, client))

    async def rejoin(self) -> bool:
        """On a new day, logs in the clients that the last one dropped. Says whether it did."""
        if self.exchange.sequencer.engine.state.phase is Phase.CLOSED:
            return False
        stale = [port for port in self._readers if port in self._stale]
        waiting = dict.fromkeys(stale + sorted(self._early))
        dropped = [port for port in waiting if self._is_open(port) and not self._is_connected(port)]
        for port in dropped:
            await self.connect(port)
        return bool(dropped)

    async def disconnect(self, port: str) -> None:
        client, reader = self.client(port), self._readers.pop(port)
        reader.cancel()
        await asyncio.wait([reader])
        await client.close()

    async def close(self) -> None:
        for port in filter(self._is_connected, self.ports):
            await self.disconnect(port)
        for port in list(self._readers):
            await self._clear_away(port)

    async def _clear_away(self, port: str) -> None:
        """Closes a client whose connection the exchange has ended."""
        await self._clients[port].close()
        self._readers.pop(port).result()  # raises what ended it, if that was a bug of ours

    def _is_open(self, port: str) -> bool:
        is_night = self.exchange.sequencer.engine.state.phase is Phase.NIGHT
        return is_night or not self.ports[port].night

    def _is_connected(self, port: str) -> bool:
        return port in self._readers and not self._readers[port].done()

    async def _read(self, port: str, client: Client) -> None:
        try:
            while True:
                report = await client.receive()
                self.received += translate(port, report)
        except ClientError as error:
            self.received.append(Received(port, DISCONNECTED, remark=str(error)))

    def _observe(self, batch: list[AnyEvent]) -> None:
        for event in batch:
            if isinstance(event, MarketEvent):
                self._observe_market(event)
                continue
            if not event.order.account.port and event.order.account is not OPERATOR:
                continue  # the background market's events would bury the scenario's own
            if type(event) is not Withdrawn:
                self.events.append(event)
                self._latest[event.order.id] = event
            if isinstance(event, Replaced):  # which may have waited since an earlier step
                self._name(event.order, event.token.decode("latin-1").rstrip())
            elif isinstance(event, Accepted | Rejected) and event.order.account is not OPERATOR:
                self._name(event.order, self._subject)

    def _observe_market(self, event: MarketEvent) -> None:
        self.market_events.append(event)
        if isinstance(event, PhaseChanged) and event.phase in _TURNS_OF_DAY:
            self.day_turned = True
            if event.phase is Phase.CLOSED:
                self._stale.update(self.ports)
        elif isinstance(event, NightEnded):
            self.day_turned = True
            self._stale.update(name for name, port in self.ports.items() if port.night)

    def _name(self, order: Order, name: str) -> None:
        if name not in self._named:  # a token that the FIX client made up
            name = self._names.get(order.id, name)
        self._order_ids[name], self._names[order.id] = order.id, name
