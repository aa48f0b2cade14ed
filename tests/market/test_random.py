"""Seeded mixes of every order type, beside the background and through a recording."""

import pytest

from exchange.core.terms import SECOND_NS
from tests.combinations.generator import Generator
from tests.combinations.setups import MORNING
from tests.support.itch import VENUES, displayed, start_market_fixture  # noqa: F401
from tests.support.market import SYMBOL


def queues(book):
    return [[(price, shares, firm) for price, _, shares, firm in side] for side in displayed(book)]


@pytest.mark.parametrize("seed", range(3))
async def test_a_recording_of_any_orders_gives_the_same_book(
    start_market, start_exchange, tmp_path, seed
):
    market = await start_market(seed=seed, venues=VENUES, itch={"record_folder": str(tmp_path)})
    generator, books = Generator(seed, market.book, operator=False), {}
    for _ in range(40):
        market.run(generator, 10)
        market.exchange.advance_clock(SECOND_NS)
        books[market.exchange.sequencer.now] = queues(market.book)
        market.time = market.exchange.sequencer.now + 1
    played = await start_exchange(replay={"files": [str(each) for each in tmp_path.iterdir()]})
    for time, book in books.items():
        played.advance_clock(time - played.sequencer.now)
        assert queues(played.sequencer.engine.books[SYMBOL]) == book
    assert any(all(book) for book in books.values())


@pytest.mark.parametrize("seed", range(2))
async def test_the_background_lives_through_any_day(start_market, seed):
    symbols = [{"symbol": SYMBOL, "previous_close": "11.00", "activity": "calm"}]
    market = await start_market(MORNING, seed=seed, venues=VENUES, symbols=symbols)
    market.run(Generator(seed, market.book, stay=30), 120)
    orders = market.exchange.sequencer.engine.orders.values()
    assert sum(order.account.name == "MARKET" for order in orders) <= 48
