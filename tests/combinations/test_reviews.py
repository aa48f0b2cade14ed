"""The core looks only at the orders that a change can reach. Looking at all must find no more."""

import pytest

from exchange.core.lifecycle import settling
from tests.combinations.runner import Runner
from tests.combinations.setups import setup_for


def review_everything(book):
    entries = [entry for side in book.sides.values() for entry in side.entries()]
    book.unreviewed = dict.fromkeys(entries)
    book.may_react = book.bands.touched = True
    book.exchange_state.events = []
    settling.settle(book)
    return book.exchange_state.events


@pytest.mark.parametrize("seed", range(1000, 1008))
def test_a_review_of_every_order_changes_nothing(seed):
    runner = Runner(setup_for(seed))
    for command in runner.generate(600):
        runner.send(command)
        if runner.book.trading:
            assert review_everything(runner.book) == []
