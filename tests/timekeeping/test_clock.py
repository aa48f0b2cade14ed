from exchange.timekeeping.clock import Clock


class RealTime:
    ns = 5_000

    def __call__(self):
        return self.ns


def test_it_runs_at_its_speed_and_a_change_of_speed_does_not_move_it():
    clock = Clock(1_000, 60, real := RealTime())
    real.ns += 10
    assert clock.now() == 1_600
    clock.set_speed(0.5)
    assert clock.now() == 1_600
    real.ns += 10
    assert clock.now() == 1_605


def test_a_standing_clock_moves_only_when_set():
    clock = Clock(1_000, 0, real := RealTime())
    real.ns += 10**12
    assert clock.now() == 1_000
    assert clock.real_seconds_until(2_000) is None
    clock.set(3_000)
    assert clock.now() == 3_000


def test_a_present_day_time_keeps_its_nanoseconds():
    clock = Clock(1_567_519_200_000_000_001, 1.0, real := RealTime())
    real.ns += 2
    assert clock.now() == 1_567_519_200_000_000_003


def test_the_real_wait_is_shorter_at_speed():
    assert Clock(0, 60, RealTime()).real_seconds_until(120 * 10**9) == 2
