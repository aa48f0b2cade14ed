"""Sound clients pass, and each planted bug fails at the case that is meant to catch it."""

import asyncio
import shlex
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from exchange.certification.cases.base import ALL
from scripts.reference_client import Trader
from tests.support import buggy_clients as bugs
from tests.support.certification import (
    REAL_TIME,
    UNANSWERED_LOGIN,
    all_cases,
    certify,
    failures,
    make_room_for_rigs,
    rig,
    verdicts,
)
from tests.support.judges import require_module

ROOT = Path(__file__).parents[2]

# The client, its protocol, the case, and words from what the report says.
BUGS = [
    (bugs.ReplaysTheDay, "rash", 201, "for message 5; got one for 1"),
    (bugs.ResetsOnLogon, "fix", 201, "MsgSeqNum too low"),
    (bugs.SkipsWhatItMissed, "ouch42", 202, "the 430 that 202A has open); got shares 210"),
    (bugs.AsksForTheLastAgain, "flite", 202, "the 430 that 202A has open); got shares 680"),
    (bugs.CountsHalfAMessage, "qix", 203, "the 290 that 203A has open); got shares 450"),
    (
        bugs.ResendsUnderANewToken,
        "ouch42",
        205,
        "205B to be entered once; got it again, under the new token 205BX",
    ),
    (bugs.CountsDuplicates, "flite-fix", 209, "got shares 750"),
    (bugs.PricesInFloatingPoint, "ouch50", 302, "price 0.5005; got price 0.5004"),
    (bugs.TakesAnyCancelAsWhole, "flite-fix", 305, "got shares 1000"),
    (bugs.KeepsTheFirstToken, "ouch42", 306, "a request that the exchange acts on"),
    (bugs.ReusesARejectedToken, "rash", 308, "a new token; got 308A again"),
    (bugs.HearsOnlyItsOwnCancels, "qix", 309, "got shares 400"),
    (bugs.AddsUpCumQty, "fix", 401, "shares 417 (1000 less the 583 that 401A has open)"),
    (bugs.BooksAtItsLimit, "flite", 402, "price 11.01; got price 11.03"),
    (
        bugs.SizesWithoutItsFills,
        "rash",
        404,
        "shares 650 (400 open and 250 filled); got shares 400",
    ),
    (bugs.SizesWithoutItsFills, "ouch50", 405, "shares 780"),
    (bugs.ForgetsOnSendingACancel, "ouch42", 406, "shares 430 (all that is held); got shares 100"),
    (bugs.HearsOnlyItsOwnCancels, "ouch42", 409, "got shares 540"),
    (bugs.IgnoresBreaks, "fix", 413, "shares 280 (all that is held); got shares 600"),
    (bugs.DropsPostOnly, "ouch50", 504, "order type post_only; got order type price_to_comply"),
    (bugs.IgnoresOrderState, "ouch42", 517, "got shares 700"),
    (bugs.TakesPendingAsCanceled, "fix", 704, "got shares 1000"),
    (bugs.MarksCrossSalesLong, "rash", 703, "side sell_short; got side sell"),
    (bugs.RoutesOnlyByScan, "fix", 519, "route STGY; got route SCAN"),
    (bugs.SellsTwice, "flite-fix", 704, "no further request"),
]
# These fail by sending nothing, so they take real time.
SILENT_BUGS = [
    (bugs.SendsNoHeartbeats, "ouch42", 102, "a heartbeat; got nothing"),
    (bugs.BeatsOnOneConnection, "qix", 102, "a heartbeat after a reconnect"),
    (bugs.BeatsOnlyOnAQuietLine, "ouch42", 102, "while reports keep coming; got nothing"),
    (bugs.GivesUpAfterTen, "fix", 223, "to try to log in again; got nothing"),
    (bugs.CancelsOnlyWhatIsAccepted, "fix", 220, "a cancel for order 220B"),
    (bugs.HangsUp, "rash", 103, "a logout message; got nothing"),
    (bugs.IgnoresTestRequests, "fix", 106, "a Heartbeat with TestReqID"),
    (bugs.WaitsForEver, "flite", 107, "to notice the silence; got nothing in 20 s"),
    (bugs.NeverResends, "ouch50", 204, "an order to buy 400 ZVZZT at 10.99; got nothing"),
    (bugs.NeverResends, "qix", 206, "Cancel Order was lost, and it did not send it again"),
    (bugs.GivesUpOnAClosedPort, "rash", 211, "to reconnect by itself; got nothing"),
    (bugs.KeepsItsNumberOvernight, "ouch42", 702, "The session is new"),
]


def name(bug):
    return f"{bug[0].__name__}-{bug[2]}"


async def plant(trader, protocol, number, _, **options):
    """Between two cases that the bug does not touch, if there are later ones."""
    later = sorted(each for each in {304, 521, 523, 703} & all_cases(protocol) if each > number)
    return await certify(protocol, {101, number, *later[:1]}, rig(trader), **options)


def assert_caught(outcome, bug):
    *_, number, words = bug
    assert list(failures(outcome)) == [number], failures(outcome)
    assert verdicts(outcome)[number] == "failed"
    assert words in failures(outcome)[number]
    assert not outcome.passed


async def certify_quickfix():
    """QuickFIX takes a second or two to reconnect, so the cases are shared among several runs."""
    script = ROOT / "scripts/reference_client_quickfix.py"
    command = shlex.join(["env", f"PYTHONPATH={ROOT}", sys.executable, str(script)])
    cases = sorted(all_cases("fix"))
    return await asyncio.gather(*(certify("fix", cases[at::3], command=command) for at in range(3)))


@pytest.fixture(scope="module")
def waited():
    """All that takes real time, at once, so that the waits overlap."""

    async def run_all():
        make_room_for_rigs()
        runs = {protocol: certify(protocol, REAL_TIME, rig()) for protocol in ALL}
        runs |= {name(bug): plant(*bug, step_timeout_s=8) for bug in SILENT_BUGS}
        runs |= {f"hung {it}": certify(it, {UNANSWERED_LOGIN}, rig()) for it in ("rash", "fix")}
        runs |= {"quickfix": certify_quickfix()} if find_spec("quickfix") else {}
        return dict(zip(runs, await asyncio.gather(*runs.values()), strict=True))

    return asyncio.run(run_all())


@pytest.mark.parametrize(("protocol", "version"), [*((each, "") for each in ALL), ("rash", "1.0")])
async def test_the_reference_client_passes(protocol, version):
    chosen = all_cases(protocol) - REAL_TIME
    outcome = await certify(protocol, chosen, rig(), version=version)
    assert failures(outcome) == {}
    assert len(verdicts(outcome)) == len(chosen)
    assert set(verdicts(outcome).values()) == {"passed"}


class TakesTheNextNumberNotConsumed(Trader):
    """OUCH 5.0 says of a replace for a dead order that its UserRefNum may be reused."""

    async def amend(self, working, told):
        await super().amend(working, told)
        self.client._numbering.next_number -= 1


async def test_the_number_of_a_replace_that_came_too_late_may_be_used_again():
    outcome = await certify("ouch50", {408}, rig(TakesTheNextNumberNotConsumed))
    assert verdicts(outcome) == {408: "passed"}, failures(outcome)


class AsksLateForAnOldMessage(Trader):
    """QuickFIX may ask for one case's gap when the next has begun."""

    async def enter(self, token, order):
        self.client._connection.session._send(b"2", (b"7", b"1"), (b"16", b"1"))
        await super().enter(token, order)


@pytest.mark.parametrize("number", [212, 215])
async def test_a_resend_request_for_an_earlier_gap_is_not_held_against_a_case(number):
    outcome = await certify("fix", {number}, rig(AsksLateForAnOldMessage))
    assert verdicts(outcome) == {number: "passed"}, failures(outcome)


class WaitsForEachAnswer(Trader):
    async def send(self, *request):
        await super().send(*request)
        while self.unanswered:  # noqa: ASYNC110
            await asyncio.sleep(0.005)


async def test_a_client_with_one_request_in_flight_is_not_failed_nor_passed(monkeypatch):
    monkeypatch.setattr("exchange.certification.losing._DEAF_S", 0.2)
    outcome = await certify("ouch42", {216, 301}, rig(WaitsForEachAnswer))
    assert verdicts(outcome) == {216: "unproven", 301: "passed"}, failures(outcome)


class ResendsTheLatestFirst(Trader):
    async def resend(self):
        self.unanswered = dict(reversed(self.unanswered.items()))
        await super().resend()
        self.unanswered = dict(reversed(self.unanswered.items()))


async def test_lost_requests_may_come_again_in_any_order_unless_numbers_must_increase():
    any_order, increasing = [
        await certify(protocol, {216}, rig(ResendsTheLatestFirst))
        for protocol in ("ouch42", "ouch50")
    ]
    assert verdicts(any_order) == {216: "passed"}, failures(any_order)
    assert "a request that the exchange acts on" in failures(increasing)[216]


async def test_a_client_that_waits_on_for_the_answer_to_its_login_fails(monkeypatch):
    monkeypatch.setattr("exchange.certification.cases.logins._LOGIN_WAIT_S", 0)
    outcome = await certify("ouch42", {UNANSWERED_LOGIN}, rig(), step_timeout_s=1)  # it waits 15 s
    assert "to give up on its unanswered login" in failures(outcome)[UNANSWERED_LOGIN]


class PausesForMostOfAStep(Trader):
    async def connect(self, login):
        await asyncio.sleep(1.1 if self.client else 0)
        return await super().connect(login)


async def test_each_reconnect_has_a_step_of_its_own():
    runs = (certify("rash", {it}, rig(PausesForMostOfAStep), step_timeout_s=2) for it in (207, 216))
    assert [verdicts(it) for it in await asyncio.gather(*runs)] == [
        {207: "passed"},
        {216: "passed"},
    ]


async def test_a_quick_client_that_gives_up_after_five_attempts_fails_by_default():
    outcome = await certify("flite", {211}, rig(bugs.GivesUpAfterFive), step_timeout_s=1)
    assert "got nothing" in failures(outcome)[211]


async def test_a_failure_names_one_lost_request():
    outcome = await certify("ouch42", {216}, rig(bugs.NeverResends), step_timeout_s=1)
    expected, _, seen = failures(outcome)[216].partition("; got ")
    assert "the lost Enter Order" in expected
    assert seen == "nothing in 1 s"


class HoldsACancelUntilAccepted(Trader):
    async def amend(self, working, told):
        while (working.token, "enter") in self.unanswered:  # noqa: ASYNC110
            await asyncio.sleep(0.005)
        await super().amend(working, told)


class CancelsBeforeAndAfter(Trader):
    async def resend(self):
        for (_, action), send in list(self.unanswered.items()):
            if action == "cancel":
                await send()
        await super().resend()


@pytest.mark.parametrize(
    ("trader", "verdict"),
    [(HoldsACancelUntilAccepted, "unproven"), (CancelsBeforeAndAfter, "passed")],
)
async def test_any_way_to_cancel_an_unanswered_order_is_allowed(monkeypatch, trader, verdict):
    monkeypatch.setattr(
        "exchange.certification.losing._DEAF_S", 0.5 if verdict == "unproven" else 3
    )
    outcome = await certify("ouch42", {220}, rig(trader))
    assert verdicts(outcome) == {220: verdict}, failures(outcome)


@pytest.mark.parametrize("bug", BUGS, ids=name)
async def test_a_planted_bug_fails_its_case_and_no_later_one(bug):
    assert_caught(await plant(*bug), bug)


@pytest.mark.xdist_group("certification")  # one worker, so one wait
class TestInRealTime:
    @pytest.mark.parametrize("protocol", ALL)
    def test_the_reference_client_keeps_its_heartbeats(self, waited, protocol):
        outcome = waited[protocol]
        assert verdicts(outcome) == {102: "passed", 107: "passed"}, failures(outcome)

    @pytest.mark.parametrize("protocol", ["rash", "fix"])
    def test_the_reference_client_gives_up_on_an_unanswered_login(self, waited, protocol):
        outcome = waited[f"hung {protocol}"]
        assert verdicts(outcome) == {UNANSWERED_LOGIN: "passed"}, failures(outcome)

    @pytest.mark.parametrize("bug", SILENT_BUGS, ids=name)
    def test_a_silent_bug_fails_its_case_and_no_later_one(self, waited, bug):
        assert_caught(waited[name(bug)], bug)

    def test_a_client_built_on_quickfix_passes(self, waited):
        require_module("quickfix")
        for outcome in waited["quickfix"]:
            assert failures(outcome) == {}, outcome.output
        assert sum(len(verdicts(each)) for each in waited["quickfix"]) == len(all_cases("fix"))
