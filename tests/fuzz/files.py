"""Files that users write or bring. Only InputError may come out.

No exchange is started from mutated settings, and no file that they name is opened.
"""

import gzip
import re
from contextlib import contextmanager, suppress
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from exchange.cli.init import EXAMPLE
from exchange.inputs.text import InputError
from exchange.market.replay.recordings import symbols_in
from exchange.scenarios.runs import load
from exchange.server import Exchange
from exchange.settings.environment import CONFIG_VARIABLE, unused
from exchange.settings.loading import load_settings
from exchange.settings.symbol_file import read_symbol_file
from tests.fuzz import gateways, wire
from tests.fuzz.base import BREAK, Target, in_loop, records, settings_for

_CONFIG = Path(__file__).parents[2] / "config"
_VARIABLES = b"""SEED=7
RULEBOOK=2015
CLOCK_START=2019-09-03 10:00:00
CLOCK_SPEED=0.5
FEES_TAKE=0.003
CONTROL_ALLOWED_HOSTS=one,two
ITCH_MOLD_ADDRESSES=127.0.0.1:9420
SYMBOLS_ZVZZT_PREVIOUS_CLOSE=11.02
PORTS_RASH_FIRM=ABCD
PORTS_RASH_FIRMS=WXYZ
PORTS_FIX_PASSWORD=secret
VENUES_ARCX_LATENCY_MS=5
"""
_SYMBOLS = [
    b'symbol,previous_close,tier,tick_pilot_group,activity\nZVZZT,"1,100.50",2,3,calm\nAB,,,,\n',
    b"Symbol|Security Name|Test Issue\nZVZZT|A test|Y\nFile Creation Time: 0903201910:00||\n",
]
_DIRECTORIES = [
    b'Symbol|Security Name|Test Issue|Round Lot Size\nZVZZT|"A test|Y|40\nZWZZT|B|N|1\n',
    b"ACT Symbol|Security Name|Exchange|CQS Symbol|Round Lot Size|NASDAQ Symbol\r\n"
    b"AB$C|A test|N|ABpC|10|AB-C\r\nFile Creation Time: 0903201910:00|||||\r\n",
    b"ticker;close;round_lot;volatility;drift;pull;jumps;jump_size;overnight_gap;price_impact\n"
    b"ZVZZT;11,00;40;30;0;1;2;1;1;1\n",
]
_RISK = b"""[[risk]]
port = "ouch42"
max_shares = 550
max_order_value = 6000.5
fat_finger_percent = 5
fat_finger_dollars = "0.50"
restricted = ["ZWZZT"]
short_sale_restricted = "ZVZZT"
messages_per_second = 100
symbol_messages_per_second = 50
[[risk]]
firm = "USER"
max_executed_exposure = 100000
max_open_exposure = 20000
max_gross_exposure = 1e6
kill_switch = 3000
"""
_TAQ = [
    b"Time|Exchange|Symbol|Bid_Price|Bid_Size|Offer_Price|Offer_Size|Quote_Condition\n"
    b"100000000000000|P|AB C|1|1|2|1|R\n100000050697472|B|ZVZZT|10.99|3|11.01|2|R\n"
    b"100001000|T|ZVZZT|10.98|3|0|0|L\nEND|20190903|3|||||\n",
    b"DATE,TIME_M,EX,BID,BIDSIZ,ASK,ASKSIZ,QU_COND,SYM_ROOT,SYM_SUFFIX\n"
    b"20190903,10:00:00.050697472,B,10.99,3,11.01,2,R,ZVZZT,\n",
]
_POLYGON = [
    b"ticker,ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp\n"
    b"ZVZZT,12,11.01,2,11,10.99,3,1567519200000000000\n"
    b"ZVZZT,19,11.02,1,99,10.98,1,1567519201000000000\n",
    b"ask_exchange,ask_price,ask_size,bid_exchange,bid_price,bid_size,sip_timestamp\n"
    b"8.0,11.01,200.0,11.0,10.99,300.0,1567519200000\n",
]
_DATABENTO = [
    b"ts_recv,ts_event,publisher_id,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol\n"
    b"1567519200000000000,1567519200000000000,3,10990000000,9223372036854775807,3,0,ZVZZT\n",
    b"ts_event,publisher_id,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00\n"
    b"2019-09-03T14:00:00.000000001Z,2,10.990000000,11.010000000,300,200\n",
]
_QUOTES = [
    b"time,symbol,venue,bid,ask,bid_size\n10:00:00.25,ZVZZT,ARCX,10.99,11.01,200\n"
    b"2019-09-03T14:00:01Z,ZVZZT,BATS,,11.02,100\n",
    b"date;seconds;bid;ask;midpoint_buy_size\r\n20190903;36000,25;10,99;1.100,50;100\r\n",
]
_LOBSTER = b"""36000.1,1,1,300,110000,1
36000.2,1,2,300,110100,-1
36000.3,2,1,100,110000,1
36000.4,4,2,100,110100,-1
36000.5,5,0,100,110050,1
36000.6,7,0,0,-1,-1
36000.7,7,0,0,1,-1
36000.8,3,1,200,110000,1
"""
_LOBSTER_BOOK = b"""110200,100,110000,300
110100,300,110000,300
110100,300,110000,200
110100,200,110000,200
110100,200,110000,200
110100,200,110000,200
110100,200,110000,200
110100,200,-9999999999,0
"""


@contextmanager
def _saved(data):
    with TemporaryDirectory() as folder, suppress(InputError):
        (path := Path(folder, "input")).write_bytes(data)
        yield path


def _use(settings):
    settings.rules()
    for symbol in settings.symbols:
        symbol.security()
    for port in settings.ports:
        if port.takes_orders:
            port.policy()


def settings_file(data):
    if b"symbols_file" not in data:
        with _saved(data) as path:
            _use(load_settings(path, {}))


def risk(data):
    """The tables are read, and then orders go through their checks."""
    if b"symbols_file" not in data:
        with _saved(data) as path:
            ports = [{"protocol": "ouch42"}, {"protocol": "itch"}]
            tables = load_settings(path, {}).risk
            if all(each.port in (None, "ouch42") for each in tables):
                gateways.play(settings_for(ports, risk=tables), gateways.orders("ouch42")[0][1:])


def environment(data):
    pairs = (line.partition("=") for line in data.decode(errors="surrogateescape").split("\n"))
    variables = {f"OPENBELL_{name}": value for name, _, value in pairs}
    variables.pop(CONFIG_VARIABLE, None)
    with suppress(InputError):
        _use(settings := load_settings(None, variables))
        unused(settings, variables)


def scenario(data):
    with _saved(data) as path:
        assert load(path)


def symbol_file(data):
    with _saved(data) as path:
        assert read_symbol_file(path)


@in_loop
async def replay(data):
    """It is read, and then played into the core."""
    with _saved(data) as path:
        with suppress(InputError):
            symbols_in(path)
        settings = settings_for([], replay={"files": [str(path)]})
        async with Exchange(settings, control=False) as exchange:
            exchange.advance_clock(20 * 60 * 10**9)


def _zipped(tables, compression=ZIP_STORED):
    with ZipFile(file := BytesIO(), "w") as archive:
        for kind, table in zip(("message", "orderbook"), tables, strict=False):
            archive.writestr(ZipInfo(f"ZVZZT_2019-09-03_1_2_{kind}_1.csv"), table, compression)
    return file.getvalue()


def lobster_pair(data):
    """The two files are zipped here, since a mutated zip file seldom passes its checksums."""
    replay(_zipped(records(data)))


def _zip_seeds():
    return [_zipped([_LOBSTER, _LOBSTER_BOOK], each) for each in (ZIP_STORED, ZIP_DEFLATED)]


def _settings_seeds():
    """The example has most keys in comments."""
    example = EXAMPLE.read_bytes()
    keys = re.sub(rb"(?m)^# ?(?=\[|\w+ = )", b"", example)
    texts = [example, keys, *(path.read_bytes() for path in sorted(_CONFIG.glob("*.toml")))]
    return [re.sub(rb"(?m) *#.*|^symbols_file.*", b"", each) for each in texts]


def _scenario_seeds():
    return [path.read_bytes() for path in sorted(_CONFIG.glob("scenarios/**/*.yaml"))]


def _saved_ways(*tables):
    return [*tables, tables[0].decode().encode("utf-16"), gzip.compress(tables[0], mtime=0)]


TARGETS = {
    "settings": Target(settings_file, _settings_seeds),
    "environment": Target(environment, lambda: [_VARIABLES]),
    "risk": Target(risk, lambda: [_RISK]),
    "scenario": Target(scenario, _scenario_seeds),
    "symbol-file": Target(symbol_file, partial(_saved_ways, *_SYMBOLS)),
    "symbol-directory": Target(symbol_file, lambda: _DIRECTORIES),
    "taq": Target(replay, partial(_saved_ways, *_TAQ)),
    "polygon": Target(replay, partial(_saved_ways, *_POLYGON)),
    "databento": Target(replay, partial(_saved_ways, *_DATABENTO)),
    "lobster-pair": Target(lobster_pair, lambda: [_LOBSTER + BREAK + _LOBSTER_BOOK]),
    "zip": Target(replay, _zip_seeds),
    "quotes": Target(replay, partial(_saved_ways, *_QUOTES)),
    "lobster": Target(replay, partial(_saved_ways, _LOBSTER)),
    "itch-replay": Target(replay, wire.itch_files),
}
