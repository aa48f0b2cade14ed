"""4703(h)."""

import pytest

from tests.support.market import RASH


def reserve(m, shares, max_floor, price="11.00", **terms):
    return m.buy("b", shares, price, via=RASH, max_floor=max_floor, **terms)


@pytest.mark.parametrize(
    ("max_floor", "bids"),
    [
        (300, ["b 300 11.00", "b 700 11.00 hidden"]),
        (250, ["b 200 11.00", "b 800 11.00 hidden"]),
        (50, ["b 1000 11.00"]),
        (2000, ["b 1000 11.00"]),
    ],
)
def test_the_display_size_is_in_round_lots(m, max_floor, bids):
    reserve(m, 1000, max_floor)
    assert m.bids == bids


def test_on_entry_the_whole_size_may_execute(m):
    m.sell("s", 800, "11.00")
    assert reserve(m, 1000, 300) == ["s gives 800 at 11.00", "b takes 800 at 11.00"]
    assert m.bids == ["b 200 11.00"]


def test_under_a_round_lot_a_new_entry_is_drawn_and_the_others_keep_their_places(m):
    reserve(m, 2000, 300)
    m.buy("shown", 100, "11.00")
    m.buy("hidden", 100, "11.00", "non_displayed")
    assert len(m.sell("s", 200, "11.00")) == 2
    assert m.sell("s", 50, "11.00")[-1] == "b replenished 300 11.00"
    assert m.bids == [
        "b 50 11.00",
        "shown 100 11.00",
        "b 300 11.00",
        "b 1400 11.00 hidden",
        "hidden 100 11.00 hidden",
    ]


def test_an_incoming_order_finishes_before_the_refresh(m):
    m.buy("hidden", 100, "11.00", "non_displayed")
    reserve(m, 1000, 100)
    assert m.sell("s", 400, "11.00")[::2] == [
        "b gives 100 at 11.00",
        "hidden gives 100 at 11.00",
        "b gives 200 at 11.00",
        "b replenished 100 11.00",
    ]


def test_a_refresh_slides_as_a_new_order_would(m):
    reserve(m, 300, 100)
    m.away(None, "11.00")
    assert m.sell("s", 100, "11.00")[-1] == "b replenished 100 11.00/10.99"


def test_a_smaller_size_comes_out_of_the_reserve_first(m):
    reserve(m, 1000, 300)
    m.cancel("b", 400)
    assert m.bids == ["b 300 11.00", "b 100 11.00 hidden"]


def test_a_random_display_size_stays_within_its_range(m):
    reserve(m, 100_000, 500, random_reserve=200)
    sizes = []
    for _ in range(60):
        sizes.append(int(m.bids[0].split()[1]))
        m.sell("s", sizes[-1], "11.00")
    assert set(sizes) == {300, 400, 500, 600}


@pytest.mark.parametrize("max_floor", [0, 200])
def test_the_range_must_be_under_the_display_size(m, max_floor):
    assert reserve(m, 1000, max_floor, random_reserve=200) == ["b rejected reserve"]
