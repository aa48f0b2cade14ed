"""A run sends every layout and code, and a rig that was written for the release still passes."""

import asyncio
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from types import ModuleType

import pytest

from exchange.certification.cases.base import ALL, SOUP
from exchange.certification.results import Message
from exchange.decoding.messages import MessageReader
from scripts.reference_client import Trader
from tests.support.certification import (
    REAL_TIME,
    UNANSWERED_LOGIN,
    all_cases,
    certify_directly,
    failures,
    verdicts,
)

# The keys of each instruction, from the released guide.
COMMON = {"id", "case", "action", "text", "after_message", "exchange_time"}
RELEASED = {
    "login": "host port protocol version new_day heartbeat_s",
    "logout": "",
    "enter": "ref order",
    "cancel": "ref",
    "reduce": "ref open_shares",
    "replace": "ref open_shares price",
    "modify": "ref side",
    "trade_now": "ref",
    "quote": "ref symbol bid offer",
    "top_up": "ref order of total_shares",
    "sell_position": "ref order",
    "reset": "",
}
PACKETS = {"Login Accepted", "Login Rejected", "Debug", "Server Heartbeat", "End of Session"}
FUNDS = {"Executed with Reference Price", "Trade Correction"}  # FLITE trades none


@cache
def released_trader():
    """The released reference client, byte for byte."""
    module = sys.modules["released_rig"] = ModuleType("released_rig")
    exec(Path(__file__).with_name("released_rig.txt").read_text(), vars(module))
    return module.Trader


@cache
def released_run(protocol):
    chosen = all_cases(protocol) - REAL_TIME - {415}  # it keeps one position for all symbols
    return asyncio.run(certify_directly(protocol, chosen, released_trader()))


def sent(outcome):
    entries = (each for result in outcome.results for each in result.conversation)
    return [each.decoded for each in entries if isinstance(each, Message) and not each.inbound]


@pytest.mark.xdist_group("released rig")
class TestADefaultRun:
    @pytest.mark.parametrize("protocol", ALL)
    def test_the_released_rig_passes_and_is_told_only_what_it_knows(self, protocol):
        outcome, given = released_run(protocol)
        assert failures(outcome) == {}
        assert outcome.passed
        assert set(verdicts(outcome).values()) == {"passed"}
        for told in given:
            assert told.keys() - COMMON <= set(RELEASED[told["action"]].split())

    @pytest.mark.parametrize("protocol", SOUP)
    def test_every_layout_reason_and_flag_is_sent(self, protocol):
        messages = sent(released_run(protocol)[0])
        opt_in = {224, 311, 312} & all_cases(protocol, ["all"])
        outcome, _ = asyncio.run(certify_directly(protocol, opt_in, Trader))
        assert verdicts(outcome) == dict.fromkeys(opt_in, "passed"), failures(outcome)
        messages += sent(outcome)
        layouts = MessageReader(protocol, inbound=False).sets[0].layouts
        wanted = PACKETS | {each.name for each in layouts.values()}
        assert wanted - {each.name for each in messages} == (
            FUNDS if protocol == "flite" else set()
        )
        assert {"A", "S"} <= {each.fields.get("reject_reason_code") for each in messages}
        for layout in map(layouts.get, "ECJB"):
            for name, field in layout.fields.items():
                seen = {each.fields.get(name) for each in messages if each.name == layout.name}
                assert set(field.meanings or ()) <= seen

    @pytest.mark.parametrize(
        ("protocol", "types", "exec_types"),
        [("fix", "0124589A", "0124568D"), ("flite-fix", "0124589Ah", "0124568D")],
    )
    def test_every_kind_of_fix_report_is_sent(self, protocol, types, exec_types):
        messages = [each.fields for each in sent(released_run(protocol)[0])]
        # Heartbeats come in the cases that wait in real time.
        assert set(types) - {each.get("MsgType") for each in messages} <= {"0"}
        assert set(exec_types) <= {each.get("ExecType") for each in messages}
        assert {"0", "1"} <= {each.get("ExecTransType") for each in messages}

    def test_every_published_fix_code_is_sent(self):
        reports = [each.fields for each in sent(released_run("fix")[0])]
        rejects, cancels = (
            {each.get("Text") for each in reports if each.get("ExecType") == kind} for kind in "84"
        )
        assert set("ABCDEGHIJKLNOPQRSTUVWXYZqabdelnoprsuvwxy") <= rejects
        assert set("UITSDQZCqKHXEJAFGL") <= cancels
        flags = {each.get("LiquidityFlag") for each in reports}
        assert set("ARJkmnNW78uOMCLHKi2359XDBPvwFGSUYETdefjrt") <= flags


async def test_fix_codes_are_still_sent_after_a_reset():
    outcome, _ = await certify_directly("fix", {415, 456}, released_trader())
    assert list(failures(outcome)) == [415]
    assert {"A", "L", "q"} <= {each.fields.get("Text") for each in sent(outcome)}


@pytest.mark.parametrize("protocol", ["ouch42", "fix"])
async def test_a_rig_may_choose_price_to_display(protocol):
    class Displays(Trader):
        async def obey(self, told):
            if "order" in told and "peg" not in told["order"]:
                told["order"].setdefault("order_type", "price_to_display")
            await super().obey(told)

    outcome, _ = await certify_directly(protocol, all_cases(protocol) - REAL_TIME, Displays)
    assert failures(outcome) == {}


@pytest.mark.parametrize("protocol", ALL)
async def test_the_released_rig_passes_once_it_keeps_a_position_for_each_symbol(protocol):
    class BySymbol(released_trader()):
        def __init__(self):
            super().__init__()
            self.positions = Counter()

        def on_report(self, report):
            self.position = 0
            super().on_report(report)
            if self.position:
                self.positions[self.orders[report.token].order.symbol] += self.position

        async def trade(self, told):
            self.position = self.positions[told["order"]["symbol"]]
            await super().trade(told)

    outcome, _ = await certify_directly(protocol, {415}, BySymbol)
    assert verdicts(outcome) == {415: "passed"}, failures(outcome)


@pytest.mark.parametrize("protocol", ALL)
async def test_the_reference_client_passes_the_opt_in_cases(protocol):
    chosen = all_cases(protocol, ["all"]) - all_cases(protocol) - {UNANSWERED_LOGIN}
    chosen -= {311, 312} if protocol == "fix" else set()  # the Python client has no Purge
    outcome, _ = await certify_directly(protocol, chosen, Trader)
    assert verdicts(outcome) == dict.fromkeys(chosen, "passed"), failures(outcome)
    exec_types = {each.fields.get("ExecType") for each in sent(outcome)}
    assert ("A" in exec_types) == (protocol == "fix")  # only INET FIX lists Pending New
    assert ("3" in exec_types) == (protocol == "flite-fix")  # and only FLITE lists Done for Day
    types = {each.fields.get("MsgType") for each in sent(outcome)}
    assert ("3" in types) == (protocol not in SOUP)


async def test_one_position_for_all_symbols_fails():
    outcome, _ = await certify_directly("rash", {415}, released_trader())
    assert "shares 130 (all that is held); got shares 380" in failures(outcome)[415]


@pytest.mark.parametrize("protocol", ["ouch42", "ouch50", "rash", "fix"])
async def test_the_reference_client_passes_under_the_2026_rules(protocol):
    chosen = all_cases(protocol, rulebook="2026") - REAL_TIME
    outcome, _ = await certify_directly(protocol, chosen, Trader, "2026")
    assert failures(outcome) == {}
    assert {verdicts(outcome)[each] for each in (314, 315, 461, 705, 706, 707)} == {"passed"}


async def test_a_rejected_replace_that_is_taken_to_end_the_order_fails():
    outcome, _ = await certify_directly("ouch42", {706}, released_trader(), "2026")
    assert "the 400 that 706A has open); got shares 1000" in failures(outcome)[706]
