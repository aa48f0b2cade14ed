import gzip
from datetime import date
from pathlib import Path

import pytest

from exchange.core.quotes import AwayQuote
from exchange.inputs.text import InputError
from exchange.market.replay.recordings import Recordings, day_of
from exchange.settings.loading import load_settings

SAMPLES = Path(__file__).parents[2] / "config" / "market"
DAY = date(2019, 9, 3)
HEADER = "time,bid,ask,bid_size\n"
CLEAN = HEADER + "13:30:00.25,10.99,1100.50,1200\n"
AT = 1567531800_250_000_000  # 17:30:00.25 UTC


@pytest.fixture
def read(tmp_path):
    def read(data):
        (path := tmp_path / "q.csv").write_bytes(data.encode() if isinstance(data, str) else data)
        return list(Recordings([str(path)], ["ZVZZT"], DAY).records(DAY))

    return read


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        gzip.compress(CLEAN.encode("utf-16"), mtime=0),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        f"Cotización, by time\n\n{CLEAN},,,\n\n# end\n{HEADER}".encode("cp1252"),
        "sep=;\r\nTime;Bid Price;OFFER;BidSize\r\n13:30:00,25;10,99;1.100,50;1.200\r\n",
        HEADER + '1:30:00.250 pm, $10.99 ,"1,100.50","1,200"',
        HEADER + "2019-09-03T17:30:00.25Z,10.99,1100.5,1200.0",
        HEADER + "2019-09-03 19:30:00.25+02:00,10.99,1100.5,1200",
        HEADER + "03.09.2019 13:30:00.25,10.99,1100.5,1200",
        HEADER + "1567531800250,1.099E+01,1100.5,1200",
        "date,seconds,note,bid,ask,bid_size\n20190903,48600.25,,10.99,1100.5,1200",
    ],
    ids=lambda data: repr(data[-40:]),
)
def test_quotes_read_the_same_however_they_were_saved(read, data):
    [record] = read(data)
    assert (record.time, record.name) == (AT, "ARCX")
    assert record.quote == AwayQuote(109900, 11005000, 1200, 100)


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (HEADER + "\n10:00,10,99,11,01,100", "line 3: has too many columns"),
        (HEADER + "10:00,10.99", "line 2: has 2 of the 4 columns"),
        (HEADER + '10:00,"1,100",,1', 'line 2: bid: "1,100" may be thousands or a decimal'),
        (HEADER + "10:00,1,2,1.000", 'line 2: bid_size: "1.000" may be thousands'),
        (HEADER + "9/3/2019 10:00,1,2,1", "line 2: time: .* may be month or day first"),
        (HEADER + "43711.39,1,2,1", 'line 2: time: .* name the column "seconds"'),
        (HEADER + "30:00.3,1,2,1", "line 2: time: .* is not a time"),
        (HEADER + "10:01,1,2,1\n10:00,1,2,1", "line 3: time: is earlier than the row before"),
        (HEADER + '10:00,"1,2,1\n10:01,1,2,1', "line 2: a quotation mark is not closed"),
        ("time,venue,bid,ask\n10:00,P,1,2", "line 2: venue: must be a MIC"),
        ("time,bid,ask,offer\n", "line 1: two columns give ask"),
        ("when,bid,ask\n", "is not ITCH 5.0, LOBSTER messages"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "the gzip file is damaged"),
        (gzip.compress(b"", mtime=0)[:10] + b"\xff" * 20, "the gzip file is damaged"),
        ("34200,1,1,100,11.02,1", "line 1: price: must be dollars times 10,000"),
        ("34200,1,1,100,110200,1\n34200,8,1,100,110200,1", "line 2: type: must be from 1 to 7"),
        ("NaN,1,1,100,110200,1\n34200,1,1,100,110200,1", "line 1: must have the columns"),
        ("time,symbol,bid,ask\n10:00,ZV ZZT,1,2", "line 2: symbol: must be a symbol"),
        ("34200,1,1,100\n34200,1,1,100,110200,1", "line 1: must have the columns"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, data, why):
    with pytest.raises(InputError, match=rf"q\.csv: {why}"):
        read(data)


@pytest.mark.parametrize(
    "name", ["20190903-2.itch", "09032019.NASDAQ_ITCH50.gz", "S090319-v50.txt.gz", "A_2019-09-03_1"]
)
def test_the_day_is_in_the_name(name):
    assert day_of([Path(name)]) == DAY


@pytest.fixture
def symbols(tmp_path):
    def symbols(text, tables=""):
        (tmp_path / "list.txt").write_text(text)
        port = '[[ports]]\nname = "a"\nprotocol = "rash"\nport = 0\n'
        (tmp_path / "s.toml").write_text(f'symbols_file = "list.txt"\n{port}{tables}')
        rows = load_settings(tmp_path / "s.toml", {}).symbols
        return [
            (it.symbol, it.previous_close, it.tier, it.tick_pilot_group, it.activity) for it in rows
        ]

    return symbols


def test_symbols_come_from_a_csv(symbols):
    assert symbols((SAMPLES / "symbols.csv").read_text()) == [
        ("ZVZZT", 110000, 1, None, "calm"),
        ("ZWZZT", 4520, 2, None, "calm"),
        ("ZXZZT", 12505000, 1, None, "none"),
        ("ZJZZT", 72500, 2, 3, "busy"),
    ]


def test_symbols_come_from_the_directory_and_a_table_adds_to_one(symbols):
    table = '[[symbols]]\nsymbol = "ZWZZT"\nprevious_close = "5"\n'
    assert symbols((SAMPLES / "directory.txt").read_text(), table) == [
        ("ZWZZT", 50000, 1, None, "none"),
        ("ZVZZT", None, 1, None, "none"),
    ]
    other = 'ACT Symbol|Security Name|CQS Symbol|NASDAQ Symbol\nZZ$A|"Z" Co|ZZpA|ZZ-A\nNA|N|NA|NA\n'
    assert [row[0] for row in symbols(other)] == ["ZZ-A", "NA"]


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("symbol\nA\nB\na", "line 4: symbol: A is listed twice"),
        ("symbol;tier\nA;3", "line 2: tier: must be a number from 1 to 2"),
        ("symbol,activity\nA,calm", "line 2: previous_close: is missing"),
        ("symbol\nA\nTotal", "line 3: symbol: this looks like a row of totals"),
        ("name\nA", 'no line near the top is a header with a "symbol" column'),
    ],
)
def test_a_wrong_symbol_list_names_its_line(symbols, text, why):
    with pytest.raises(InputError, match=why):
        symbols(text)
