"""Trade Now, 4703(m), and Midpoint Trade Now, 4703(n)."""

import pytest

from tests.support.market import FIXED, RASH, port

HIDDEN, MIDPOINT_POST_ONLY = "non_displayed", "midpoint_peg_post_only"
TAKES = ["b gives 100 at 11.03", "s takes 100 at 11.03"]


@pytest.fixture(autouse=True)
def _quoted(m):
    m.away("11.00", "11.06")


def lock(m, order_type="post_only"):
    return m.buy("b", 100, "11.03", order_type)


@pytest.mark.parametrize("protocol", ["RASH", "FIX"])
@pytest.mark.parametrize(
    ("by_port", "by_order", "said"),
    [(False, True, TAKES), (True, None, TAKES), (True, False, []), (False, None, [])],
)
def test_trade_now_is_set_by_order_or_by_port(m, protocol, by_port, by_order, said):
    m.sell("s", 100, "11.03", HIDDEN, port(protocol, trade_now=by_port), trade_now=by_order)
    assert lock(m) == said


@pytest.mark.parametrize("protocol", [*FIXED, "RASH", "FIX"])
@pytest.mark.parametrize(
    ("by_port", "by_order", "said"),
    [(False, True, TAKES), (True, None, TAKES), (True, False, []), (False, None, [])],
)
def test_so_is_midpoint_trade_now_and_the_order_wins(m, protocol, by_port, by_order, said):
    via = port(protocol, midpoint_trade_now=by_port)
    m.sell("s", 100, "11.03", HIDDEN, via, midpoint_trade_now=by_order)
    assert lock(m, MIDPOINT_POST_ONLY) == said


@pytest.mark.parametrize("by_order", [None, False])
def test_other_order_types_have_midpoint_trade_now_only_by_port(m, by_order):
    via = port(midpoint_trade_now=True)
    m.sell("s", 100, "11.00", MIDPOINT_POST_ONLY, via, midpoint_trade_now=by_order)
    assert lock(m, MIDPOINT_POST_ONLY) == TAKES


@pytest.mark.parametrize(
    ("attribute", "locker", "other"),
    [
        ("trade_now", "post_only", MIDPOINT_POST_ONLY),
        ("midpoint_trade_now", MIDPOINT_POST_ONLY, "post_only"),
    ],
)
class TestEitherAttribute:
    def test_what_is_left_keeps_its_place(self, m, attribute, locker, other):
        m.sell("ahead", 100, "11.03", HIDDEN)
        m.sell("s", 300, "11.03", HIDDEN, RASH, **{attribute: True})
        m.sell("behind", 100, "11.03", HIDDEN)
        assert lock(m, locker) == TAKES
        assert [entry.split()[0] for entry in m.asks] == ["ahead", "s", "behind"]

    def test_it_answers_only_its_own_kind_of_lock(self, m, attribute, locker, other):
        m.sell("s", 100, "11.03", HIDDEN, RASH, **{attribute: True})
        assert lock(m, other) == []

    def test_a_minimum_still_holds(self, m, attribute, locker, other):
        m.sell("s", 300, "11.03", HIDDEN, RASH, minimum_quantity=200, **{attribute: True})
        assert lock(m, locker) == []

    @pytest.mark.parametrize(("edition", "protocol"), [("2019", "QIX"), ("2015", "FIX")])
    def test_neither_qix_nor_2015_has_it(self, m, attribute, locker, other, edition, protocol):
        m.start(edition).away("11.00", "11.06")
        via = port(protocol, **{attribute: True})
        said = m.sell("s", 100, "11.03", HIDDEN, via, **{attribute: True})
        assert said == ["s rejected attribute"]
        m.sell("s", 100, "11.03", HIDDEN, via)
        assert lock(m, locker) == []


def test_the_hidden_price_of_a_slid_order_may_trade_now(m):
    m.away("11.03", "11.06")
    m.sell("s", 100, "11.03", via=RASH, trade_now=True)
    assert lock(m) == TAKES


@pytest.mark.parametrize("protocol", FIXED)
def test_an_instruction_is_ignored_until_a_displayed_order_locks_it(m, protocol):
    m.sell("s", 300, "11.03", HIDDEN, port(protocol))
    m.sell("behind", 100, "11.03", HIDDEN)
    assert m.trade_now("s") == []
    m.buy("midpoint", 100, "11.03", MIDPOINT_POST_ONLY)
    assert m.trade_now("s") == []
    assert lock(m) == []
    assert m.trade_now("s") == TAKES
    assert m.asks == ["s 200 11.03 hidden", "behind 100 11.03 hidden"]
