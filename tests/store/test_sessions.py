"""The rarer state of a session, and of a replay, across a restart."""

from pathlib import Path

import pytest

from exchange.core.terms import SECOND_NS
from exchange.gateways.fix import session
from exchange.gateways.fix.orders.order import Change, FixOrder
from exchange.gateways.ouch42.template import Ouch42Template
from exchange.gateways.ouch50.order import Ouch50Order
from exchange.gateways.soup import SoupAccountState
from exchange.settings import Fault
from protocols.fix import Journal
from protocols.spool import BLOCK
from tests.support import fix, ouch50, soup
from tests.support.desks import SoupDesk
from tests.support.mixed_load import PORTS
from tests.support.restarts import CLOCK, Floor
from tests.support.stored_state import engine_picture, names

TEN = CLOCK | {"start": "2019-09-03 10:00:00"}
LOBSTER = next((Path(__file__).parents[2] / "config" / "market").glob("*message*"))
# If this fails, store the new field, or make sure that it need not be. Then list it here.
KNOWN = {
    SoupAccountState: """disabled_firms former_tokens last_numbers notices replaces_until_tidy
        stream tidy_notices_at tokens""",
    session.FixAccountState: """begin_string blocked_firms day_announced exec_ids journal
        last_exec_id on_change tokens wake""",
    Journal: "missed new_spool next_in outbox parked sent",
    FixOrder: """aliases cancel_pending changes echo executed order_id price quantity side status
        symbol template token value""",
    Change: "pending replacement request",
    Ouch42Template: "capacity cross_type display firm sweep terms time_in_force",
    Ouch50Order: "channel cl_ord_id former key number original price template",
}


@pytest.mark.parametrize("kind", KNOWN, ids=lambda kind: kind.__qualname__)
def test_no_field_is_added_to_a_session_or_a_ticket_unnoticed(kind):
    assert names(kind) == KNOWN[kind].split()


async def test_mirror_ports_still_share_one_stream_and_its_tokens(tmp_path):
    mirrors = [{"name": it, "protocol": "ouch42", "port": 0, "username": "TWIN"} for it in "ab"]
    async with Floor(tmp_path / "data", clock=TEN, ports=[*PORTS, *mirrors]) as floor:
        floor.desks |= {name: SoupDesk(name, "TWIN") for name in "ab"}
        await floor.send("a", soup.enter("ONE"))
        await floor.send("b", soup.enter("TWO"))
        await floor.restart()
        await floor.send("a", soup.cancel("TWO"))
        await floor.send("b", soup.enter("ONE"))
        for name in "ab":
            assert floor.desks[name].messages[3:] == [soup.canceled("TWO", 100, "U")]


async def test_a_firm_that_disabled_its_entry_stays_disabled(tmp_path):
    async with Floor(tmp_path / "data", clock=TEN) as floor:
        await floor.send("ouch50", soup.join("D", 1, "DESK", ouch50.appendage(b"")))
        await floor.send("fix", fix.purge("BLOCK", "109=DESK|22202=2"))
        await floor.restart()
        await floor.send("ouch50", ouch50.enter(2))
        await floor.send("fix", fix.order("AFTER"))
        assert floor.desks["ouch50"].messages[-1][:1] == b"J"
        fix.check(floor.desks["fix"].messages[-1:], "11=AFTER|150=8")


async def test_a_long_outbox_and_old_tokens_come_back(tmp_path):
    """Past the sizes at which they are spilled."""
    count = 2 * (BLOCK + 50)
    async with Floor(tmp_path / "data", clock=TEN) as floor:
        await floor.send("fix", fix.order("BIG", f"38={100 * count}"))
        await floor.hang_up()
        await floor.connect("ouch42")
        for again in range(2):
            for number in range(count // 2 * (again + 1)):
                floor.desks["ouch42"].send(soup.enter(f"T{number}", "S"))
            await floor.settle()
            await floor.restart()
            await floor.connect("ouch42")
        await floor.connect("fix")
        await floor.until(floor.desks["fix"].is_current)
        assert [int(it[17]) for it in floor.desks["fix"].messages[1:]] == [*range(1, count + 1)]
        assert len(floor.desks["ouch42"].messages) == 1 + 2 * count


async def test_a_fix_report_that_a_fault_held_back_survives_a_reset_of_the_numbers(tmp_path):
    async with Floor(tmp_path / "data", clock=TEN) as floor:
        await floor.connect("fix")
        floor.exchange.inject(Fault(kind="gap", port="fix"))
        await floor.send("fix", fix.order("SKIPPED"))
        assert floor.desks["fix"].messages == []
        await floor.restart()
        desk = floor.desks["fix"]
        desk.begin_session()
        desk.ask_from, desk.log_in = 1, lambda _: desk.send(("A", "98=0|108=30|141=Y"))
        await floor.connect("fix")
        fix.check(desk.messages, "11=SKIPPED|150=0")


async def test_a_replay_carries_on_from_its_place(tmp_path):
    settings = {"replay": {"files": [str(LOBSTER)]}, "clock": {"speed": 0}}
    ends = []
    for folder in None, tmp_path / "data":
        async with Floor(folder, symbols=[{"symbol": "ZVZZT"}], **settings) as floor:
            for _ in range(9):
                floor.exchange.advance_clock(SECOND_NS)
                await floor.restart()
            await floor.connect("itch")
            ends.append((engine_picture(floor.exchange.sequencer.engine), floor.desks["itch"].log))
    assert len(ends[0][0]["orders"]) == 3
    assert ends[1] == ends[0]


async def test_exec_ids_go_on_from_the_highest_after_a_restart(tmp_path):
    async with Floor(tmp_path / "data", clock=TEN) as floor:
        await floor.send("fix", fix.order("A"))
        await floor.send("flite-fix", fix.flite_order("B"))
        await floor.restart()
        await floor.send("fix", fix.order("C"))
        assert floor.desks["fix"].messages[-1][17] == "N3"
