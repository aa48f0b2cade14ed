"""Files that users write or bring. Only InputError may come out.

No exchange is started from mutated settings, and no file that they name is opened.
"""

import gzip
import re
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from exchange.cli.init import EXAMPLE
from exchange.inputs.text import InputError
from exchange.market.replay.recordings import symbols_in
from exchange.scenarios.runs import load
from exchange.server import Exchange
from exchange.settings.environment import CONFIG_VARIABLE, unused
from exchange.settings.loading import load_settings
from exchange.settings.symbol_file import read_symbol_file
from tests.fuzz import wire
from tests.fuzz.base import Target, in_loop, settings_for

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
    "scenario": Target(scenario, _scenario_seeds),
    "symbol-file": Target(symbol_file, partial(_saved_ways, *_SYMBOLS)),
    "quotes": Target(replay, partial(_saved_ways, *_QUOTES)),
    "lobster": Target(replay, partial(_saved_ways, _LOBSTER)),
    "itch-replay": Target(replay, wire.itch_files),
}
