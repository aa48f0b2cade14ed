"""Files of every released version open whole. tests/support/data_fixture.py made them."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from exchange.core.commands import Resume
from exchange.core.terms import SECOND_NS
from exchange.operations.views.positions import list_positions
from exchange.store.database import DATABASE
from exchange.store.schema import MIGRATIONS
from tests.support import fix, ouch50, qix, rash, soup
from tests.support.data_fixture import CLOCK
from tests.support.restarts import Floor

FIXTURES = Path(__file__).with_name("fixtures")
EARLY, NOW = soup.after_ten("15:50"), soup.after_ten("15:55") + 1


@pytest.fixture(params=range(1, len(MIGRATIONS) + 1))
async def floor(request, tmp_path):
    with closing(sqlite3.connect(tmp_path / DATABASE)) as db:
        db.executescript((FIXTURES / f"version-{request.param}.sql").read_text())
    async with Floor(tmp_path, clock=CLOCK) as floor:
        for port, count in ("fix", 5), ("flite-fix", 5), ("drop-copy", 2):
            floor.desks[port].sent = [("0", "")] * count
        for port in floor.desks:
            await floor.connect(port)
        yield floor
    assert [each for desk in floor.desks.values() for each in desk.faults] == []


async def replies(floor, port, request):
    had = len(floor.desks[port].messages)
    await floor.send(port, request)
    return floor.desks[port].messages[had:]


def test_the_books_are_as_they_were(floor):
    book, halted = floor.exchange.sequencer.engine.books.values()
    bids = [(it.order.token.rstrip(), it.ranked, it.displayed) for it in book.sides[1].entries()]
    assert bids == [
        (b"SLID", 110_500, 110_400),
        (b"RESERVE", 110_000, 110_000),
        (b"RESERVE", 110_000, 0),
        (b"RENAMED", 109_900, 109_900),
        (b"FIVE2", 109_800, 109_800),
        (b"PEG", 109_400, 0),
        (b"DISCRETION", 109_000, 109_000),
        (b"TIMED", 108_000, 108_000),
        (b"QUOTE.B", 108_000, 108_000),
        (b"ALIAS", 107_000, 107_000),
    ]
    lists = book.waiting, book.supplemental, book.extended_life, book.discretionary, book.reactive
    assert [[order.token.rstrip() for order in each] for each in lists] == [
        [b"ONCLOSE"],
        [b"SUPPLEMENT"],
        [b"MELO"],
        [b"DISCRETION"],
        [b"DISCRETION"],
    ]
    assert (halted.halt.code, halted.short_sale.days_left) == ("T1", 2)
    assert [action.split for action in halted.corporate_actions] == [2]


def test_the_sessions_are_replayed(floor):
    order = {"after_s": EARLY, "firm": "DESK"}
    assert floor.desks["ouch42"].messages[1:3] == [
        soup.accepted("TRADED", 1, "B", 300, **order),
        soup.executed("TRADED", 100, 110_000, "A", 1, EARLY),
    ]
    assert floor.desks["flite"].messages[-1][9:23] == soup.pad("CUTOFF", 14)  # on disconnect
    fix.check(floor.desks["fix"].messages, "11=HALTED|150=0", "11=ROUTED|150=0", "11=WAITS|150=6")
    copies = [(it[11], it[20]) for it in floor.desks["drop-copy"].messages]
    assert copies == [
        *(("TRADED", "0"), ("HIT", "0"), ("FIVE", "0"), ("HIT2", "0")),
        *(("FIVE2", "1"), ("HIT2", "1")),
    ]
    assert floor.desks["itch"].session == soup.SESSION


async def test_tokens_still_name_their_orders(floor):
    assert await replies(floor, "ouch42", soup.enter("TRADED")) == []
    assert await replies(floor, "rash", rash.enter("PEG")) == []
    (canceled,) = await replies(
        floor, "ouch50", ouch50.cancel(2) + ouch50.appendage(ouch50.channel(7))
    )
    assert canceled.startswith(ouch50.canceled(2, 200, "U", NOW))
    fix.check(await replies(floor, "flite-fix", fix.flite_cancel("SMALLER")), "11=ALIAS|39=4")
    pulled, _ = await replies(floor, "qix", qix.quote("PULL", qix.side("B", 0)))
    assert pulled[8:] == qix.canceled("QUOTE.B", 200)[8:]
    floor.exchange.break_trade(1)
    with pytest.raises(ValueError, match="already broken"):
        floor.exchange.break_trade(2)


async def test_what_was_waiting_happens(floor):
    floor.exchange.advance_clock(SECOND_NS)
    await floor.settle()
    fix.check(
        floor.desks["fix"].messages[3:5], "11=ROUTED|32=100|375=XNYS", "11=WAITS|150=5|38=300"
    )
    floor.exchange.operate(lambda now: Resume(now, "ZWZZT"))
    assert floor.exchange.sequencer.engine.books["ZWZZT"].sides[1].best_ranked() == 110_000
    floor.exchange.advance_clock(300 * SECOND_NS)
    await floor.settle()
    assert soup.canceled("TIMED", 100, "T", EARLY + 400) in floor.desks["ouch42"].messages
    assert soup.canceled("ONCLOSE", 100, "U", EARLY + 600) in floor.desks["ouch42"].messages


def test_positions_come_from_the_stored_trades(floor, tmp_path):
    query = """SELECT account, port, symbol, sum(iif(side = 'buy', shares, -shares) *
        (broken IS NULL)) FROM executions WHERE port != '' GROUP BY 1, 2, 3 ORDER BY 1, 2, 3"""
    with closing(sqlite3.connect(tmp_path / DATABASE)) as db:
        traded = db.execute(query).fetchall()
    rows = list_positions(floor.exchange).positions
    assert [(it.account, it.port, it.symbol, it.shares) for it in rows] == traded != []
