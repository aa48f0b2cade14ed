"""Seeded requests of every kind. The replies alone must tell a client what is open."""

from random import Random

import pytest

from exchange.core.quotes import AwayQuote
from protocols import ouch50
from tests.support.ouch50 import MARKET, cancel, enter, open_port_fixture, option, replace  # noqa: F401
from tests.support.soup import connect_fixture, join  # noqa: F401

OPTIONS = [
    *(option(6, code) for code in "LPMRQm"),
    *(option(29, code) for code in "DOWY"),
    *(option(5, 100), option(5, 200) + option(13, 100), option(3, 100), option(7, -100)),
    *(option(9, 110_300, 8), option(10, "R"), option(12, "P"), option(16, "Y"), option(8, 1)),
]


def request(random, number):
    old = random.randrange(max(number - 12, 0), number)
    shares, side = random.choice([50, 100, 300, 1000]), random.choice("BBST")
    price = random.choice([MARKET, *range(109_700, 110_400, 100)])
    fields = {
        "tif": random.choice("0355"),
        "display": random.choice("YYYNNA"),
        "options": b"".join(random.sample(OPTIONS, random.randrange(3))),
    }
    return random.choices(
        [
            enter(number, side, shares, price, cross=random.choice("NNNNNNSE"), **fields),
            replace(old, number, shares, price, **fields),
            cancel(old, random.choice([0, 100])),
            join("M", old, side, random.choice([0, shares])),
            join("C", number, " " * 12, bytes(2)),
        ],
        weights=[50, 25, 10, 14, 1],
    )[0]


def follow(open_shares, values):
    kind, number = values["type"], values["user_ref_num"]
    if kind == "U":
        del open_shares[values["orig_user_ref_num"]]
    if kind in "AU" and values["order_state"] == "L":
        open_shares[number] = values["quantity"]
    elif kind in "MECDRT":
        assert open_shares[number] > 0
        taken = values.get("quantity") or values.get("decrement_shares", 0)
        open_shares[number] = values["quantity"] if kind == "M" else open_shares[number] - taken


@pytest.mark.parametrize("seed", range(3))
async def test_the_replies_add_up_to_the_book(open_port, seed):
    exchange, send = await open_port(market_maker=True, after_lock="display")
    random, open_shares, kinds = Random(seed), {}, set()
    for first in range(1, 800, 10):
        bid = random.randrange(109_500, 110_200, 100)
        exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(bid, bid + random.choice([100, 600])))
        for message in await send(*(request(random, first + n) for n in range(10))):
            _, values = ouch50.OUTBOUND.decode(message)
            follow(open_shares, values)
            kinds.add(values["type"])
        live = exchange.sequencer.engine.orders.values()
        assert {number: shares for number, shares in open_shares.items() if shares} == {
            order.ticket.number: order.leaves for order in live
        }
    assert kinds >= set("AUJCDEMR")
