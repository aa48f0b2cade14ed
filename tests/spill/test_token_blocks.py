"""Ascending tokens enter the Bloom filter late, and are known to be used all the same."""

from random import Random

import pytest

from exchange.spill.file import Spill
from exchange.spill.token_blocks import BLOCK_SIZE
from exchange.spill.used_tokens import OrderTokens

COUNT = 6 * BLOCK_SIZE


@pytest.fixture
def spill():
    yield (spill := Spill(10**8))
    spill.clear()


@pytest.mark.parametrize("seed", range(3))
def test_no_used_token_seems_new_as_new_ones_come_among_them(spill, seed):
    tokens, random = OrderTokens(spill, ()), Random(seed)
    used = {b"%06d" % (2 * n): n + 1 for n in range(COUNT)}
    tokens.update(used.items())
    for _ in range(200):
        token = b"%06d" % random.randrange(2 * COUNT + 100)
        assert tokens.get(token) == used.get(token)
        tokens[token] = used[token] = random.randrange(1, 1000)
    assert {token: tokens.get(token) for token in used} == used


def test_new_tokens_among_old_ones_soon_need_no_reading(spill):
    tokens = OrderTokens(spill, ())
    tokens.update((b"%06dA" % n, 1) for n in range(COUNT))
    assert not any(b"%06dB" % n in tokens for n in range(0, COUNT, 100))
    statements = []
    spill._database.set_trace_callback(statements.append)
    assert not any(b"%06dC" % n in tokens for n in range(COUNT))
    assert len(statements) < COUNT // 100  # the filter's few false answers
