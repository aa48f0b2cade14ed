"""A client that passes `openbell certify` on every protocol. docs/certification.md explains it.

openbell certify --protocol ouch42 --report report --run "python scripts/reference_client.py"
"""

import asyncio
import json
import os
from collections import Counter
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Any
from urllib.request import ProxyHandler, build_opener

from exchange import clients
from exchange.clients import ClientError, Order, QuoteSide, Report
from protocols import ouch50

Instruction = dict[str, Any]
Send = Callable[[], Awaitable[None]]

CLIENTS: dict[str, Any] = {
    "ouch42": clients.OuchClient,
    "ouch50": clients.Ouch50Client,
    "rash": clients.RashClient,
    "flite": clients.FliteClient,
    "qix": clients.QixClient,
    "fix": clients.FixClient,
    "flite-fix": clients.FliteFixClient,
}
# The request that each report answers. An order's other requests may still be on their way.
ANSWERS = {
    "accepted": "enter",
    "replaced": "replace",
    "rejected": "replace",
    "modified": "modify",
    "trade_now": "trade_now",
    "cancel_pending": "cancel",
    "cancel_rejected": "reduce",
}


@dataclass
class Working:
    """One order, through all its replaces."""

    order: Order
    token: str
    open: int
    filled: int = 0
    prevented: int = 0  # by self-match prevention; an OUCH replace counts them
    replacement: str = ""  # the token of a replace that is unanswered
    marking: str = ""  # the side that the latest modify asked for


class Trader:
    """A session that reconnects by itself, and what it knows of its orders and position."""

    def __init__(self) -> None:
        self.client: Any = None
        self.session: asyncio.Task[None] | None = None
        self.connected = False
        self.fix_number = 0  # of the last report
        self.time_ns = 0
        self.orders: dict[str, Working] = {}  # by every token that each has had
        self.unanswered: dict[tuple[str, str], Send] = {}  # by token and action, oldest first
        self.fills: dict[object, int] = {}  # what each did to the position
        self.positions: Counter[str] = Counter()  # by symbol
        self.last_price: Decimal | None = None

    async def stay_connected(self, login: Instruction) -> None:
        while True:
            with suppress(ClientError):
                self.client = await self.connect(login)
                self.connected = True
                await self.resend()
                while True:
                    self.on_report(await self.client.receive())
            self.connected = False
            await asyncio.sleep(0.05)

    async def connect(self, login: Instruction) -> Any:
        """Log in, carrying on from the last client, which knows if the day's session has ended."""
        old, protocol = self.client, login["protocol"]
        if old and not (self.is_fix or old.session):  # it has ended, and its requests with it
            self.unanswered.clear()
        options: dict[str, Any] = {"resume": old} if protocol == "ouch50" else {}
        options |= {"version": login["version"]} if protocol == "rash" else {}
        if "fix" in protocol:
            options = {"resume": old, "reset": False, "heartbeat_s": login["heartbeat_s"]}
            options |= {"now": lambda: self.time_ns} if protocol == "fix" else {}
        elif old:
            options |= {"session": old.session, "sequence": old.next_sequence}
        return await CLIENTS[protocol].connect(login["host"], login["port"], "REFER", **options)

    @property
    def is_fix(self) -> bool:
        return not hasattr(self.client, "next_sequence")

    @property
    def handled(self) -> int:
        return self.fix_number if self.is_fix else int(self.client.next_sequence) - 1

    async def resend(self) -> None:
        """Resend unanswered requests under the same tokens, so that nothing is done twice.

        A FIX session does this itself.
        """
        for (token, _), send in list(self.unanswered.items()):
            if self.orders[token].open and not self.is_fix:
                await send()

    def on_report(self, report: Report) -> None:
        self.fix_number = int(str(report.fields.get("34", 0)))
        if report.token is None or (working := self.orders.get(report.token)) is None:
            return
        shares = report.shares or 0
        if report.fields.get("97") == "Y" and report.fields["17"] in self.fills:
            return  # PossResend, of a fill that it has had
        is_asked_for = report.kind == "canceled" and report.code == "U"
        answered = "reduce" if is_asked_for else ANSWERS.get(report.kind, "")
        self.unanswered.pop((report.token, answered), None)
        if report.kind in ("replaced", "rejected", "cancel_rejected"):
            working.replacement = ""
        if report.kind == "rejected" and report.token != working.token:
            return  # it was a replace, and the order stays as it was
        if report.kind == "modified":
            working.order = replace(working.order, side=working.marking or working.order.side)
        if report.kind in ("accepted", "replaced", "modified", "rejected"):
            working.token, working.open = report.token, 0 if report.dead else shares
        elif report.kind == "canceled":
            working.open -= shares
            working.prevented += shares if report.code == "Q" and not self.is_fix else 0
        elif report.kind == "executed":
            working.open, working.filled = working.open - shares, working.filled + shares
            bought = shares if working.order.side == "buy" else -shares
            self.fills[report.fields.get("match_number") or report.fields["17"]] = bought
            self.positions[working.order.symbol] += bought
            self.last_price = report.price
        elif report.kind == "broken":
            match = report.fields.get("match_number") or report.fields["19"]
            self.positions[working.order.symbol] -= self.fills[match]
            working.filled -= shares if self.is_fix else 0  # as CumQty falls
        if not working.open:
            for request in [it for it in self.unanswered if self.orders[it[0]] is working]:
                del self.unanswered[request]

    async def obey(self, told: Instruction) -> None:
        self.time_ns = int(datetime.fromisoformat(told["exchange_time"]).timestamp()) * 10**9
        if told["action"] == "login":
            if told["new_day"] and not self.connected and getattr(self.client, "session", ""):
                await self.log_out()  # it has missed the end of yesterday's Soup session
                self.client = None
                self.unanswered.clear()
            self.session = self.session or asyncio.create_task(self.stay_connected(told))
        elif told["action"] in ("logout", "reset", "done"):
            await self.log_out()
        else:
            await self.catch_up(told["after_message"])
            await self.trade(told)

    async def catch_up(self, number: int) -> None:
        """Wait for the reports that came before an instruction, since it can overtake them."""
        for _ in range(1000):
            if self.connected and self.handled >= number:
                return
            await asyncio.sleep(0.005)
        raise TimeoutError(f"message {number} has not come")

    async def log_out(self) -> None:
        if self.session:
            self.session.cancel()
            await asyncio.wait([self.session])
        if self.client:
            await self.client.close()
        self.session, self.connected = None, False

    async def trade(self, told: Instruction) -> None:
        ref = told["ref"]
        match told["action"]:
            case "enter":
                await self.enter(ref, Order(**told["order"]))
            case "top_up":
                shares = told["total_shares"] - self.orders[told["of"]].open
                await self.enter(ref, Order(shares=shares, **told["order"]))
            case "sell_position":
                order = Order(shares=self.positions[told["order"]["symbol"]], **told["order"])
                await self.enter(ref, replace(order, price=order.price or self.last_price))
            case "quote":
                sides = [told[name] and QuoteSide(**told[name]) for name in ("bid", "offer")]
                for suffix, side in ((".B", "buy"), (".S", "sell")):
                    self.orders[ref + suffix] = Working(Order(side, 0, told["symbol"]), ref, 0)
                # The Quote itself counts as open until it is answered, so that it is resent.
                self.orders[ref] = Working(Order("buy", 0, told["symbol"]), ref, 1)
                await self.send(
                    ref, "enter", lambda: self.client.quote(ref, told["symbol"], *sides)
                )
            case "mass_cancel" | "disable" | "enable":
                await self.ask_for_firm(told)
            case _:
                await self.amend(self.orders[ref], told)

    async def ask_for_firm(self, told: Instruction) -> None:
        """Send an OUCH 5.0 request that the Python client has no method for."""
        if self.is_fix:
            raise ValueError("the Python client has no Purge; scripts/plain/fix.py has")
        numbering = self.client._numbering
        fields = {"user_ref_num": numbering.next_number, "firm": told["firm"]}
        fields |= {"symbol": told["symbol"]} if told["symbol"] else {}
        numbering.next_number += 1
        await self.client._send(getattr(ouch50, told["action"].upper()), **fields)

    async def enter(self, token: str, order: Order) -> None:
        self.orders[token] = Working(order, token, order.shares)
        await self.send(token, "enter", lambda: self.client.enter(token, order))

    async def amend(self, working: Working, told: Instruction) -> None:
        token, size = working.token, working.filled + told.get("open_shares", working.open)
        match told["action"]:
            case "cancel":
                await self.send(token, "cancel", lambda: self.client.cancel(token))
                if latest := working.replacement:  # the order will have one token or the other
                    await self.send(latest, "cancel", lambda: self.client.cancel(latest))
            case "reduce":
                await self.send(token, "reduce", lambda: self.client.cancel(token, size))
            case "modify":
                side = working.marking = told["side"]
                await self.send(token, "modify", lambda: self.client.modify(token, side, size))
            case "trade_now":
                await self.send(token, "trade_now", lambda: self.client.trade_now(token))
            case "replace":
                size += working.prevented
                new, order = (
                    f"R{told['id']}",
                    replace(working.order, shares=size, price=told["price"]),
                )
                self.orders[new], working.replacement = working, new
                await self.send(new, "replace", lambda: self.client.replace(token, new, order))

    async def send(self, token: str, action: str, send: Send) -> None:
        self.unanswered[token, action] = send
        await send()


def fetch(url: str, after: int) -> Instruction:
    """Fetch the next instruction. An empty answer means that there is none yet."""
    opener = build_opener(ProxyHandler({}))
    opener.addheaders = [("Authorization", f"Bearer {os.environ.get('OPENBELL_CERTIFY_TOKEN')}")]
    while True:
        with opener.open(f"{url}/instruction?after={after}") as answer:
            if body := answer.read():
                return dict(json.loads(body))


async def main(url: str, new_trader: Callable[[], Trader] = Trader) -> None:
    trader, told = new_trader(), dict[str, Any](id=0, action="")
    while told["action"] != "done":
        told = await asyncio.to_thread(fetch, url, told["id"])
        try:
            await trader.obey(told)
        except (ClientError, TimeoutError, ValueError) as error:  # that case fails; go on
            print(f"cannot obey {told['text']!r}: {error}")
        if told["action"] == "reset":
            trader = new_trader()


if __name__ == "__main__":
    asyncio.run(main(os.environ.get("OPENBELL_CERTIFY_URL", "http://127.0.0.1:9400")))
