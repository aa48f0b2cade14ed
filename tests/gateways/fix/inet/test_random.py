"""Seeded flows through the crosses, with routing, halts and breaks, judged by FIX's own rules."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from exchange.core.commands import Halt, Resume
from exchange.core.quotes import AwayQuote
from tests.support.fix import (
    cancel,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    order,
    purge,
    replace,
)

KINDS = ["", "76=SCAN", "76=STGY", "76=SCAN|59=3", "59=2", "59=7", "9355=O", "59=C", "111=100"]
KINDS += ["9140=M|9355=E", "9140=M|76=MIDP", "9140=P", "9140=I|59=7", "109=FIRM", "59=5|9355=C"]
VENUES = [{"mic": "ARCX", "latency_ms": 900}, {"mic": "BATS"}]
ANSWERS = {"0", "4", "5", "8"}


class Desk:
    """What a client can work out from its reports alone."""

    def __init__(self):
        self.requests, self.answers, self.filled, self.latest = [], Counter(), Counter(), {}
        self.matches = []

    def read(self, reply):
        if reply[35] == "9" or (reply.get(150) in ANSWERS and reply[11] != reply.get(41)):
            self.answers[reply[11]] += 1
        if reply[35] != "8" or reply[150] == "8":
            assert reply[35] in ("8", "9", "PR")
            return
        order_id, broken = int(reply[37]), reply[20] == "1"
        self.filled[order_id] += int(reply[32]) * (-1 if broken else 1)
        self.matches += [int(reply[17])] if reply[32] != "0" and not broken else []
        assert int(reply[14]) == self.filled[order_id]
        assert int(reply[151]) in (0, int(reply[38]) - int(reply[14]))
        self.latest[order_id] = reply

    def request(self, random, token):
        size = f"38={random.randint(1, 5) * 100}|44={random.randint(1097, 1103) / 100}"
        live = [reply for reply in self.latest.values() if reply[151] != "0"]
        self.requests.append(token)
        if not live or random.random() < 0.5:
            return order(token, f"{size}|54={random.choice('12')}|{random.choice(KINDS)}")
        last = random.choice(live[-4:])
        return random.choice((cancel, replace, replace))(token, last[11], f"{size}|54={last[54]}")


def disturb(random, exchange, desk):
    roll = random.random()
    with suppress(ValueError):  # not halted, or broken already
        if roll < 0.3:
            bid = random.randint(1097, 1101) * 100
            exchange.set_away_quote(
                "ZVZZT", random.choice(VENUES)["mic"], AwayQuote(bid, bid + 200)
            )
        elif roll < 0.35 and desk.matches:
            exchange.break_trade(random.choice(desk.matches))
        elif roll < 0.45:
            exchange.operate(lambda now: (Halt if roll < 0.36 else Resume)(now, "ZVZZT"))
    exchange.advance_clock(random.choice((0, 0, 0, 500, 5_000)) * 10**6)


@pytest.mark.parametrize("start", ["09:27:00", "15:54:00"])
@pytest.mark.parametrize("seed", range(2))
async def test_every_request_is_answered_once_and_the_totals_add_up(desks, start, seed):
    clock = {"schedule": "nasdaq", "start": f"2019-09-03 {start}"}
    exchange, wire, _ = await desks({"clock": clock, "venues": VENUES}, self_match="decrement")
    random, desk = Random(seed), Desk()
    for step in range(400):
        disturb(random, exchange, desk)
        request = desk.request(random, f"T{step}") if step % 97 else purge(f"P{step}")
        for reply in await wire.replies(request):
            desk.read(reply)
        assert {id_: int(r[151]) for id_, r in desk.latest.items() if r[151] != "0"} == {
            id_: each.leaves for id_, each in exchange.sequencer.engine.orders.items()
        }
    exchange.advance_clock(600 * 10**9)
    for reply in await wire.replies():
        desk.read(reply)
    assert desk.answers == Counter(desk.requests)
    assert desk.matches
