import gzip
import json
import sys
from argparse import ArgumentParser
from pathlib import Path

import httpx
import pytest

from exchange.cli import replay as command
from exchange.core.commands import Halt, Resume
from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS, OrderType
from exchange.inputs.text import InputError
from exchange.market.market import Market
from exchange.market.replay import recordings
from exchange.settings import Settings
from protocols import mold
from tests.support.itch import add, displayed, message, u64

SAMPLES = Path(__file__).parents[2] / "config" / "market"
LOBSTER = next(SAMPLES.glob("*message*"))
ONE = [{"symbol": "ZVZZT"}]


@pytest.fixture
def replay(start_exchange):
    async def replay(*paths, start=None, symbols=ONE, **others):
        files = {"files": [str(path) for path in paths]}
        return await start_exchange(replay=files, clock={"start": start}, symbols=symbols, **others)

    return replay


@pytest.fixture
def lobster(replay, tmp_path):
    async def lobster(*rows):
        (path := tmp_path / "messages.csv").write_text("\n".join(rows))
        return await replay(path)

    return lobster


def shown(exchange, symbol="ZVZZT"):
    """Each side's price, shares and firm, in queue order."""
    sides = displayed(exchange.sequencer.engine.books[symbol])
    return [[(price, shares, firm) for price, _, shares, firm in side] for side in sides]


@pytest.mark.parametrize("zipped", [False, True])
async def test_our_own_recording_gives_the_same_book(
    start_exchange, replay, enter, tmp_path, zipped
):
    symbols = [
        {"symbol": symbol, "previous_close": "11.00", "activity": "busy"}
        for symbol in ("ZWZZT", "ZVZZT")
    ]
    clock = {"start": "2019-09-03 23:59:50"}
    live = await start_exchange(symbols=symbols, clock=clock, itch={"record_folder": str(tmp_path)})
    books = []
    for second in range(20):
        book = live.sequencer.engine.books["ZVZZT"]
        if second % 3 == 0:
            enter(live, "buy", 900, book.national_best(1), max_floor=200)
            enter(live, "sell", 2000, book.national_best(1) - 100)  # it slides
            enter(live, "buy", 300, "10.95", order_type=OrderType.POST_ONLY, attributable=True)
        if second in (10, 13):
            live.operate(
                lambda now, second=second: (Halt if second == 10 else Resume)(now, "ZVZZT")
            )
        live.advance_clock(0)  # the background answers a halt at the same instant
        books.append(shown(live))
        live.advance_clock(SECOND_NS)
    path = tmp_path / "20190903.itch"
    if zipped:
        path.write_bytes(gzip.compress(path.read_bytes()))
    played = await replay(path)
    for second, book in enumerate(books):
        assert shown(played) == book, second
        assert played.sequencer.engine.books["ZVZZT"].halted == (10 <= second < 13)
        played.advance_clock(SECOND_NS)
    assert played.market.playback.refused == 0
    assert not list(played.history.search())


async def test_itch_replaces_and_attributes_as_the_specification_says(replay, tmp_path, enter):
    messages = [
        message("F", u64(7), "S", 300, "ZVZZT   ", 110100, "ABCD"),
        add(8, "B", 200, 110000),
        message("U", u64(7), u64(9), 500, 110200, at="10:00:01"),
        message("U", u64(8), u64(10), 400, 109900, at="10:00:01"),
        message("C", u64(10), 100, u64(1), "N", 109900, at="10:00:01"),
    ]
    (path := tmp_path / "09032019.NASDAQ_ITCH50").write_bytes(mold.blocks(messages))
    exchange = await replay(path)
    assert exchange.sequencer.now == 1567519200 * SECOND_NS
    assert enter(exchange, "buy", 300, "11.01").executed == 300
    exchange.advance_clock(SECOND_NS)
    assert shown(exchange) == [[(109900, 300, "")], [(110200, 200, "ABCD")]]  # less the 300


async def test_the_lobster_sample_and_the_quotes_play_together(replay):
    exchange = await replay(LOBSTER, SAMPLES / "quotes.csv", start="2019-09-03 09:30:05")
    book = exchange.sequencer.engine.books["ZVZZT"]
    bids = [(109900, 200, ""), (109900, 100, "")]
    assert shown(exchange) == [bids, [(110100, 200, ""), (110200, 1000, "")]]
    assert book.away.quotes["ARCX"] == AwayQuote(110000, 110200, 100, 700, 200, 0)
    exchange.set_away_quote("ZVZZT", "BATS", AwayQuote(109000, 112000))
    exchange.advance_clock(6 * SECOND_NS)
    assert book.halted
    assert book.away.quotes["BATS"] == AwayQuote(109000, 112000)
    exchange.advance_clock(6 * SECOND_NS)
    assert shown(exchange) == [[(110000, 400, ""), *bids], [(110200, 1000, "")]]
    exchange.reset()
    assert shown(exchange)[0] == bids


async def test_a_bot_in_the_queue_is_filled_in_its_turn(lobster, enter):
    exchange = await lobster(
        "36000,1,1,100,110000,1",
        "36001,1,2,300,110000,1",
        "36002,4,1,100,110000,1",
        "36003,4,2,200,110000,1",
    )
    order = enter(exchange, "buy", 150, "11.00")
    exchange.advance_clock(2 * SECOND_NS)
    assert order.executed == 0
    exchange.advance_clock(SECOND_NS)
    assert order.executed == 150
    assert shown(exchange) == [[(110000, 100, "")], []]  # as the recording has it


async def test_what_a_bot_took_is_not_there_twice(lobster, enter):
    exchange = await lobster(
        "36000,1,1,300,110100,-1",
        "36000,1,2,100,110100,-1",
        "36001,2,1,100,110100,-1",
        "36002,4,1,200,110100,-1",
    )
    enter(exchange, "buy", 250, "11.01")
    exchange.advance_clock(SECOND_NS)
    assert shown(exchange)[1] == [(110100, 50, ""), (110100, 100, "")]
    exchange.advance_clock(SECOND_NS)
    assert shown(exchange)[1] == [(110100, 100, "")]


async def test_a_file_of_the_best_levels_leaves_no_false_trade(lobster):
    exchange = await lobster(
        "36000,1,1,100,110100,-1",
        "36000,1,2,200,110100,-1",
        "36000,4,2,50,110100,-1",  # out of turn
        "36000,4,99,100,110100,-1",  # entered before the file began
        "36001,1,3,100,110100,1",  # so the offers left unseen
    )
    assert shown(exchange) == [[], [(110100, 100, ""), (110100, 150, "")]]
    exchange.advance_clock(SECOND_NS)
    assert shown(exchange) == [[(110100, 100, "")], []]
    assert exchange.sequencer.engine.state.match_number == 2


async def test_a_new_market_goes_on_from_the_saved_place(replay):
    exchange = await replay(LOBSTER)
    exchange.advance_clock(2 * SECOND_NS)
    state = json.loads(json.dumps(exchange.market.state()))
    exchange.market.close()
    files = recordings.Recordings.of(exchange.settings)
    exchange.sequencer.background_market = market = Market(
        exchange.sequencer, exchange.settings, files
    )
    market.start(state)
    exchange.advance_clock(7 * SECOND_NS)
    assert shown(exchange) == [[(109900, 200, ""), (109900, 100, "")], [(110200, 1000, "")]]
    market.close()


@pytest.mark.parametrize("limit", [10, 1000])
async def test_a_file_cut_short_plays_up_to_the_cut(replay, tmp_path, monkeypatch, limit):
    (path := tmp_path / "day.itch").write_bytes(mold.blocks([add(1, "B", 100, 110000)] * 2)[:-5])
    monkeypatch.setattr(recordings, "CHECKED_WHOLE_BYTES", limit)
    exchange = await replay(path, control=True)
    async with httpx.AsyncClient(trust_env=False) as api:
        reply = (await api.get(f"http://127.0.0.1:{exchange.control_port}/api/replay")).json()
    assert reply["ended"]
    assert "cut short" in reply["error"]
    assert shown(exchange) == [[(110000, 100, "")], []]


async def test_a_large_file_is_read_as_it_is_played_with_a_bar(lobster, monkeypatch, capsys):
    monkeypatch.setattr(recordings, "CHECKED_WHOLE_BYTES", 10)
    monkeypatch.setattr("exchange.market.replay.progress._DELAY_S", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    exchange = await lobster(*(f"{36000 + n},{1 + n % 2 * 2},1,100,110000,1" for n in range(2000)))
    read, size = exchange.market.playback.progress()
    assert 0 < read < size / 2
    exchange.advance_clock(2000 * SECOND_NS)
    assert "100%" in capsys.readouterr().err


def settings_for(*words):
    command.add_arguments(parser := ArgumentParser())
    return command.replay_settings(Settings(), parser.parse_args(map(str, words)))


def test_the_command_finds_the_symbols_and_the_day():
    settings = settings_for(SAMPLES / "quotes.csv", "--speed", "60", "--start", "9:30:05")
    assert [(s.symbol, s.activity) for s in settings.symbols] == [
        ("ZVZZT", "none"),
        ("ZWZZT", "none"),
    ]
    assert (str(settings.clock.start), settings.clock.speed) == ("2019-09-03 09:30:05", 60)
    assert [each.symbol for each in settings_for(LOBSTER).symbols] == ["ZVZZT"]
    with pytest.raises(InputError, match="--speed: must be a number"):
        settings_for(LOBSTER, "--speed", "fast")
    with pytest.raises(InputError, match="has no order or quote in AAPL"):
        settings_for(SAMPLES / "quotes.csv", "--symbols", "aapl", "--start", "10:00")


def test_the_command_takes_a_rulebook(monkeypatch):
    monkeypatch.setattr("exchange.cli.logs.configure_logging", lambda _: None)
    monkeypatch.setattr("exchange.cli.serve.serve", lambda read: read())
    command.add_arguments(parser := ArgumentParser())
    assert command.run(parser.parse_args([str(LOBSTER), "--rulebook", "2015"])).rulebook == "2015"
