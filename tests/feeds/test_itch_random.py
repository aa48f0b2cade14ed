"""Seeded mixes of everything. `LiveMarket.run` compares the ITCH book after every step."""

from collections import Counter
from contextlib import AsyncExitStack
from datetime import datetime

import pytest

from exchange.clients import ItchClient
from exchange.core.events import Executed, ExecutedAway
from protocols import itch
from protocols.itch_file import read_messages
from tests.combinations.generator import Generator
from tests.combinations.setups import MORNING
from tests.support.itch import VENUES, displayed
from tests.support.judges import require_module
from tests.support.market import SYMBOL


def volume(messages):
    """As the specification says to add it up."""
    shares = 0
    for layout, values in map(itch.MESSAGES.decode, messages):
        if layout.letter in "PQ":
            shares += values["shares"]
        elif layout.letter in "EC" and values.get("printable") != "N":
            shares += values["executed_shares"]
    return shares


async def test_the_book_and_the_volume_are_right_through_days_and_nights(start_market):
    letters, days = Counter(), 0
    for seed in range(6):
        market, events = await start_market(MORNING, seed=seed, venues=VENUES), []
        market.exchange.sequencer.after_batch(events.extend)
        market.run(Generator(seed, market.book, stay=50), 500)
        fills = [e for e in events if isinstance(e, Executed) and not isinstance(e, ExecutedAway)]
        assert 2 * volume(market.news()) == sum(fill.shares for fill in fills)
        for session in market.watcher.sessions:
            assert_orderly(session)
        letters += market.watcher.letters
        days += len(market.watcher.sessions)
    assert set(letters) >= set("SRHYWJAFECXDUPQBI")
    assert days >= 6


def assert_orderly(session):
    decoded = [itch.MESSAGES.decode(each)[1] for each in session]
    assert "".join(each.get("event_code", "") for each in decoded) == "OSQMEC"
    assert decoded[-1]["event_code"] == "C"
    times = [each["timestamp"] for each in decoded]
    assert times == sorted(times)
    added = [each["order_reference_number"] for each in decoded if each["type"] in "AF"]
    added += [each["new_order_reference_number"] for each in decoded if each["type"] == "U"]
    assert len(added) == len(set(added))


async def test_a_snapshot_and_the_stream_give_the_same_book(start_market):
    market = await start_market(venues=VENUES)
    generator = Generator(2, market.book, operator=False)
    ports, clients = market.exchange.ports, []
    async with AsyncExitStack() as stack:
        for glimpse_port in (None, *[ports["glimpse"]] * 3):
            market.run(generator, 150)
            client = await ItchClient.connect("127.0.0.1", ports["itch"], glimpse_port=glimpse_port)
            clients.append(await stack.enter_async_context(client))
            assert (client.next_sequence == 1) == (glimpse_port is None)
            for each in clients:
                await market.assert_client_agrees(each)


@pytest.fixture
async def recorded(start_market, tmp_path):
    """A long run's file, its messages, the displayed book after some of them, and the events."""
    market = await start_market(venues=VENUES, itch={"record_folder": str(tmp_path)})
    generator = Generator(3, market.book, operator=False)
    books, stream, events = {}, market.exchange.feed.stream, []
    market.exchange.sequencer.after_batch(events.extend)
    for _ in range(60):
        market.run(generator, 50)
        books[len(stream.messages)] = [[e[:3] for e in side] for side in displayed(market.book)]
    assert set(market.watcher.letters) >= set("AFECXDUP")
    return tmp_path / "20190903.itch", market.news(), books, events


def test_itchfeed_parses_the_file_and_meatpy_rebuilds_the_book(recorded, monkeypatch):
    path, messages, books, events = recorded
    parser, meatpy = require_module("itch.parser"), require_module("meatpy.itch50")
    with path.open("rb") as file:
        assert list(read_messages(file)) == messages
        file.seek(0)
        assert [each.to_bytes() for each in parser.MessageParser().parse_file(file)] == messages
    # meatpy also checks that fills go by displayed price and time. A hidden price ranks ahead.
    slid = {e.reference for e in events if isinstance(e, Executed) and e.price != e.displayed}
    fills = [e for e in events if type(e) is Executed]  # and a minimum passes over small orders
    pairs = zip(fills[::2], fills[1::2], strict=True)
    slid |= {made.reference for made, took in pairs if took.order.terms.minimum_quantity}
    book_class = require_module("meatpy.lob").LimitOrderBook
    monkeypatch.setattr(book_class, "skip_exception", lambda _, error: error.args[3] in slid)
    processor = meatpy.ITCH50MarketProcessor(SYMBOL, datetime(2019, 9, 3))
    for number, each in enumerate(meatpy.ITCH50MessageReader().read_file(path), 1):
        processor.process_message(each)
        if number in books:
            lob = processor.current_lob
            assert books.pop(number) == [
                [(level.price, o.order_id, o.volume) for level in side for o in level.queue]
                for side in (lob.bid_levels, lob.ask_levels)
            ]
    assert not books
    assert not processor.current_lob.execution_errors_buffer
