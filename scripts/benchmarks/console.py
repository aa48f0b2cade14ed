"""What the console costs the exchange, in CPU time. Needs `chromium` and playwright."""

import asyncio
import os
import shutil
from collections.abc import Callable
from statistics import median
from time import perf_counter, thread_time

from playwright.async_api import async_playwright

from exchange.clients import Order, OuchClient
from exchange.control.console import routes
from exchange.core.commands import Enter
from exchange.core.events import AnyEvent
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.terms import Side, Terms
from exchange.server import Exchange
from exchange.settings import Settings

RUN_S = 10
BURST = 60  # messages
RESTING = 1_000_000


def new_exchange(symbols: int, activity: str) -> Exchange:
    names = ["ZVZZT", *(f"S{number}" for number in range(1, symbols))]
    listed = [{"symbol": name, "previous_close": "11.00"} for name in names]
    listed[0]["activity"] = activity
    ports = [{"name": "ouch42", "protocol": "ouch42", "port": 0}]
    given = {"symbols": listed, "ports": ports, "control": {"port": 0}}
    return Exchange(Settings.model_validate(given | {"limits": {"open_orders": RESTING}}))


class Timed:
    """Times each call of a function.

    A call is too short for the CPU clock, so a median keeps other processes out of it.
    """

    def __init__(self, record: Callable[[list[AnyEvent]], None]) -> None:
        self.record, self.events = record, 0
        self.each_event_s: list[float] = []

    def __call__(self, batch: list[AnyEvent]) -> None:
        began = perf_counter()
        self.record(batch)
        self.each_event_s.append((perf_counter() - began) / len(batch))
        self.events += len(batch)


async def trade(exchange: Exchange, name: str, bursts: int, pause_s: float) -> None:
    """Send bursts of messages.

    Of every six messages, four are orders and two are cancels; two of the orders trade.
    """
    buy, sell = Order("buy", 100, "S1", "11.00"), Order("sell", 100, "S1", "11.00")
    async with await OuchClient.connect("127.0.0.1", exchange.ports["ouch42"], name) as client:
        await client.receive()
        for burst in range(bursts):
            for each in range(BURST // 6):
                a, b, c, d = (f"{letter}{burst}-{each}" for letter in "ABCD")
                for token, order in (a, buy), (b, buy), (c, buy), (d, sell):
                    await client.enter(token, order)
                await client.cancel(b)
                await client.cancel(c)
            for _ in range(BURST // 6 * 8):
                await client.receive()
            await asyncio.sleep(pause_s)


async def recording() -> None:
    async with new_exchange(2, "none") as exchange:
        after_batch = exchange.sequencer._after_batch
        tally = after_batch[after_batch.index(exchange.statistics.record)] = Timed(
            exchange.statistics.record
        )
        await trade(exchange, "BOT", 1000, 0)
        spent_s = median(tally.each_event_s) * tally.events
        print(f"counting: {spent_s / (1000 * BURST) * 1e6:.2f} us a message")
        connection = type("Connection", (), {"port": exchange.settings.ports[0], "login": ""})()
        tap, data, began = exchange.traffic.tap, bytes(52), thread_time()
        for _ in range(200_000):
            tap(connection, True, data)
        print(f"keeping traffic: {(thread_time() - began) * 5:.2f} us a read or write")


async def share(exchange: Exchange, name: str) -> float:
    began = thread_time()
    await asyncio.gather(trade(exchange, name, RUN_S * 5, 0.18), asyncio.sleep(RUN_S))
    return (thread_time() - began) / RUN_S


async def browser() -> None:
    async with new_exchange(2, "busy") as exchange, async_playwright() as driver:
        print(f"busy market and a client, no browser: {await share(exchange, 'A'):.1%} of a core")
        chromium = await driver.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=["--disable-gpu", "--disable-background-networking"],
            chromium_sandbox=os.geteuid() != 0,
        )
        page = await chromium.new_page()
        await page.goto(f"http://127.0.0.1:{exchange.control_port}/")
        await page.wait_for_selector(".message")
        print(f"the same with the console open: {await share(exchange, 'B'):.1%} of a core")
        await chromium.close()


async def snapshots() -> None:
    account, terms = Account("BOT", "ouch42", Policy(Protocol.OUCH)), Terms()
    async with new_exchange(8000, "none") as exchange:
        sequencer = exchange.sequencer
        sequencer.route_to_account(account, {})
        for total in 1000, RESTING:
            for number in range(len(sequencer.engine.orders), total):
                side, sign = (Side.BUY, -1) if number % 2 else (Side.SELL, 1)
                price = 110_000 + sign * 100 * (1 + number // 2 % 40)
                asked = b"%d" % number, "ZVZZT", side, 100, price, terms, "FIRM"
                sequencer.submit(Enter(sequencer.now, account, *asked))
                sequencer.commit()
            began = thread_time()
            for _ in range(100):
                await routes.snapshot(exchange, "ZVZZT")
            spent_ms, orders = (thread_time() - began) * 10, len(sequencer.engine.orders)
            print(f"a snapshot, 8,000 symbols and {orders:,} orders: {spent_ms:.2f} ms")


async def main() -> None:
    await recording()
    await browser()
    await snapshots()


if __name__ == "__main__":
    asyncio.run(main())
