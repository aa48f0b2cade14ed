"""What a replay prints, and when a bot is filled by it."""

import gzip
import json
import os
from datetime import date
from pathlib import Path
from zipfile import ZipFile

import pytest
from structlog.testing import capture_logs

from exchange.core.quotes import AwayQuote
from exchange.core.terms import SECOND_NS, OrderType
from exchange.inputs.text import InputError
from exchange.market.market import Market
from exchange.market.replay.recordings import Recordings, symbols_in
from protocols import mold
from scripts.replay_accuracy import FILES, measure
from tests.market.test_replay import settings_for, shown
from tests.support.itch import STOCK, add, message, system_event, u64
from tests.support.restarts import Floor

DAY = date(2019, 9, 3)
NAME = "ZVZZT_2019-09-03_34200000_57600000_{}_1.csv"
# One level. The bid of 11.00 is there from before the file, goes out of sight, and returns.
ROWS = [
    ("36000,1,1,100,110300,-1", "110300,100,110000,500"),
    ("36001,1,2,100,110100,1", "110300,100,110100,100"),
    ("36002,3,2,100,110100,1", "110300,100,110000,400"),
    ("36003,4,77,150,110000,1", "110300,100,110000,250"),
    ("36004,4,77,250,110000,1", "110300,100,109800,100"),
    ("36005,4,78,60,109800,1", "110300,100,109800,40"),
]


@pytest.fixture
def play(start_exchange, tmp_path):
    async def play(data, name="20190903.dat", **others):
        (path := tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        given = {"replay": {"files": [str(path)]}, "symbols": [{"symbol": "ZVZZT"}]}
        ports = [{"protocol": "itch"}]
        return await start_exchange(ports=ports, clock={"start": None}, **given | others)

    return play


@pytest.fixture
async def lobster(play, tmp_path):
    (tmp_path / NAME.format("orderbook")).write_text("\n".join(book for _, book in ROWS))
    return await play("\n".join(row for row, _ in ROWS), NAME.format("message"))


def sent(exchange, letters):
    """Each message's letter and body, without the locate and the timestamp."""
    messages = exchange.feed.stream.messages
    return [it[:1] + it[11:] for it in messages.read(0, len(messages)) if it[:1] in letters]


def restart_market(exchange):
    state = json.loads(json.dumps(exchange.market.state()))
    exchange.market.close()
    files = Recordings.of(exchange.settings)
    exchange.market = Market(exchange.sequencer, exchange.settings, files)
    exchange.sequencer.background_market = exchange.market
    exchange.market.start(state)


@pytest.mark.parametrize("symbol", FILES)
async def test_real_recordings_are_followed(symbol):
    if not (folder := os.environ.get("MARKET_DATA")):
        pytest.skip("MARKET_DATA does not name a folder of real recordings")
    equal, volume = await measure(Path(folder, FILES[symbol]), symbol, rows=1000)
    assert equal >= 0.999
    assert volume == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("restart", [False, True])
async def test_shares_that_a_bot_took_do_not_return_with_their_level(lobster, enter, restart):
    assert enter(lobster, "sell", 300, "11.00").executed == 300
    lobster.advance_clock(SECOND_NS)
    assert shown(lobster)[0] == [(110100, 100, "")]
    if restart:
        restart_market(lobster)
    lobster.advance_clock(SECOND_NS)
    assert shown(lobster)[0] == [(110000, 100, "")]


async def test_a_bot_does_not_pass_a_level_that_was_out_of_sight(lobster, enter):
    order = enter(lobster, "buy", 100, "11.00")
    lobster.advance_clock(4 * SECOND_NS)
    assert order.executed == 0
    lobster.advance_clock(SECOND_NS)  # a seller goes through its price
    assert order.executed == 60


def test_lobsters_files_are_read_from_its_zip_and_must_be_in_step(tmp_path):
    def read(books):
        with ZipFile(path := tmp_path / "sample.zip", "w") as archive:
            archive.writestr("ReadMe.txt", "words")
            archive.writestr(NAME.format("message"), "\n".join(row for row, _ in ROWS))
            archive.writestr(NAME.format("orderbook"), "\n".join(book for _, book in books))
        assert symbols_in(path) == ["ZVZZT"]
        return list(Recordings([str(path)], ["ZVZZT"]).records(DAY))

    assert read(ROWS)[-1].depth == ({109800: 40}, {110300: 100}, 1)
    with pytest.raises(InputError, match=r"line 2: the new order: .* row for row"):
        read(ROWS[1:])


def test_messages_that_end_before_their_order_book_are_warned_of(tmp_path):
    (tmp_path / NAME.format("orderbook")).write_text("\n".join(book for _, book in ROWS))
    (path := tmp_path / NAME.format("message")).write_text(ROWS[0][0])
    (recordings := Recordings([str(path)], ["ZVZZT"])).check()
    assert recordings.count == 1
    assert f"{path.name}: is cut short" in recordings.cut


def test_what_will_be_missing_is_warned_of(tmp_path):
    (path := tmp_path / NAME.format("message")).write_text(f"{ROWS[0][0]}\n36001,1,2,10")
    with capture_logs() as logs:
        Recordings([str(path)], ["ZVZZT", "AAPL"]).check()
    for words in "no order book file", "line 2: it is cut short", "'symbols': 'AAPL'":
        assert words in str(logs)


@pytest.mark.parametrize(
    ("price", "terms", "filled"),
    [
        ("10.02", {}, 100),
        ("10.01", {}, 100),
        ("10.01", {"order_type": OrderType.NON_DISPLAYED}, 0),
        ("10.00", {}, 0),
    ],
)
async def test_a_hidden_trade_fills_a_bot_that_had_priority(play, enter, price, terms, filled):
    trade = message("P", u64(0), "B", 300, STOCK, 100100, u64(9), at="10:00:01")
    exchange = await play(mold.blocks([add(1, "B", 100, 100000), trade]))
    order = enter(exchange, "buy", 100, price, **terms)
    exchange.advance_clock(SECOND_NS)
    assert order.executed == filled
    assert [int.from_bytes(it[10:14]) for it in sent(exchange, b"P")] == [300 - filled]


async def test_a_pause_and_its_cross_come_out_as_recorded(play, enter):
    directory = message("R", STOCK, "G", "D", 40, "N", "A", "Z ", "P", "N", "N", "2", "N", 0, "N")
    imbalance = u64(100), u64(5), "B", STOCK, 110000, 110000, 110000, "H", "L"
    messages = [
        system_event("O", "03:00:00"),
        directory,
        system_event("S"),
        add(1, "B", 100, 110000),
        message("H", STOCK, "P", " ", "LUDP"),
        message("Y", STOCK, "1"),
        add(2, "S", 100, 110000),
        message("I", *imbalance),
        message("H", STOCK, "Q", " ", "T7  ", at="10:00:01"),
        message("H", STOCK, "T", " ", "    ", at="10:00:02"),
        *(message("C", u64(n), 100, u64(n), "N", 110000, at="10:00:02") for n in (1, 2)),
        message("Q", u64(700), STOCK, 110000, u64(3), "H", at="10:00:02"),
    ]
    exchange = await play(b"".join(bytes(2) + each for each in messages))  # as RITCH writes
    better, same = enter(exchange, "buy", 200, "11.05"), enter(exchange, "buy", 200, "11.00")
    exchange.advance_clock(SECOND_NS)
    restart_market(exchange)
    exchange.advance_clock(SECOND_NS)
    assert (better.executed, same.executed) == (200, 0)
    assert sent(exchange, b"S") == [b"SO", b"SS"]
    assert sent(exchange, b"RI") == [it[:1] + it[11:] for it in (directory, messages[7])]
    assert [it[9:] for it in sent(exchange, b"H")] == [b"T     ", b"P LUDP", b"Q T7  ", b"T     "]
    assert [it[-1:] for it in sent(exchange, b"Y")] == [b"0", b"1"]
    assert [int.from_bytes(it[1:9]) for it in sent(exchange, b"Q")] == [700]
    settings = settings_for(*exchange.settings.replay.files)
    assert settings.securities()[0].round_lot == 40


async def test_a_data_folder_keeps_the_place_among_trades_and_crosses(tmp_path):
    messages = [
        add(1, "B", 100, 110000),
        message("P", u64(0), "B", 300, STOCK, 110050, u64(1)),
        message("H", STOCK, "P", " ", "LUDP", at="10:00:01"),
        message("Q", u64(700), STOCK, 110000, u64(2), "H", at="10:00:02"),
        message("H", STOCK, "T", " ", "    ", at="10:00:03"),
    ]
    (path := tmp_path / "20190903.itch").write_bytes(mold.blocks(messages))
    settings = {"replay": {"files": [str(path)]}, "clock": {"speed": 0}}
    async with Floor(tmp_path / "data", symbols=[{"symbol": "ZVZZT"}], **settings) as floor:
        for _ in range(3):
            await floor.restart()
            floor.exchange.advance_clock(SECOND_NS)
        assert bytes(it[0] for it in sent(floor.exchange, b"SAPHQ")) == b"SHSSAPHQH"


async def test_market_hours_start_at_half_past_nine_where_none_are_recorded(play):
    exchange = await play("34199,1,1,100,110000,1\n34200,1,2,100,110000,1")
    assert sent(exchange, b"S") == [b"SO", b"SS"]
    exchange.advance_clock(SECOND_NS)
    assert sent(exchange, b"S") == [b"SO", b"SS", b"SQ"]


async def test_a_quote_that_falls_through_a_bid_fills_it_once(play, enter):
    rows = "10:00:00,10.00,10.02,300", "10:00:01,8.00,8.02,300", "10:00:02,8.01,8.02,350"
    exchange = await play("\n".join(["time,bid,ask,ask_size", *rows]))
    order = enter(exchange, "buy", 1000, "10.00")
    exchange.advance_clock(SECOND_NS)
    assert order.executed == 300
    restart_market(exchange)
    exchange.advance_clock(SECOND_NS)
    assert order.executed == 350


def test_a_polygon_size_that_is_no_number_is_refused_with_its_line(tmp_path):
    (path := tmp_path / "quotes.csv").write_text(
        "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp\n"
        "ZVZZT,12,11.01,2,11,10.99,3.00.0,1567519200000000000\n"
    )
    with pytest.raises(InputError, match="line 2: bid_size: must be a whole number"):
        Recordings([str(path)], ["ZVZZT"]).check()


def test_a_level_of_a_billion_shares_is_refused(tmp_path):
    """Each million shares of it would be an order, so a larger one could take for ever."""
    (path := tmp_path / NAME.format("message")).write_text("36000,5,0,100,110050,1\n")
    (tmp_path / NAME.format("orderbook")).write_text("110100,1000000000,110000,300\n")
    with pytest.raises(InputError, match="line 1: a size: must be at most 999999999"):
        Recordings([str(path)], ["ZVZZT"]).check()


async def test_a_quote_whose_lots_make_a_billion_shares_is_left_out(play):
    exchange = await play(
        "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp\n"
        "ZVZZT,12,11.01,10000000,12,10.99,3,1567519200000000000\n"
    )
    assert (exchange.market.playback.refused, exchange.sequencer.engine.orders) == (1, {})


def test_a_zip_file_that_has_lost_bytes_is_refused(tmp_path):
    with ZipFile(path := tmp_path / "sample.zip", "w") as archive:
        archive.writestr(NAME.format("message"), ROWS[0][0])
    path.write_bytes(path.read_bytes().replace(ROWS[0][0].encode(), b""))
    with pytest.raises(InputError, match="the zip file cannot be read"):
        symbols_in(path)


async def test_nasdaqs_side_of_the_nbbo_is_on_the_book(play, enter):
    exchange = await play(
        "ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp\n"
        "ZVZZT,12,11.01,2,11,10.99,3,1567519200000000000\n"
        "ZVZZT,19,11.02,1,8,10.98,1,1567519201000000000\n"
    )
    book = exchange.sequencer.engine.books["ZVZZT"]
    assert shown(exchange) == [[], [(110100, 200, "")]]
    assert enter(exchange, "buy", 50, "11.01").executed == 50
    exchange.advance_clock(SECOND_NS)
    assert (book.national_best(1), book.national_best(-1)) == (109800, 110200)


@pytest.mark.parametrize(
    ("text", "lot"),
    [
        (
            "Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n"
            "100000000000000|P|A|1|1|2|1|R\n093000050697472|B|ZVZZT|10.99|3|11.01|2|R\n"
            "END|20190903|2|||||\n",
            100,
        ),
        (
            "DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT,SYM_SUFFIX\n"
            "20190903,9:30:00.050697472,B,10.99,3,11.01,2,R,ZVZZT,\n",
            100,
        ),
        *(
            (
                "ts_recv,ts_event,publisher_id,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol\n"
                f"{time},{time},3,{prices},3,2,ZVZZT\n",
                1,
            )
            for time, prices in (
                ("2019-09-03T13:30:00.050697472Z", "10.990000000,11.010000000"),
                ("1567517400050697472", "10990000000,11010000000"),
            )
        ),
    ],
)
def test_vendors_quotes_load_as_they_come(tmp_path, text, lot):
    (path := tmp_path / "q.gz").write_bytes(gzip.compress(text.encode()))
    first = next(Recordings([str(path)], ["A", "ZVZZT"]).records(DAY))
    assert (first.time, first.symbol, first.name) == (1567517400050697472, "ZVZZT", "XBOS")
    assert (first.quote, first.in_lots) == (AwayQuote(109900, 110100, 3, 2), lot == 100)
