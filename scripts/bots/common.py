"""What the example bots share: flags, a position, and a clean exit."""

import argparse
import asyncio
import signal
import sys
from collections.abc import Awaitable, Callable
from contextlib import suppress
from decimal import Decimal
from secrets import token_hex

from exchange.clients import Client, ClientError, NotEncodableError, Order, Report, ReportKind
from protocols.fix.codes import END_OF_DAY

Flags = argparse.Namespace

RECONNECT_TRIES = 40
RECONNECT_PAUSE_S = 0.25


def new_parser(description: str | None, port: int, username: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--host", default="127.0.0.1", help="of the exchange")
    add("--port", type=tcp_port, default=port, help="for orders")
    add("--username", default=username, help="the login")
    add("--symbol", type=str.upper, default="ZVZZT", help="what to trade")
    add("--shares", type=share_count, default=100, help="in each order")
    add("--interval", type=seconds, default=1.0, help="seconds between decisions")
    return parser


def _within(
    convert: Callable[[str], float | Decimal], least: str, most: str
) -> Callable[..., object]:
    def read(text: str) -> object:
        with suppress(ValueError, ArithmeticError):
            if convert(least) <= (value := convert(text)) <= convert(most):
                return value
        raise argparse.ArgumentTypeError(f"must be a number from {least} to {most}, not {text!a}")

    return read


tcp_port = _within(int, "1", "65535")
share_count = _within(int, "1", "999999")
seconds = _within(float, "0.001", "3600")
dollars = _within(Decimal, "1", "100000")


class Trader:
    """One account's open orders and position. It prints each fill.

    After End of Day it joins the next session with `rejoin`, if that is given.
    """

    def __init__(self, client: Client, rejoin: Callable[[], Awaitable[Client]] | None = None):
        self.client, self._rejoin = client, rejoin
        self.reconnect: Callable[[], Awaitable[Client]] | None = None  # after a failure
        self._unanswered: dict[str, Order] = {}
        self.leaves: dict[str, int] = {}  # of each open order, by token
        self.position = 0
        self._cash = Decimal(0)
        self._signs: dict[str, int] = {}

    def side(self, sign: int, shares: int) -> str:
        """Return the side for a sign: 1 buys and -1 sells. Selling more than is held is short."""
        return "buy" if sign > 0 else "sell" if self.position >= shares else "sell_short"

    async def enter(self, order: Order) -> str:
        token = token_hex(7)  # a token is spent for the day, even if the bot is restarted
        with suppress(ClientError):  # `receive` tells the day's end from a failure
            await self.client.enter(token, order)
        self._unanswered[token] = order
        self.leaves[token], self._signs[token] = order.shares, 1 if order.side == "buy" else -1
        return token

    async def cancel(self, token: str) -> None:
        with suppress(ClientError):  # as in `enter`
            await self.client.cancel(token)

    async def receive(self) -> Report:
        report = await self._next_report()
        if report.token is None and report.code == "E" and self._rejoin is not None:
            await self.client.close()
            self.client = await self._rejoin()
            while self._unanswered:  # they were sent too late for the old session
                lost, _ = self._unanswered.popitem()
                del self.leaves[lost], self._signs[lost]
            say("joined the next session")
        if (token := report.token) is None or token not in self.leaves:
            return report
        self._unanswered.pop(token, None)
        if report.kind == "executed" and report.shares and report.price:
            self._on_fill(token, report.shares, report.price, report.code)
        elif report.kind in ("rejected", "canceled") or report.dead:
            if report.kind == "rejected":
                say(f"rejected with code {report.code}")
            self.leaves[token] = 0
        if not self.leaves[token]:
            del self.leaves[token], self._signs[token]
        return report

    async def _next_report(self) -> Report:
        while True:
            try:
                return await self.client.receive()
            except ClientError as error:
                if self._rejoin is not None and END_OF_DAY in str(error):
                    return Report(ReportKind.SYSTEM_EVENT, code="E")  # on FIX it is only a Logout
                if self.reconnect is None:
                    raise
                say(f"reconnecting: {error}")
                await self._resume(self.reconnect)

    async def _resume(self, reconnect: Callable[[], Awaitable[Client]]) -> None:
        """Log in again, and send again the orders that may have been lost. A copy is ignored."""
        await self.client.close()
        for tries_left in reversed(range(RECONNECT_TRIES)):
            await asyncio.sleep(RECONNECT_PAUSE_S)
            try:
                self.client = await reconnect()
                break
            except ClientError:
                if not tries_left:
                    raise
        with suppress(ClientError):  # as in `enter`
            for token, order in list(self._unanswered.items()):
                await self.client.enter(token, order)

    async def until_done(self) -> None:
        while self.leaves:
            await self.receive()

    async def cancel_all(self) -> None:
        """Cancel all open orders, and log out. One locked into a cross cannot be waited for."""
        self.reconnect = None
        with suppress(ClientError, TimeoutError):
            async with asyncio.timeout(2):
                for token in list(self.leaves):
                    await self.client.cancel(token)
                await self.until_done()
        await self.client.close()
        say(f"stopped with position {self.position} and {len(self.leaves)} orders open")

    def _on_fill(self, token: str, shares: int, price: Decimal, flag: str | None) -> None:
        sign = self._signs[token]
        self.leaves[token] -= shares
        self.position += sign * shares
        self._cash -= sign * shares * price
        say(
            f"{'bought' if sign > 0 else 'sold'} {shares} at {price}, liquidity {flag}; "
            f"position {self.position}, profit {self._cash + self.position * price:+.2f}"
        )


def say(text: str) -> None:
    print(text, flush=True)


def run(bot: Callable[[Flags], Awaitable[None]], flags: Flags) -> None:
    """Run a bot.

    Ctrl-C and SIGTERM cancel it, so that its `finally` blocks run, and exit with 0.
    """

    async def until_stopped() -> None:
        task, loop = asyncio.ensure_future(bot(flags)), asyncio.get_running_loop()
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(task.cancel))
        with suppress(asyncio.CancelledError):
            await task

    try:
        asyncio.run(until_stopped())
    except* (ClientError, NotEncodableError) as errors:
        print(f"error: {errors.exceptions[0]}", file=sys.stderr)
        sys.exit(1)
