"""What background activity costs, and how long a jump takes."""

import asyncio
from time import perf_counter, process_time

from exchange.core.terms import SECOND_NS
from exchange.server import Exchange
from exchange.settings import Settings

RUN_S = 10


def exchange_with(activity: str, speed: int) -> Exchange:
    symbols = [
        {"symbol": symbol, "previous_close": "11.00", "activity": activity}
        for symbol in ("ZVZZT", "ZWZZT")
    ]
    clock = {"start": "2019-09-03 10:00:00", "speed": speed}
    ports = [{"name": "itch", "protocol": "itch", "port": 0}]
    given = {"symbols": symbols, "clock": clock, "ports": ports}
    return Exchange(Settings.model_validate(given), control=False)


def sent(exchange: Exchange) -> int:
    assert exchange.feed is not None
    return len(exchange.feed.stream.messages)


async def cost(activity: str) -> None:
    async with exchange_with(activity, speed=1) as exchange:
        began, before = process_time(), sent(exchange)
        await asyncio.sleep(RUN_S)
        share, rate = (process_time() - began) / RUN_S, (sent(exchange) - before) / RUN_S
        print(f"{activity}: {share:.1%} of a core, {rate:.0f} ITCH messages a second")


async def jump(hours: int) -> None:
    async with exchange_with("calm", speed=0) as exchange:
        began = perf_counter()
        exchange.advance_clock(hours * 3600 * SECOND_NS)
        print(f"a jump of {hours} hours: {perf_counter() - began:.2f} s")


async def main() -> None:
    await cost("calm")
    await cost("busy")
    await jump(6)
    await jump(24 * 365)


if __name__ == "__main__":
    asyncio.run(main())
