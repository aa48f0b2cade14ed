"""A folder opens under other ports, and under a release with other checks."""

import pytest

from exchange.codes import fix as inet_terms
from exchange.codes import flite_fix
from exchange.codes import ouch50 as ouch50_terms
from exchange.core.terms import SECOND_NS
from protocols.fix import tags
from tests.support import fix, ouch50, soup
from tests.support.mixed_load import PORTS
from tests.support.restarts import CLOCK, Floor

TEN = CLOCK | {"start": "2019-09-03 10:00:00"}
DAY_NS = 86_400 * SECOND_NS


def only(*names):
    return [port for port in PORTS if port["name"] in names]


async def test_the_first_soup_port_may_come_later(tmp_path):
    async with Floor(tmp_path, clock=TEN, ports=only("fix")) as floor:
        await floor.send("fix", fix.order("SELL", "54=2"))
    async with Floor(tmp_path, clock=TEN, ports=only("fix", "ouch42")) as floor:
        await floor.send("ouch42", soup.enter("BUY"))
        assert floor.desks["ouch42"].messages[-1] == soup.executed("BUY", 100, 110_000, "R", 1)


async def test_ports_that_were_away_for_a_day_bring_nothing_of_the_day_before(tmp_path):
    ports = only("fix", "ouch42", "drop-copy")
    async with Floor(tmp_path, clock=TEN, ports=ports) as floor:
        await floor.send("fix", fix.order("SELL", "54=2"))
        await floor.send("fix", fix.order("BUY"))
    async with Floor(tmp_path, clock=TEN, ports=only("fix")) as floor:
        floor.exchange.advance_clock(DAY_NS)
    async with Floor(tmp_path, clock=TEN, ports=ports) as floor:
        await floor.connect("drop-copy")
        await floor.connect("ouch42")
        found = floor.desks["ouch42"].session, floor.desks["drop-copy"].messages
        assert found == (b"0020190904", [])


@pytest.mark.parametrize(
    ("port", "order", "table", "key"),
    [
        ("ouch50", ouch50.enter(1), ouch50_terms._CAPACITIES, "A"),
        ("fix", fix.order("OLD"), inet_terms._ORDER_TYPES, b"2"),
        ("flite-fix", fix.order("OLD", "9140=Y|47=A"), flite_fix._CHOICES, tags.ORD_TYPE),
    ],
    ids=["ouch50", "fix", "flite-fix"],
)
async def test_an_order_that_would_now_be_refused_still_loads(
    tmp_path, monkeypatch, port, order, table, key
):
    async with Floor(tmp_path, clock=TEN) as floor:
        await floor.send(port, order)
    if table[key] is None:
        monkeypatch.delitem(table, key)
    else:
        monkeypatch.setitem(table, key, ())
    async with Floor(tmp_path, clock=TEN) as floor:
        await floor.send("ouch42", soup.enter("SELL", "S"))
        assert floor.desks["ouch42"].messages[-1] == soup.executed("SELL", 100, 110_000, "R", 1)
        assert not floor.exchange.services.internal_errors.count
