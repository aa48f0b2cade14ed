import pytest

from exchange.core.lifecycle.amendments import MAX_WAITING_REQUESTS
from exchange.core.quotes import AwayQuote
from tests.support.fix import (
    cancel,
    check,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    order,
    purge,
    replace,
)

LATENCY_NS = 5_000_000
OFFER = AwayQuote(109_000, 110_000)


@pytest.fixture
async def away(desks):
    """Order A is for 300 shares, of which 100 are at Arca."""
    exchange, wire, _ = await desks({"venues": [{"mic": "ARCX", "latency_ms": 5}]})
    exchange.set_away_quote("ZVZZT", "ARCX", OFFER)
    check(await wire.replies(order("A", "38=300|76=SCAN|109=ABCD")), "150=0|76=SCAN")
    return exchange, wire


@pytest.mark.parametrize(
    ("venue", "text", "fill"),
    [
        ("ARCX", "76=SCAN", "9882=X|375=ARCX"),
        ("XBOS", "76=CART", "9882=B|375=XBOS"),
        ("XPSX", "76=SCAR", "9882=P|375=XPSX"),
        ("DARK", "76=SCAN", "9882=X|375=offX"),
        ("XNYS", "76=ISNY|59=3|18=f", "9882=X|375=XNYS"),
    ],
)
async def test_a_routed_fill_names_its_contra_broker(desks, venue, text, fill):
    exchange, wire, _ = await desks()
    exchange.set_away_quote("ZVZZT", venue, OFFER)
    check(await wire.replies(order("A", text)), "150=0|382=", f"150=2|31=11.00|382=1|{fill}|{text}")


async def test_midp_fills(desks):
    exchange, wire, _ = await desks()
    exchange.set_away_quote("ZVZZT", "DARK", AwayQuote(midpoint_sell_size=100))
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 111_000, midpoint_sell_size=100))
    check(
        await wire.replies(order("A", "38=200|40=P|18=M|9140=N|44=|76=MIDP")),
        "150=0",
        "150=1|31=11.00|9882=w|375=offX",
        "150=2|31=11.00|9882=v|375=ARCX",
    )


async def test_a_cancel_waits_for_shares_that_are_away(away):
    exchange, wire = away
    check(
        await wire.replies(cancel("C", "A"), cancel("C", "A"), cancel("D", "A"), cancel("E", "C")),
        "150=6|39=6|11=C|41=A|38=300|151=300|32=0",
        "150=6|39=6|11=D|41=A",
        "35=9|11=E|39=6|102=1",
    )
    exchange.advance_clock(LATENCY_NS)
    check(
        await wire.replies(),
        "150=1|39=6|11=A|32=100|151=200",
        "150=4|39=4|11=C|41=A|14=100|151=0|58=U",
        "35=9|11=D|41=A|39=4|102=0|434=1",
    )


async def test_requests_lapse_when_the_routed_shares_fill_the_order(away):
    exchange, wire = away
    exchange.set_away_quote("ZVZZT", "ARCX", AwayQuote(109_000, 110_000, ask_size=200))
    await wire.replies(order("B", "76=SCAN"), replace("R", "B", "38=200"), cancel("C", "R"))
    exchange.advance_clock(LATENCY_NS)
    check(
        [reply for reply in await wire.replies() if reply[11] != "A"],
        "150=2|39=6|11=B|151=0",
        "35=9|11=R|41=B|39=6|102=0|434=2",
        "35=9|11=C|41=R|39=2|102=0|434=1",
    )


async def test_replaces_that_waited_are_each_answered_with_their_own_values(away):
    exchange, wire = away
    check(
        await wire.replies(
            replace("B", "A", "38=400|44=10.95"),
            replace("X", "B", "38=400|44=10.951"),
            replace("C", "B", "38=500|44=10.96"),
            order("OTHER", "44=10"),
        ),
        "150=6|11=B|41=A|38=300|44=11.00",
        "150=6|11=X|41=B",
        "150=6|11=C|41=B",
        "150=0",
    )
    exchange.advance_clock(LATENCY_NS)
    check(
        await wire.replies(cancel("D", "C")),
        "150=1|11=A|38=300",
        "150=5|39=6|11=B|41=A|38=400|44=10.95|151=300|76=SCAN",
        "35=9|11=X|41=B|434=2|58=X|102=",
        "150=5|39=1|11=C|41=B|38=500|44=10.96|151=400",
        "150=4|11=D|41=C",
    )


async def test_a_replace_to_less_than_what_filled_meanwhile_ends_the_order(away):
    exchange, wire = away
    await wire.replies(replace("B", "A", "38=50"))
    exchange.advance_clock(LATENCY_NS)
    check(
        await wire.replies(cancel("C", "B")),
        "150=1|14=100",
        "150=5|39=2|11=B|38=100|14=100|151=0",
        "35=9|39=2|102=0",
    )


async def test_a_purge_waits_in_silence(away):
    exchange, wire = away
    check(await wire.replies(purge("P")), "35=PR|22203=1")
    exchange.advance_clock(LATENCY_NS)
    check(await wire.replies(), "150=1|39=1", "150=4|11=A|41=A|58=U")


async def test_one_waiting_request_too_many_is_refused(away):
    _, wire = away
    replies = await wire.replies(*(cancel(f"C{n}", "A") for n in range(MAX_WAITING_REQUESTS + 1)))
    check(replies, *["150=6"] * MAX_WAITING_REQUESTS, "35=9|39=6|102=|58=O")


async def test_a_replace_that_waited_does_not_report_the_next_ones_terms(away):
    exchange, wire = away
    exchange.set_away_quote("ZVZZT", "BATS", AwayQuote(109_000, 111_000))
    plain = "38=300|44=10.90|9140=Y"
    await wire.replies(replace("B", "A", plain), replace("C", "B", f"{plain}|40=P|18=M"))
    exchange.advance_clock(LATENCY_NS)
    check(await wire.replies(), "150=1", "150=5|11=B|9140=", "150=5|11=C|9140=N|18=M")
