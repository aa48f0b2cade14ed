"""The five kinds of order in section 6 of Nasdaq's FIX specification, for a Nasdaq listing."""

import pytest

from tests.support.fix import (
    check,
    desks_fixture,  # noqa: F401
    dial_fixture,  # noqa: F401
    order,
)
from tests.support.soup import go_to


@pytest.mark.parametrize(
    ("tags", "until", "flag"),
    [
        ("59=2|40=1|44=0", "09:31", "O"),
        ("59=2|40=2", "09:31", "O"),
        ("59=7|40=1|44=", "16:01", "C"),
        ("59=7|40=2", "16:01", "C"),
        ("59=0|40=2", "09:31", "O"),
    ],
)
async def test_a_dota_order_trades_in_nasdaqs_own_cross(desks, tags, until, flag):
    clock = {"schedule": "nasdaq", "start": "2019-09-03 09:00:00"}
    exchange, buyer, seller = await desks({"clock": clock})
    check(await buyer.replies(order("A", f"76=DOTA|{tags}")), "150=0|76=DOTA")
    await seller.replies(order("S", f"54=2|59={2 if flag == 'O' else 7}"))
    go_to(exchange, until)
    check(await buyer.replies(), f"150=2|31=11.00|9882={flag}")
