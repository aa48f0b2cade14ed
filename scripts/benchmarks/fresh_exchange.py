"""What the pytest fixture costs a test: starting an exchange, one call, and stopping it."""

from statistics import median
from time import perf_counter

from exchange.testing import LocalExchange


def one_test_ms(http: bool) -> float:
    start_s = perf_counter()
    with LocalExchange(http=http) as openbell:
        openbell.book("ZVZZT")
    return (perf_counter() - start_s) * 1000


if __name__ == "__main__":
    for http, rounds in (False, 200), (True, 10):
        times = [one_test_ms(http) for _ in range(rounds)]
        print(f"http={http}: median {median(times):.1f} ms, most {max(times):.1f} ms")
