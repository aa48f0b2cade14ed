"""Gives the plain clients their socket, their timers and their instructions.

The plain clients use nothing of openbell, so they share no mistake with it.
"""

import asyncio
import json
import os
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

Told = dict[str, Any]

PAUSE_S = 0.03
SILENCE_S = 5


class Link(ABC):
    handled = 0  # the number of the last report
    logged_in = False

    def __init__(self) -> None:
        self.writer: asyncio.StreamWriter | None = None
        self.tasks: list[asyncio.Task[None]] = []
        self.changed = asyncio.Event()

    @abstractmethod
    def begin_day(self) -> None: ...

    @abstractmethod
    def on_connect(self) -> None: ...

    @abstractmethod
    def on_data(self, data: bytes) -> None: ...

    @abstractmethod
    def send_heartbeat(self) -> None: ...

    @abstractmethod
    def send_logout(self) -> None: ...

    @abstractmethod
    def trade(self, told: Told) -> None: ...

    def write(self, data: bytes) -> None:
        if self.writer and not self.writer.is_closing():
            self.writer.write(data)

    async def obey(self, told: Told) -> None:
        if told["action"] in ("logout", "reset", "done"):
            await self.stop()
        elif told["action"] == "login":
            if told["new_day"]:
                await self.stop()
                self.begin_day()
            if not self.tasks:
                work = self.stay_connected(told["host"], told["port"]), self.beat()
                self.tasks = [asyncio.create_task(each) for each in work]
        else:
            await self.until(lambda: self.logged_in and self.handled >= told["after_message"])
            self.trade(told)

    async def until(self, ready: Callable[[], bool]) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(SILENCE_S):
                while not ready():
                    self.changed.clear()
                    await self.changed.wait()

    async def stop(self) -> None:
        if self.logged_in:
            self.send_logout()
            await self.until(lambda: not self.logged_in)
        for task in self.tasks:
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        self.tasks = []

    async def stay_connected(self, host: str, port: int) -> None:
        while True:
            with suppress(OSError):
                reader, self.writer = await asyncio.open_connection(host, port)
                try:
                    self.on_connect()
                    while data := await read(reader):
                        self.on_data(data)
                        self.changed.set()
                finally:
                    self.writer.close()
                    self.logged_in = False
                    self.changed.set()
            await asyncio.sleep(PAUSE_S)

    async def beat(self) -> None:
        while True:
            await asyncio.sleep(1)
            if self.logged_in:
                self.send_heartbeat()


async def read(reader: asyncio.StreamReader) -> bytes:
    async with asyncio.timeout(SILENCE_S):  # `wait_for` can swallow a cancellation
        return await reader.read(65_536)


async def fetch(after: int) -> Told:
    url = f"{os.environ['OPENBELL_CERTIFY_URL']}/instruction?after={after}"
    headers = {"Authorization": f"Bearer {os.environ.get('OPENBELL_CERTIFY_TOKEN')}"}

    def ask() -> bytes:
        with build_opener(ProxyHandler({})).open(Request(url, headers=headers)) as answer:
            return bytes(answer.read())

    while not (body := await asyncio.to_thread(ask)):
        pass
    return dict(json.loads(body))


async def serve(new: Callable[[], Link], get: Callable[[int], Awaitable[Told]] = fetch) -> None:
    client, told = new(), Told(id=0, action="")
    try:
        while told["action"] != "done":
            told = await get(told["id"])
            await client.obey(told)
            if told["action"] == "reset":
                client = new()
    finally:
        for task in client.tasks:
            task.cancel()
