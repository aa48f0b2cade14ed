"""Waiting for a client's next report about an order."""

import asyncio


async def next_report(client):
    async with asyncio.timeout(10):
        while (report := await client.receive()).kind == "system_event":
            pass
    return report


async def accepted(client, token, order):
    await client.enter(token, order)
    report = await next_report(client)
    assert (report.kind, report.token) == ("accepted", token)
    return report


async def until(condition):
    async with asyncio.timeout(10):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.002)
