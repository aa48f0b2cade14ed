"""Writes the fixture of a new schema version: python -m tests.support.data_fixture FILE.

It is 15:55:01 on 2019-09-03, and every kind of state is in it.
"""

import asyncio
import sqlite3
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

from exchange.core import commands
from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS
from exchange.store.database import DATABASE
from tests.support import fix, ouch50, qix, rash, soup
from tests.support.restarts import Floor

CLOCK = {"start": "2019-09-03 15:50:00", "speed": 0, "schedule": "nasdaq"}
EARLY = [
    ("ouch42", soup.enter("TRADED", "B", 300, 110_000)),
    ("flite-fix", fix.flite_order("HIT", "54=2")),
    ("ouch42", soup.replace("TRADED", "RENAMED", 400, 109_900)),
    ("ouch50", ouch50.enter(1, "B", 300, 110_000, label="FIVE", options=ouch50.channel(7))),
    ("flite", soup.enter("HIT2", "S", 100, 110_000)),
    ("ouch50", ouch50.replace(1, 2, 300, 109_800, label="FIVE2", options=ouch50.channel(7))),
    ("ouch42", soup.enter("SLID", "B", 100, 110_500)),
    ("ouch42", soup.enter("TIMED", "B", 100, 108_000, tif=400)),
    ("ouch42", soup.enter("ONCLOSE", "B", 100, 108_000, tif=0, cross="C")),
    ("ouch42", soup.enter("SUPPLEMENT", "B", 100, 108_000, tif=99_998, display="N", cross="S")),
    ("ouch42", soup.enter("MELO", "S", 100, 110_000, tif=99_998, display="M", cross="E")),
    ("ouch42", soup.enter("UNKNOWN", stock="NOPE")),
    ("flite", soup.enter("CUTOFF", "B", 100, 107_000)),
    ("rash", rash.enter("RESERVE", shares="000900", max_floor="000200", random="000100")),
    ("rash", rash.enter("PEG", peg="R-0000001000")),
    ("rash", rash.enter("DISCRETION", price="0000109000", discretion="0000109500", route="STGY")),
    ("qix", qix.quote("QUOTE", qix.side("B", 200, 1080), qix.side("S", 200, 1120))),
    ("flite-fix", fix.flite_order("SMALLER", "38=300|44=10.70")),
    ("flite-fix", fix.replace("ALIAS", "SMALLER", "38=200|44=10.70|9140=Y")),
    ("fix", fix.order("HALTED", "55=ZWZZT|59=M")),
]
LATE = [
    ("ouch42", soup.cancel("ONCLOSE")),
    ("fix", fix.order("ROUTED", "38=200|44=11.05|76=SCAN")),
    ("fix", fix.replace("WAITS", "ROUTED", "38=300|44=11.01|76=SCAN")),
]


async def trade(folder):
    async with Floor(folder, clock=CLOCK) as floor:
        exchange = floor.exchange
        exchange.set_away_quote("ZVZZT", "XNYS", AwayQuote(109_500, 110_500))
        exchange.operate(lambda now: commands.Halt(now, "ZWZZT"))
        exchange.operate(lambda now: commands.SetShortSaleTest(now, "ZWZZT", True))
        exchange.operate(lambda now: commands.CorporateAction(now, "ZWZZT", 0, Fraction(2)))
        await floor.connect("drop-copy")
        floor.desks["drop-copy"].transport.close()
        for port, request in EARLY:
            await floor.send(port, request)
        exchange.break_trade(2)
        exchange.advance_clock(301 * SECOND_NS)
        for port, request in LATE:
            await floor.send(port, request)
        with closing(sqlite3.connect(folder / DATABASE)) as db:
            names = ("application_id", "user_version")
            heads = [f"PRAGMA {it} = {db.execute(f'PRAGMA {it}').fetchone()[0]};" for it in names]
            return "\n".join([*heads, *db.iterdump(), ""])


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        Path(sys.argv[1]).write_text(asyncio.run(trade(Path(scratch))), encoding="ascii")
