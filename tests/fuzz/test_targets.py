"""Each parser on its sound inputs, and on seeded mutations of them."""

from random import Random

import pytest

from exchange.faults.injector import Injector
from tests.fuzz import gateways
from tests.fuzz.mutation import mutate
from tests.fuzz.targets import GROUPS, TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_only_the_parsers_own_error_comes_out(name):
    check, seeds, random = TARGETS[name].check, TARGETS[name].seeds(), Random(name)
    count = 300 if name in GROUPS["wire"] else 50
    for data in (*seeds, *(mutate(random, random.choice(seeds), seeds) for _ in range(count))):
        try:
            check(data)
        except Exception as error:
            error.add_note(f"the input was {data!r}")
            raise


@pytest.mark.parametrize("protocol", gateways.PROTOCOLS)
def test_the_seeds_trade(protocol):
    _, feed = gateways.converse(protocol, gateways.orders(protocol)[0])
    assert {b"A", b"E", b"B"} <= {message[:1] for message in feed}


def test_an_internal_error_fails_a_target(monkeypatch):
    seed = gateways.orders("ouch42")[0]
    monkeypatch.setattr(Injector, "refuses_login", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        gateways.converse("ouch42", seed)
