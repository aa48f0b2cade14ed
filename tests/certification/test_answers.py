"""A client with each of these bugs in reading an answer, or in resending, fails its case."""

import asyncio
from dataclasses import replace

import pytest

from exchange.clients import ClientError
from scripts.reference_client import Trader
from tests.certification.bugs import assert_each_fails
from tests.support.certification import certify_directly, failures, verdicts


class IgnoresRejects(Trader):
    def on_report(self, report):
        if report.fields.get("35") != "3":
            super().on_report(report)


class IgnoresDoneForDay(Trader):
    def on_report(self, report):
        is_done = report.fields.get("39") == "3"
        super().on_report(replace(report, token=None) if is_done else report)


class CountsWhatItEntered(Trader):
    def on_report(self, report):
        if report.kind == "accepted":
            report = replace(report, shares=self.orders[report.token].order.shares)
        super().on_report(report)


class EchoesTheDisplay(Trader):
    def on_report(self, report):
        super().on_report(report)
        if report.fields.get("display") == "Z":
            send = self.client._send
            self.client._send = lambda layout, **values: send(layout, **values | {"display": "Z"})


class CancelsOnlyTheOldToken(Trader):
    async def amend(self, working, told):
        await super().amend(working, told)
        working.replacement = ""


class ResendsNoQuoteNorTradeNow(Trader):
    async def trade(self, told):
        await super().trade(told)
        if told["action"] in ("quote", "trade_now"):
            self.unanswered.clear()


class GivesUpWhenNotAuthorized(Trader):
    """The specification allows this."""

    async def connect(self, login):
        try:
            return await super().connect(login)
        except ClientError as error:
            if "not authorized" not in str(error):
                raise
            await self.on_not_authorized(login)
            raise

    async def on_not_authorized(self, login):
        self.session = None
        raise asyncio.CancelledError


class StartsOverWhenNotAuthorized(GivesUpWhenNotAuthorized):
    async def on_not_authorized(self, login):
        self.client = None


class HammersWhenNotAuthorized(GivesUpWhenNotAuthorized):
    async def on_not_authorized(self, login):
        await self.connect(login)


class RefusesASkip(Trader):
    async def connect(self, login):
        client = await super().connect(login)
        if self.client and client.next_sequence != self.client.next_sequence:
            await client.close()
            raise ClientError("messages are missing")
        return client


# The client, its protocol, the case, and words from what the report says.
BUGS = [
    (IgnoresRejects, "flite-fix", 319, "the 0 that 319B has open); got shares 700"),
    (IgnoresDoneForDay, "flite-fix", 712, "the 0 that 712A has open); got shares 510"),
    (CountsWhatItEntered, "ouch50", 320, "the 360 that 320A has open); got shares 340"),
    (EchoesTheDisplay, "ouch42", 321, "a request that the exchange acts on, not Replace Order"),
    (StartsOverWhenNotAuthorized, "qix", 224, "shares 440 (all that is held); got shares 630"),
]
# These fail by sending nothing, so they take a step's time.
SILENT_BUGS = [
    (CancelsOnlyTheOldToken, "ouch42", 226, "got an order that is still open"),
    (ResendsNoQuoteNorTradeNow, "qix", 603, "Quote was lost"),
    (ResendsNoQuoteNorTradeNow, "flite", 537, "Trade Now was lost"),
]


@pytest.mark.parametrize(("trader", "protocol", "number", "words"), BUGS)
async def test_a_bug_fails_its_case(trader, protocol, number, words):
    await assert_each_fails([(trader, protocol, number, words)])


async def test_a_silent_bug_fails_its_case():
    await assert_each_fails(SILENT_BUGS, step_timeout_s=1)


async def test_a_client_may_give_up_when_it_is_not_authorized():
    outcome, _ = await certify_directly("rash", {224}, GivesUpWhenNotAuthorized)
    assert verdicts(outcome) == {224: "passed"}, failures(outcome)


async def test_a_client_may_not_try_again_with_no_pause(monkeypatch):
    monkeypatch.setattr("exchange.certification.cases.logins._HAMMERING_S", 10)
    outcome, _ = await certify_directly("rash", {224}, HammersWhenNotAuthorized)
    assert "a pause of 20 ms or more" in failures(outcome)[224]


async def test_a_client_that_refuses_a_number_it_did_not_ask_for_is_not_failed():
    outcome, _ = await certify_directly("ouch42", {713}, RefusesASkip)
    assert verdicts(outcome) == {713: "unproven"}, failures(outcome)
