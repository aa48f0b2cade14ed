"""Faults of a FIX client that would otherwise pass in silence."""

import pytest

from tests.support.fix import (
    check,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    message,
    order,
)


def warned(exchange):
    return "\n".join(each.text for each in exchange.services.warnings)


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize(("changes", "tag"), [("38=+200", 38), ("50=DESK", 50)])
async def test_a_malformed_order(desks, strict, changes, tag):
    exchange, desk, _ = await desks(strict=strict)
    check(await desk.replies(order("A", changes)), f"35=3|371={tag}" if strict else "150=0")
    assert f"tag {tag} " in warned(exchange)


@pytest.mark.parametrize("strict", [False, True])
async def test_a_duplicate_without_its_first_sending_time(desks, strict):
    exchange, desk, _ = await desks(strict=strict)
    desk.write(message("0", 1, "43=Y"))
    check(await desk.replies(), *["35=3|371=122"] * strict)
    assert "tag 122 is required" in warned(exchange)


@pytest.mark.parametrize(("year", "warns"), [(2001, True), (2999, False)])
async def test_a_resent_order_from_before_the_session(desks, year, warns):
    exchange, desk, _ = await desks()
    kind, fields = order("A")
    check(await desk.replies((kind, f"43=Y|122={year}0101-00:00:00|{fields}")), "150=0")
    assert ("before this session began" in warned(exchange)) is warns


async def test_a_reject_of_tag_9882_names_the_cure(desks):
    exchange, desk, _ = await desks()
    await desk.replies(("3", "45=2|371=9882|58=Invalid tag number"))
    assert "9882" in warned(exchange)
    assert "inet42.xml" in warned(exchange)


async def test_a_logout_after_a_gap(desks):
    exchange, desk, _ = await desks()
    desk.write(message("5", 9))
    await desk.until_closed()
    assert "the Logout is message 9, but 2 was expected" in warned(exchange)


async def test_a_garbled_logon_closes_the_connection(desks, dial):
    exchange, *_ = await desks()
    wire = await dial(exchange.ports["fix"], "EFGH01")
    wire.write(message("A", 1, "98=0|108=30", sender="EFGH01", checksum_error=1))
    assert not await wire.until_closed()


async def test_no_two_sessions_share_an_exec_id(desks):
    _, *wires = await desks()
    assert [(await wire.replies(order("A")))[0][17] for wire in wires] == ["N1", "N2"]


@pytest.mark.parametrize(
    ("fields", "target", "why"),
    [("98=0|108=30", "NSDQ", "TargetCompID (56) must be 'INET'"), ("98=0", "INET", "108")],
)
async def test_a_refused_logon_is_among_the_warnings(desks, dial, fields, target, why):
    exchange, *_ = await desks()
    wire = await dial(exchange.ports["fix"], "EFGH01")
    wire.write(message("A", 1, fields, sender="EFGH01", target=target))
    assert not await wire.until_closed()
    assert "the login was refused" in warned(exchange)
    assert why in warned(exchange)


async def test_a_logon_whose_number_is_too_low_is_among_the_warnings(desks, dial):
    exchange, desk, _ = await desks()
    desk.write(message("5", 2))
    await desk.until_closed()
    wire = await dial(exchange.ports["fix"])
    wire.write(message("A", 1, "98=0|108=30"))
    await wire.until_closed()
    assert "the login was refused: MsgSeqNum" in warned(exchange)
