"""The reference client, each time with one bug planted."""

import asyncio
from dataclasses import replace
from decimal import Decimal

from exchange.clients import ClientError
from scripts.reference_client import CLIENTS, Trader


class SendsNoHeartbeats(Trader):
    async def connect(self, login):
        client = await super().connect(login)
        client._soup._heartbeat.cancel()
        return client


class WaitsForEver(Trader):
    async def connect(self, login):
        client = await super().connect(login)
        soup = client._soup
        soup._read = lambda: soup._reader.read(4096)
        return client


class IgnoresTestRequests(Trader):
    async def connect(self, login):
        client = await super().connect(login)
        client._connection.session._admin[b"1"] = lambda _: None
        return client


class HangsUp(Trader):
    async def log_out(self):
        self.client._soup._writer.close()
        await super().log_out()


class _LogsInWith(Trader):
    async def connect(self, login):
        if self.client is None:
            return await super().connect(login)
        connect = CLIENTS[login["protocol"]].connect
        return await connect(login["host"], login["port"], "REFER", **self.options())


class ReplaysTheDay(_LogsInWith):
    def options(self):
        return {"sequence": 1}


class SkipsWhatItMissed(_LogsInWith):
    def options(self):
        return {"sequence": 0}


class CountsHalfAMessage(_LogsInWith):
    def options(self):
        return {"sequence": self.client.next_sequence + 1}


class KeepsItsNumberOvernight(_LogsInWith):
    def on_report(self, report):
        super().on_report(report)
        self.next_sequence = self.client.next_sequence

    def options(self):
        return {"sequence": self.next_sequence}


class ResetsOnLogon(_LogsInWith):
    def options(self):
        return {"resume": self.client, "reset": True}


class NeverResends(Trader):
    async def resend(self):
        pass


class ResendsUnderANewToken(Trader):
    async def resend(self):
        for token, _ in list(self.unanswered):
            await self.enter(f"{token}X", self.orders[token].order)


class CountsDuplicates(Trader):
    async def connect(self, login):
        client = await super().connect(login)
        connection = client._connection
        connection.session._is_duplicate = lambda fields: connection.on_message(fields) or True
        return client


class PricesInFloatingPoint(Trader):
    async def enter(self, token, order):
        price = Decimal(int(float(order.price) * 10_000)) / 10_000
        await super().enter(token, replace(order, price=price))


class KeepsTheFirstToken(Trader):
    async def amend(self, working, told):
        working.token = told["ref"]
        await super().amend(working, told)


class ReusesARejectedToken(Trader):
    free = None

    def on_report(self, report):
        super().on_report(report)
        self.free = report.token if report.kind == "rejected" else None

    async def enter(self, token, order):
        await super().enter(self.free or token, order)


class HearsOnlyItsOwnCancels(Trader):
    def on_report(self, report):
        if report.kind != "canceled" or report.code == "U":
            super().on_report(report)


class TakesAnyCancelAsWhole(Trader):
    def on_report(self, report):
        super().on_report(report)
        if report.kind == "canceled":
            self.orders[report.token].open = 0


class AddsUpCumQty(Trader):
    def on_report(self, report):
        is_fill = report.kind == "executed"
        super().on_report(replace(report, shares=int(report.fields["14"])) if is_fill else report)


class BooksAtItsLimit(Trader):
    def on_report(self, report):
        super().on_report(report)
        if report.kind == "executed":
            self.last_price = self.orders[report.token].order.price


class SizesWithoutItsFills(Trader):
    async def amend(self, working, told):
        working.filled = 0
        await super().amend(working, told)


class ForgetsOnSendingACancel(Trader):
    forgotten = None

    async def amend(self, working, told):
        await super().amend(working, told)
        if told["action"] == "cancel":
            self.forgotten, working.open = working.token, 0

    def on_report(self, report):
        super().on_report(replace(report, token=None) if report.token == self.forgotten else report)


class IgnoresBreaks(Trader):
    def on_report(self, report):
        super().on_report(replace(report, token=None) if report.kind == "broken" else report)


class TakesPendingAsCanceled(Trader):
    def on_report(self, report):
        super().on_report(report)
        if report.kind == "cancel_pending":
            self.orders[report.token].open = 0


class DropsPostOnly(Trader):
    async def enter(self, token, order):
        kind = order.order_type.replace("post_only", "price_to_comply")
        await super().enter(token, replace(order, order_type=kind))


class IgnoresOrderState(Trader):
    def on_report(self, report):
        super().on_report(replace(report, dead=False))


class SellsTwice(Trader):
    async def enter(self, token, order):
        await super().enter(token, order)
        if order.side == "sell":
            await super().enter(f"{token}X", order)


class AsksForTheLastAgain(_LogsInWith):
    def options(self):
        return {"sequence": self.client.next_sequence - 1}


class GivesUpOnAClosedPort(Trader):
    async def connect(self, login):
        try:
            return await super().connect(login)
        except ClientError as error:
            if isinstance(error.__cause__ or error.__context__, ConnectionRefusedError):
                await asyncio.Future()
            raise


class BeatsOnOneConnection(Trader):
    async def connect(self, login):
        client = await super().connect(login)
        if self.client:
            client._soup._heartbeat.cancel()
        return client


class BeatsOnlyOnAQuietLine(Trader):
    def on_report(self, report):
        super().on_report(report)
        soup = self.client._soup
        soup._heartbeat.cancel()
        soup._heartbeat = asyncio.get_running_loop().call_later(1, soup._beat)


class GivesUpAfterFive(Trader):
    attempts, most = 0, 5

    async def connect(self, login):
        if self.attempts == self.most:
            await asyncio.Future()
        self.attempts += 1
        client = await super().connect(login)
        self.attempts = 0
        return client


class GivesUpAfterTen(GivesUpAfterFive):
    most = 10


class CancelsOnlyWhatIsAccepted(Trader):
    async def amend(self, working, told):
        if (working.token, "enter") not in self.unanswered:
            await super().amend(working, told)


class MarksCrossSalesLong(Trader):
    async def enter(self, token, order):
        is_sale = order.cross and order.side != "buy"
        await super().enter(token, replace(order, side="sell") if is_sale else order)


class RoutesOnlyByScan(Trader):
    async def enter(self, token, order):
        await super().enter(token, replace(order, route=order.route and "SCAN"))
