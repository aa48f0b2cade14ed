"""Each parser on its sound inputs, and on seeded mutations of them."""

from random import Random

import pytest

from exchange.faults.injector import Injector
from tests.fuzz import folder, gateways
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


def test_a_folder_loads_with_its_own_value_and_not_with_half_of_it():
    seed = folder.seeds()[0]
    assert folder.load(seed)
    assert not folder.load(seed[: len(seed) // 2])


def test_a_folder_with_an_emptied_value_in_a_block_is_refused():
    assert not folder.load(folder.seeds()[-1][:1])


def test_an_internal_error_fails_a_target(monkeypatch):
    seed = gateways.orders("ouch42")[0]
    monkeypatch.setattr(Injector, "refuses_login", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        gateways.converse("ouch42", seed)
