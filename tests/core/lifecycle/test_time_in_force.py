from exchange.core.terms import SECOND_NS


def test_an_ioc_that_trades_nothing_is_accepted_dead(m):
    assert m.buy("b", 100, "11.00", time_in_force="ioc") == ["b canceled 100 ioc_unfilled"]
    assert m.events[0].dead


def test_an_ioc_remainder_is_canceled(m):
    m.sell("s", 100, "11.00")
    assert m.buy("b", 300, "11.00", time_in_force="ioc")[-1] == "b canceled 200 ioc_remainder"
    assert not m.events[0].dead


def test_timed_orders_expire_in_order_each_at_its_own_time(m):
    m.buy("late", 100, "11.00", time_in_force="timed", expire_time=20 * SECOND_NS)
    m.buy("soon", 100, "11.00", time_in_force="timed", lifetime_s=10)
    assert m.advance(9.999) == []
    assert m.advance(60) == ["soon canceled 100 expired", "late canceled 100 expired"]
    assert [event.time // SECOND_NS for event in m.events] == [10, 10, 20, 20]


def test_an_expired_order_cannot_trade_with_the_command_that_brings_the_time(m):
    m.buy("b", 100, "11.00", time_in_force="timed", lifetime_s=10)
    m.time = 10 * SECOND_NS
    assert m.sell("s", 100, "11.00") == ["b canceled 100 expired"]


def test_a_lifetime_counts_from_the_replace(m):
    m.buy("b", 100, "11.00", time_in_force="timed", lifetime_s=10)
    m.advance(8)
    m.replace("b", "b2", 100, "11.00")
    assert m.advance(9) == []
    assert m.advance(1) == ["b2 canceled 100 expired"]


def test_an_expire_time_in_the_past_is_rejected(m):
    m.advance(5)
    rejected = m.buy("b", 100, "11.00", time_in_force="timed", expire_time=SECOND_NS)
    assert rejected == ["b rejected time_in_force"]


def test_a_live_timer_survives_the_clearing_of_moot_ones(plain):
    plain.buy("keep", 100, "11.00", time_in_force="timed", lifetime_s=10)
    for _ in range(1500):
        plain.buy("gone", 100, "11.00", time_in_force="timed", lifetime_s=5)
        plain.cancel("gone")
    assert plain.advance(10) == ["keep canceled 100 expired"]
