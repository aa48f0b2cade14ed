"""An exchange in this process, with a desk on every port, that can be restarted as if killed."""

import asyncio
import shutil
from contextlib import suppress
from random import Random

from exchange.core.commands import Halt, Resume
from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS
from exchange.server import Exchange
from exchange.settings import Settings
from tests.support.mixed_load import ORDER_PORTS, PORTS, VENUES, Load, new_desks

SYMBOLS = [{"symbol": symbol, "previous_close": "11.00"} for symbol in ("ZVZZT", "ZWZZT")]
CLOCK = {"start": "2019-11-01 09:20:00", "speed": 0, "schedule": "nasdaq"}  # a Friday


def settings_for(folder, **changes):
    data = {"folder": str(folder)} if folder else {}
    given = {"ports": PORTS, "symbols": SYMBOLS, "venues": VENUES, "clock": CLOCK, "data": data}
    return Settings(**given | {"control": {"port": 0}} | changes)


class Floor:
    """With no folder, a restart only ends the connections: it shows what should have happened."""

    def __init__(self, folder=None, seed=0, **settings):
        self.folder, self.settings = folder, settings
        self.rng = Random(seed)
        self.load, self.desks = Load(self.rng), new_desks()
        self.outcomes = []  # of the operator's acts
        self.read = self.written = 0

    async def __aenter__(self):
        settings = settings_for(self.folder, **self.settings)
        self.exchange = await Exchange(settings, control=False).__aenter__()
        self.exchange.services.taps.append(self._tap)
        return self

    async def __aexit__(self, *error):
        await self.hang_up()
        await self.exchange.__aexit__()

    async def restart(self):
        """From the files as they are at this moment, with every desk still connected."""
        if self.folder is None:
            await self.hang_up()
            return
        self.folder = shutil.copytree(self.folder, f"{self.folder}+")
        await self.__aexit__()
        await self.__aenter__()

    async def hang_up(self):
        for desk in self.desks.values():
            if desk.transport is not None:
                desk.transport.close()
        await self.until(lambda: not self.exchange.services.logins.connections)

    async def send(self, port, request):
        await self.connect(port)
        self.desks[port].send(request)
        await self.settle()

    async def connect(self, port):
        if self.desks[port].transport is None:
            await self.desks[port].connect(self.exchange.ports, replay=20)
            await self.settle()

    async def step(self):
        rng = self.rng
        if rng.random() < 0.75:
            port = rng.choice(ORDER_PORTS)
            await self.send(port, self.load.request(port))
        elif rng.random() < 0.15:
            await self.connect(rng.choice(["itch", "drop-copy"]))
        else:
            await self._operate()

    async def _operate(self):
        state = self.exchange.sequencer.engine.state
        acts, day = [self._quote, self._travel] * 5 + [self._break] * 2 + [self._halt], state.day
        self.outcomes.append("refused")
        with suppress(ValueError):
            self.rng.choice(acts)()
            self.outcomes[-1] = "done"
        await self.settle()
        for desk in self.desks.values() if state.day != day else ():
            desk.begin_session()  # one that was away has not heard

    async def settle(self):
        desks, logins = self.desks.values(), self.exchange.services.logins

        def is_quiet():
            out, into = sum(it.bytes_out for it in desks), sum(it.bytes_in for it in desks)
            connected = sum(it.transport is not None for it in desks)
            return (out, into, connected) == (self.read, self.written, len(logins.connections))

        await self.until(is_quiet)

    async def until(self, holds):
        async with asyncio.timeout(10):
            turns = 0
            while turns < 3:  # a replay goes on in a later turn
                turns = turns + 1 if holds() and not self.exchange.sequencer.is_busy else 0
                await asyncio.sleep(0)

    def _tap(self, _connection, from_client, data):
        self.read += len(data) * from_client
        self.written += len(data) * (not from_client)

    def _quote(self):
        bid = 100 * (1100 - self.rng.randint(0, 4))
        quote = AwayQuote(bid, bid + 100 * self.rng.randint(1, 6), 300, 300)
        self.exchange.set_away_quote("ZVZZT", self.rng.choice(["XBOS", "XNYS", "XNYS"]), quote)

    def _break(self):
        last = self.exchange.sequencer.engine.state.match_number
        self.exchange.break_trade(max(last - self.rng.randrange(12), 1))

    def _halt(self):
        halted = self.exchange.sequencer.engine.books["ZVZZT"].halted
        self.exchange.operate(lambda now: (Resume if halted else Halt)(now, "ZVZZT"))

    def _travel(self):
        sequencer = self.exchange.sequencer
        day, now = sequencer.engine.state.day, sequencer.now
        to = now + self.rng.choice([10, 50, 50, 2000]) * 1_000_000
        in_market_hours = day is None or day.open <= now < day.closing_cut_off
        if day is not None and self.rng.random() < (0.1 if in_market_hours else 0.6):
            moments = day.start, day.open - 3 * SECOND_NS, day.open, day.close - 3 * SECOND_NS
            to = min(it for it in (*moments, day.close, day.end) if it > now)
        self.exchange.advance_clock(to - now)
        if (day := sequencer.engine.state.day) is not None:
            self.load.cross = "O" if to < day.open else "C"
