"""A client fails if it mishandles one kind of report, a pair of requests, a quote or a new day."""

from dataclasses import replace
from decimal import Decimal

import pytest

from exchange.certification.cases.base import SOUP
from exchange.certification.reports.terminal import Terminal
from exchange.certification.results import Message
from exchange.clients import ClientError
from exchange.decoding.messages import MessageReader
from scripts.reference_client import Trader
from tests.certification.bugs import assert_each_fails
from tests.support.certification import all_cases, certify_directly, failures, verdicts


def ends_order_at(is_fatal):
    class EndsOrder(Trader):
        def on_report(self, report):
            super().on_report(report)
            if report.token in self.orders and is_fatal(report, self.orders[report.token].order):
                self.orders[report.token].open = 0

    return EndsOrder


def drops(is_dropped):
    class Drops(Trader):
        def on_report(self, report):
            super().on_report(replace(report, token=None) if is_dropped(report) else report)

    return Drops


def does_not_count(kind):
    class DoesNotCount(Trader):
        uncounted = 0

        def on_report(self, report):
            self.uncounted += report.kind == kind
            super().on_report(report)

        async def connect(self, login):
            if self.client and self.client.session:
                self.client._soup._session.next_sequence -= self.uncounted
            self.uncounted = 0
            return await super().connect(login)

    return DoesNotCount


class AssumesCancelOnDisconnect(Trader):
    async def resend(self):
        await super().resend()
        for working in self.orders.values():
            working.open = 0


class BooksTheAveragePrice(Trader):
    def on_report(self, report):
        super().on_report(replace(report, price=Decimal(report.fields.get("6", 0))))


class IgnoresPossResend(Trader):
    def on_report(self, report):
        super().on_report(replace(report, fields={**report.fields, "97": "N"}))


class ForgetsWhenRefused(Trader):
    async def connect(self, login):
        try:
            return await super().connect(login)
        except ClientError:
            self.unanswered.clear()
            raise


class DropsWhileAway(Trader):
    async def obey(self, told):
        if told["action"] != "cancel" or self.connected:
            await super().obey(told)


class ReducesFromTheEnteredSize(Trader):
    async def amend(self, working, told):
        if told["action"] == "reduce":
            told["open_shares"] -= working.order.shares - working.filled - working.open
        await super().amend(working, told)


class KeepsTheEnteredSide(Trader):
    async def amend(self, working, told):
        await super().amend(working, told)
        working.marking = ""


class KeepsOneQuote(Trader):
    async def trade(self, told):
        if told["action"] == "quote":
            self.orders.clear()
        await super().trade(told)


class ForgetsTheQuoteAtAReject(Trader):
    def on_report(self, report):
        super().on_report(report)
        if report.kind == "rejected":
            self.orders = {token: it for token, it in self.orders.items() if token[-2:] != ".S"}


class SendsTheCode(Trader):
    async def enter(self, token, order):
        if order.lifetime_s == 6:  # which FLITE reads as system hours
            order = replace(order, lifetime_s=0, time_in_force="system_hours")
        await super().enter(token, order)


class ResendsYesterdaysOrder(Trader):
    async def connect(self, login):
        kept = dict(self.unanswered)
        try:
            return await super().connect(login)
        finally:
            self.unanswered = kept


class NamesNoSession(Trader):
    async def connect(self, login):
        if self.client:
            self.client._soup._session.name = ""
        return await super().connect(login)


class ChecksTheSessionsName(NamesNoSession):
    """SoupBinTCP allows this."""

    async def connect(self, login):
        name = self.client and self.client.session
        client = await super().connect(login)
        if name and client.session != name:
            await client.close()
            self.client = None
            return await super().connect(login)
        return client


def is_resent(report):
    return report.fields.get("43") == "Y"


# The client, its protocol, the case, and words from what the report says.
BUGS = [
    (AssumesCancelOnDisconnect, "flite-fix", 207, "the 200 that 207C has open); got shares 1000"),
    (
        drops(lambda it: it.shares == 80),
        "flite-fix",
        208,
        "the 290 that 208A has open); got shares 630",
    ),
    (IgnoresPossResend, "flite-fix", 218, "the 540 that 218A has open); got shares 720"),
    (drops(lambda it: "97" in it.fields), "fix", 218, "390 (all that is held); got shares 260"),
    (drops(lambda it: is_resent(it) and it.kind == "broken"), "fix", 227, "50 (all that is held)"),
    (AssumesCancelOnDisconnect, "fix", 228, "the 300 that 228B has open); got shares 1000"),
    (BooksTheAveragePrice, "flite-fix", 402, "price 11.02; got price 11.01"),
    (ends_order_at(lambda _, order: order.cross), "flite-fix", 432, "the 300 that 432F has open"),
    (ends_order_at(lambda it, _: it.kind == "cancel_rejected"), "flite-fix", 432, "the 600 that"),
    (does_not_count("priority_updated"), "ouch42", 432, "the 387 that"),
    (ReducesFromTheEnteredSize, "qix", 433, "expected shares 380; got shares 270"),
    (KeepsTheEnteredSide, "flite-fix", 434, "side sell_short_exempt; got side sell_short"),
    (SendsTheCode, "flite-fix", 538, "an order with a lifetime, or none"),
    (drops(lambda it: it.kind == "broken"), "qix", 604, "430 (all that is held); got shares 480"),
    (ForgetsTheQuoteAtAReject, "qix", 606, "330 (all that is held); got shares 450"),
    (does_not_count("cancel_pending"), "ouch42", 704, "the 387 that 704E has open"),
    (ResendsYesterdaysOrder, "rash", 714, "got price 10.98, shares 300"),
    (KeepsOneQuote, "qix", 605, "shares 310 (all that is held); got shares none"),
]
# These fail by sending nothing, so they take a step's time.
SILENT_BUGS = [
    (ForgetsWhenRefused, "ouch42", 207, "an order that is still open"),
    (ForgetsWhenRefused, "qix", 211, "an order that is still open"),
    (DropsWhileAway, "rash", 230, "an order that is still open"),
    (NamesNoSession, "ouch42", 715, "to notice that the session is new"),
]


@pytest.mark.parametrize(("trader", "protocol", "number", "words"), BUGS)
async def test_a_bug_fails_its_case(trader, protocol, number, words):
    await assert_each_fails([(trader, protocol, number, words)])


async def test_a_silent_bug_fails_its_case():
    await assert_each_fails(SILENT_BUGS, step_timeout_s=1)


async def test_a_client_may_name_no_session_if_it_checks_the_one_that_it_gets():
    outcome, _ = await certify_directly("ouch42", {715}, ChecksTheSessionsName)
    assert verdicts(outcome) == {715: "passed"}, failures(outcome)


@pytest.mark.parametrize("protocol", SOUP)
async def test_every_layout_is_sent_in_a_case_that_proves_the_count(protocol):
    chosen = {311, 312, 432, 459, 523, 702, 704} & all_cases(protocol, ["all"])
    outcome, _ = await certify_directly(protocol, chosen, Trader)
    assert verdicts(outcome) == dict.fromkeys(chosen, "passed"), failures(outcome)
    entries = (each for result in outcome.results for each in result.conversation)
    sent = {each.decoded.name for each in entries if isinstance(each, Message)}
    layouts = MessageReader(protocol, inbound=False).sets[0].layouts.values()
    funds = {"Executed with Reference Price", "Trade Correction"}  # FLITE trades none
    assert {each.name for each in layouts} - sent == (funds if protocol == "flite" else set())


async def test_a_run_whose_only_case_is_unproven_does_not_say_that_it_failed():
    class HasItsOwnTokens(Trader):
        async def obey(self, told):
            await super().obey(told | {key: told[key][-6:] for key in ("ref", "of") if key in told})

    outcome, _ = await certify_directly("ouch42", {465}, HasItsOwnTokens)
    lines = []
    Terminal(lines.append, 1).summarize(outcome)
    assert not outcome.passed
    assert lines[-2].startswith("UNPROVEN on ouch42: 1 unproven")
