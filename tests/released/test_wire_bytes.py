"""Checks that the bytes of one seeded run, and those that the clients write, do not change.

It is a temporary guard, to be deleted when the packages have been reorganized. A mismatch writes
the messages to a file, one a line. This rewrites the digests, and writes such files to compare:

    python -m tests.released.test_wire_bytes
"""

import asyncio
import hashlib
import http.client
import itertools
import json
import random
import re
import tempfile
from functools import cache, partial
from pathlib import Path

import pytest

from exchange import clients
from exchange.clients import NotEncodableError, Order, QuoteSide
from exchange.core.quotes import AwayQuote
from exchange.server import Exchange
from exchange.settings import Settings
from tests.support import fix, mixed_load, ouch50, qix, rash, soup
from tests.support.pipes import Pipe, ouch, turns

DIGESTS = Path(__file__).with_name("wire_digests.json")
SECOND_NS = 10**9
ON_FIX = ("fix", "flite-fix", "drop-copy")
MORE_PORTS = {
    "ouch42-2025": {"protocol": "ouch42", "version": "2025", "market_maker": True},
    "rash-1.0": {"protocol": "rash", "version": "1.0", "trade_now": True},
}
PORTS = [
    *(
        port | {"market_maker": True} if port["name"] in ("ouch50", "rash", "fix") else port
        for port in mixed_load.PORTS
    ),
    *({"name": name, "port": 0} | port for name, port in MORE_PORTS.items()),
]
PORTS[-2] |= {"self_match": "decrement", "after_lock": "remain", "after_cross": "remain"}
LETTERS = [*"ABCDEFGHIJKLMNOPQRSTUVWXYZbdefmnyz0123456789 ?"]
ROUTES = [
    *("INET", "SCAN", "STGY", "SKNY", "SKIP", "TFTY", "QTFY", "MOPP", "SAVE", "QSAV", "SOLV"),
    *("QSLV", "CART", "QDRK", "QCST", "MOPB", "SCAR", "MIDP", "ISNY", "ISBX", "DOTA", "NONE", "a?"),
]
SYMBOLS = ["ZWZZT", "NOSUCH", ""]
PRICES = [0, 1, 9_999, 110_001, 110_050, 150_000, 1_999_999_900, 2_000_000_000, 0x7FFFFFFF]
SIZES = [0, 1, 50, 100, 200, 999_999]
LIVES = [0, 1, 30, 86_400, *range(99_959, 99_968), *range(99_990, 100_000)]
PEGS = [f"{kind}{by}" for kind in "NRPMQI?" for by in ("+0000000000", "-0000000100", "+0000000150")]

# For each family of protocols: the values of each field, and the orders that several fields make.
OUCH42_FIELDS = {
    **dict.fromkeys(("side", "display", "capacity", "sweep", "cross", "customer"), LETTERS),
    "shares": [*SIZES, 1_000_000],
    "price": PRICES,
    "symbol": SYMBOLS,
    "tif": [*LIVES, 100_000],
    "firm": ["DESK", "ELSE", "a1"],
    "minimum": SIZES,
}
OUCH42_KINDS = [
    *({"display": display} for display in "YANPMWLmn"),
    *({"cross": c, "tif": t, "display": d} for c in "OCHSE" for t in (0, 99_998) for d in "YIM"),
    *({"cross": cross, "tif": 0, "price": 0x7FFFFFFF} for cross in "OCH"),
    *({"cross": "S", "display": "N"}, {"display": "N", "minimum": 100}, {"sweep": "Y", "tif": 0}),
]
OUCH50_FIELDS = {
    **dict.fromkeys(("side", "display", "capacity", "sweep", "cross", "tif"), LETTERS),
    **{key: OUCH42_FIELDS[key] for key in ("shares", "price", "symbol")},
    **{tag: [*"YNLPMRQmIBDOTSW ?"] for tag in (4, 6, 10, 12, 16, 17, 25, 27, 29)},
    **dict.fromkeys((3, 5, 13, 15, 22, 99), SIZES),
    **{tag: [-100, 0, 100, 150] for tag in (7, 11)},
    2: ["DESK", "ELSE"],
    9: [0, 109_000, 110_200],
    14: [route.ljust(4) for route in ROUTES],
    24: [7],
    26: ["ABCD"],
    28: [0, 3],
    30: ["G1"],
}
OUCH50_SIZES = {9: 8, 24: 2, 28: 1}
OUCH50_KINDS = [
    *({"display": display} for display in "YAN"),
    *({6: peg, "display": display} for peg in "PMRQm" for display in "YAN"),
    *({"cross": cross, "tif": tif} for cross in "OCHSE" for tif in "03"),
    *({"cross": cross, "tif": "3", "price": ouch50.MARKET} for cross in "OCH"),
    *({"cross": cross, "tif": "3", 17: "I"} for cross in "OC"),
    *({12: "P"}, {12: "P", 6: "m", "display": "N"}, {"cross": "E", 6: "M", "display": "N"}),
    *({5: 200, 13: 100, "shares": 900}, {6: "R", 7: -100}, {10: "P", 11: -100}, {9: 110_200}),
    *({"tif": "6", 15: 5}, {3: 100, "display": "N"}, {16: "Y"}, {"cross": "S", "display": "N"}),
]
TEXT_FIELDS = {
    **dict.fromkeys(("side", "display", "capacity"), LETTERS),
    **{
        key: [*(f"{size:06}" for size in SIZES), "00?100"]
        for key in ("shares", "min_qty", "max_floor", "random")
    },
    **{key: [*(f"{it:010}" for it in PRICES), "?" * 10] for key in ("price", "discretion")},
    **dict.fromkeys(("peg", "discretion_peg"), PEGS),
    "symbol": [symbol.ljust(8) for symbol in SYMBOLS],
    "tif": [*(f"{life:05}" for life in LIVES), "?????"],
    "firm": ["DESK", "ELSE"],
    "route": [route.ljust(4) for route in ROUTES],
    "cross": [sweep + cross for sweep in "NYy?" for cross in "NOCHSER?"],
    "customer": ["CUSTOMER".ljust(32)],
}
TEXT_KINDS = [
    *({"display": display} for display in "YANPMWLmn"),
    *({"peg": f"{peg}+0000000000", "display": it} for peg in "RPMQ" for it in "YAN"),
    *({"cross": f"N{c}", "tif": "00000", "display": it} for c in "OCHSE" for it in "YIM"),
    *({"cross": f"N{cross}", "tif": "00000", "price": "0" * 10} for cross in "OCH"),
    *({"route": route, "price": "0000110900"} for route in ROUTES[:-1]),
    {"max_floor": "000200", "random": "000100", "shares": "000900"},
    *({"min_qty": "000100", "display": "N"}, {"discretion": "0000110200"}),
]
FIX_FIELDS = {
    **{tag: [*LETTERS, ""] for tag in (18, 40, 47, 54, 59, 9140, 9355)},
    **{tag: [*"NYRPM012?", ""] for tag in (21, 114, 9391, 9395, 20006)},
    **{tag: [*SIZES, 1_000_000, "-1", "1.5", "x", ""] for tag in (38, 110, 111, 8020)},
    **{tag: ["0", "0.9999", "11.005", "10.98", "200000", "-1", "x", ""] for tag in (44, 9392)},
    **{tag: ["0", "0.01", "-0.01", "0.015", "x"] for tag in (211, 9396)},
    **{tag: ["DESK", "ELSE", "7"] for tag in (1, 58, 109, 20107, 9999)},
    55: SYMBOLS,
    76: ROUTES,
    126: ["20190903-14:00:09", "20190903-01:00:00", "x"],
}
FIX_KINDS = [
    *({9140: display} for display in "YANPMWLmn"),
    *({40: "P", 18: peg, 9140: display} for peg in "RPMQ" for display in "YAN"),
    *({9355: cross, 59: 3, 9140: display} for cross in "OCHSE" for display in "YIM"),
    *({9355: cross, 59: 3, 40: 1, 44: ""} for cross in "OCH"),
    *({76: route, 44: "11.09"} for route in ROUTES[:-1]),
    *({111: 200, 8020: 100, 38: 900}, {110: 100, 9140: "N"}, {9355: "E", 9140: "M"}),
    *({59: 6, 126: "20190903-14:00:09"}, {9391: "R", 18: "P", 40: "P"}, {9392: "10.98"}),
]
FAMILIES = {
    **dict.fromkeys(("ouch42", "ouch42-2025", "flite"), (OUCH42_FIELDS, OUCH42_KINDS)),
    **dict.fromkeys(("rash", "rash-1.0", "qix"), (TEXT_FIELDS, TEXT_KINDS)),
    **dict.fromkeys(("fix", "flite-fix"), (FIX_FIELDS, FIX_KINDS)),
    "ouch50": (OUCH50_FIELDS, OUCH50_KINDS),
}


def each_value(fields):
    return [{key: value} for key, values in fields.items() for value in values]


def tags(fields):
    return "|".join(f"{tag}={value}" for tag, value in fields.items())


def new_order(port, number, buys, fields):
    """Writes an order for 300 shares at 11.00, but for `fields`."""
    token, side = f"T{number}", "B" if buys else "S"
    if port in ON_FIX:
        write = fix.order if port == "fix" else fix.flite_order
        return write(token, tags({54: 1 if buys else 2, 38: 300} | fields))
    if port.startswith(("rash", "qix")):
        fields = {"side": side, "shares": "000300", "symbol": "ZVZZT   "} | fields
        if port == "rash-1.0":
            fields["symbol"] = fields["symbol"][:6]
        return (qix if port == "qix" else rash).enter(token, **fields)
    named = {"side": side, "shares": 300} | {k: v for k, v in fields.items() if isinstance(k, str)}
    if port != "ouch50":
        return soup.enter(token, stock=named.pop("symbol", "ZVZZT"), **named)
    options = (
        ouch50.option(tag, value, OUCH50_SIZES.get(tag, 4))
        for tag, value in fields.items()
        if isinstance(tag, int)
    )
    return ouch50.enter(number, label=token, options=b"".join(options), **named)


def change(port, rng, old, number, buys, fields):
    """Writes a replace, cancel or other change of an order, which is not always a valid one."""
    was, token = f"T{old}", f"T{number}"
    shares, price = rng.choice([0, 100, 300, 500]), rng.choice([110_000, 110_100, 109_900, 110_001])
    side, display, cut = rng.choice("BSTE?"), rng.choice("YYYNAP?"), rng.choice([0, 0, 100])
    if port in ON_FIX:
        same = {54: 1 if buys else 2, 38: 300} | ({9140: "Y"} if port == "flite-fix" else {})
        new = rng.choice([{38: shares}, {44: price / 10_000}, {54: 5}, {9140: display}, {59: 3}])
        cancel = partial(fix.cancel, token) if port == "fix" else fix.flite_cancel
        replace = fix.replace(token, was, tags(same | fields | new))
        status = "H", f"11={was}|55=ZVZZT|54={same[54]}"
        return rng.choice([replace, replace, replace, cancel(was, f"54={same[54]}"), status])
    if port.startswith(("rash", "qix")):
        return rash.cancel(was, f"{cut:06}")
    if port == "ouch50":
        replace = ouch50.replace(old, number, shares, price, display=display, label=token)
        others = [ouch50.cancel(old, cut), soup.join("M", old, side, shares), b"Q"]
    else:
        replace = soup.replace(was, token, shares, price, rng.choice([99_999, 0, 5]), display)
        others = [soup.cancel(was, cut), soup.modify(was, side, shares), soup.trade_now(was)]
    return rng.choice([replace, replace, *others])


def soup_packets(data):
    at = 0
    while at < len(data):
        end = at + 2 + int.from_bytes(data[at : at + 2])
        yield data[at:end]
        at = end


def frames(data):
    """Splits a stream into messages, less heartbeats and the fields that follow real time."""
    if data.startswith(b"8=FIX"):
        data = re.sub(rb"\x01(9|10|52|122)=[^\x01]*", rb"|\1=*", data).replace(b"\x01", b"|")
        return [repr(each) for each in re.split(rb"(?<=\|10=\*\|)", data) if each]
    packets = soup_packets(data) if data[:1] == b"\0" else data.splitlines(keepends=True)
    return [repr(each) for each in packets if each not in (b"\0\1H", b"\0\1R", b"R\n")]


def settings_at(start):
    return Settings(
        symbols=[{"symbol": it, "previous_close": "11.00"} for it in ("ZVZZT", "ZWZZT")],
        ports=PORTS,
        venues=mixed_load.VENUES,
        control={"port": 0},
        clock={"start": f"2019-09-03 {start}", "speed": 0, "schedule": "nasdaq"},
    )


class Day:
    """Drives one trading day on every port, over connections with no socket."""

    def __init__(self, exchange):
        self.exchange, self.rng = exchange, random.Random(1)
        self.load = mixed_load.Load(self.rng)
        self.pipes, self.earlier = {}, {port["name"]: b"" for port in PORTS}

    async def log_in(self, port):
        self.pipes[port] = pipe = Pipe(self.exchange, port)
        if port in ON_FIX:
            pipe.log_on("DESK01", "141=Y")
        else:
            pipe.log_in(
                "DESK02" if port in MORE_PORTS else "DESK01", 0 if self.earlier[port] else 1
            )
        await turns(5)

    async def send(self, port, request):
        pipe = self.pipes[port]
        pipe.send(pipe.fix(request) if port in ON_FIX else ouch(request))
        await turns(2)
        if pipe.closing:  # some invalid values end the session
            self.earlier[port] += pipe.taken
            await turns(5)
            await self.log_in(port)

    def number(self):
        self.load.number += 1
        return self.load.number

    async def enter(self, port, fields, changes):
        old, buys = self.number(), self.rng.random() < 0.5
        await self.send(port, new_order(port, old, buys, fields))
        if self.rng.random() < changes:
            await self.send(port, change(port, self.rng, old, self.number(), buys, fields))

    def quote(self):
        for venue in "XBOS", "XNYS":
            bid = 109_700 + 100 * self.rng.randrange(3)
            quote = AwayQuote(bid, bid + 400, 200, 200, 100, 100)
            self.exchange.set_away_quote("ZVZZT", venue, quote)

    async def trade(self, count, cross=""):
        self.load.cross = cross
        for step in range(count):
            if step % 20 == 0:
                self.quote()
                self.exchange.advance_clock(SECOND_NS // 4)
            port = self.rng.choice(mixed_load.ORDER_PORTS)
            await self.send(port, self.load.request(port))

    async def every_kind(self, share=1):
        for port, (_, kinds) in FAMILIES.items():
            self.quote()
            for kind in kinds:
                if self.rng.random() < share:
                    await self.enter(port, kind, 0.4)
            self.exchange.advance_clock(SECOND_NS // 10)

    async def every_value(self):
        for port, (fields, kinds) in FAMILIES.items():
            self.quote()
            values = each_value(fields)
            for value in values:
                await self.enter(port, value, 0.1)
            for _ in range(60):
                await self.enter(port, self.rng.choice(kinds) | self.rng.choice(values), 0.3)

    async def operate(self, path, method="POST", **body):
        def call():
            port = self.exchange.control_port
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
            kind = {"Content-Type": "application/json"}
            connection.request(method, f"/api/{path}", json.dumps(body), kind)
            reply = connection.getresponse()
            text = reply.read()
            connection.close()
            assert reply.status == 200, text

        await asyncio.to_thread(call)

    async def mass_actions(self):
        end = ouch50.appendage(b"")
        await self.send("ouch50", soup.join("D", self.number(), "DESK", end))
        await self.enter("ouch50", {}, 0)
        await self.send("ouch50", soup.join("E", self.number(), "DESK", end))
        await self.send("ouch50", soup.join("C", self.number(), "DESK", "ZVZZT   ", end))
        await self.send("fix", fix.purge("P1", "109=DESK"))

    async def run(self):
        for port in self.earlier:
            await self.log_in(port)
        await self.trade(150, "O")
        await self.every_kind(0.6)
        await self.operate("clock", to="09:29:40")
        await self.every_kind(0.2)
        await self.operate("clock", to="10:00:00")
        await self.every_kind()
        await self.trade(400)
        for match_number in range(1, 40, 4):
            await self.operate(f"trades/{match_number}/break")
        await self.operate("symbols/ZVZZT/halt")
        await self.every_kind(0.4)
        await self.operate("symbols/ZVZZT/resume", quoting_s=5)
        await self.trade(40)
        await self.operate("clock", to="12:00:00")
        await self.every_value()
        await self.mass_actions()
        await self.operate("clock", to="15:45:00")
        await self.trade(150, "C")
        await self.every_kind(0.5)
        await self.operate("clock", to="15:59:40")
        await self.every_kind(0.2)
        await self.operate("clock", to="16:00:05")
        await self.every_kind(0.2)
        await self.send("fix", ("2", "7=1|16=20"))
        await self.operate("clock", to="20:30:00")
        await turns()
        return {port: frames(it + self.pipes[port].taken) for port, it in self.earlier.items()}


async def from_the_exchange():
    async with Exchange(settings_at("09:20:00")) as exchange:
        return await Day(exchange).run()


ORDER_TYPES = [
    *("price_to_comply", "price_to_display", "non_displayed", "post_only", "supplemental"),
    *("midpoint_peg_post_only", "market_maker_peg", "imbalance_only", "midpoint_extended_life"),
]
ORDER_FIELDS = {
    "side": ["buy", "sell", "sell_short", "Sell-Short-Exempt", "hold"],
    "shares": [0, 999_999, 1_000_000, 2**32, -1],
    "symbol": ["A", "TOOLONG", "FARTOOLONG", "\xe9"],
    "price": [None, "0.0001", "199999.99", "500000", "11.00001", "-1", 11.0],
    "order_type": ["other"],
    "time_in_force": ["ioc", "system_hours", "gtc", "gtc_system_hours", "timed"],
    "lifetime_s": [5],
    "attributable": [True],
    "sweep": ["iso", "trade_at_iso"],
    "minimum_quantity": [100],
    "peg": ["primary", "market", "midpoint"],
    "peg_offset": ["0.01"],
    "max_floor": [200],
    "random_reserve": [100],
    "discretion_price": ["11.02"],
    "discretion_peg": ["primary", "market", "midpoint"],
    "discretion_offset": ["-0.01"],
    "trade_now": [True, False],
    "midpoint_trade_now": [True],
    "route": ["SCAN", "ISNY", "TOOLONG"],
    "cross": ["opening", "closing", "halt"],
    "firm": ["ABCD", "TOOLONG"],
}
ORDER_KINDS = [
    *({"order_type": each} for each in ORDER_TYPES),
    *({"order_type": each, "attributable": True} for each in ORDER_TYPES[1:7:5]),
    *({"order_type": each, "peg": "midpoint"} for each in ORDER_TYPES[2::6]),
    *({"time_in_force": "timed", "lifetime_s": each} for each in (5, 99_999)),
    {"time_in_force": "ioc", "cross": "closing"},
    {"time_in_force": "ioc", "cross": "opening", "order_type": "imbalance_only"},
    {"peg": "primary", "peg_offset": "-0.01"},
    {"peg": "market", "price": None},
    {"max_floor": 200, "random_reserve": 100},
    {"discretion_peg": "primary", "discretion_offset": "0.01"},
]
TEN_O_CLOCK = {"now": lambda: 1_567_519_200 * SECOND_NS}
CLIENTS = {
    "ouch42": (clients.OuchClient, "ouch42", {}),
    "ouch50": (clients.Ouch50Client, "ouch50", {}),
    "ouch50-following": (clients.Ouch50Client, "ouch50", {"follow_midpoint": True}),
    "rash": (clients.RashClient, "rash", {}),
    "rash-1.0": (clients.RashClient, "rash-1.0", {"version": "1.0"}),
    "qix": (clients.QixClient, "qix", {}),
    "flite": (clients.FliteClient, "flite", {}),
    "fix": (clients.FixClient, "fix", TEN_O_CLOCK),
    "flite-fix": (clients.FliteFixClient, "flite-fix", {}),
}


class Tap:
    """Records what a client writes. It passes on only the login, so no reply sways the client."""

    def __init__(self, port):
        self.port, self.written = port, b""
        self.is_passing, self.ended = True, asyncio.Event()

    async def serve(self, reader, writer):
        replies, requests = await asyncio.open_connection("127.0.0.1", self.port)

        async def pass_back():
            while (data := await replies.read(65_536)) and self.is_passing:
                writer.write(data)

        passing = asyncio.create_task(pass_back())
        while data := await reader.read(65_536):
            self.written += data
            if self.is_passing:
                requests.write(data)
            if b"\x0135=5\x01" in self.written[-200:] or self.written.endswith(
                (b"\0\1O", b"\nO\n")
            ):
                break
        passing.cancel()
        requests.close()
        writer.close()
        self.ended.set()


async def write_orders(client):
    """Gives a line for each call that raises NotEncodableError."""
    refused = []

    async def attempt(name, *arguments):
        try:
            await getattr(client, name)(*arguments)
        except NotEncodableError:
            refused.append(f"cannot {name} {arguments[0]} {fields}")
            return False
        return True

    usual = {"side": "buy", "shares": 500, "symbol": "ZVZZT", "price": "11.00"}
    pairs = itertools.product(ORDER_KINDS, each_value(ORDER_FIELDS))
    for number, (kind, value) in enumerate(pairs):
        token, fields = f"T{number}", kind | value
        if await attempt("enter", token, Order(**usual | fields)) and number % 3 == 0:
            await attempt("modify", token, "sell_short", 200)
            await attempt("trade_now", token)
            new = Order(**usual | fields | {"shares": 600})
            token = f"R{number}" if await attempt("replace", token, f"R{number}", new) else token
            await attempt("cancel", token, 100 * (number % 2))
    if isinstance(client, clients.QixClient):
        await client.quote("Q1", "ZVZZT", QuoteSide(300, "10.99", 100), QuoteSide(200, "11.02"))
        await client.quote("Q2", "ZVZZT", QuoteSide(0), QuoteSide(100, "11.03"))
    return refused


async def from_the_clients():
    found = {}
    async with Exchange(settings_at("10:00:00"), control=False) as exchange:
        for number, (name, (kind, port, options)) in enumerate(CLIENTS.items()):
            tap = Tap(exchange.ports[port])
            async with await asyncio.start_server(tap.serve, "127.0.0.1", 0) as server:
                address = server.sockets[0].getsockname()
                async with await kind.connect(*address, f"BOT{number}", **options) as client:
                    tap.is_passing = False
                    refused = await write_orders(client)
                await tap.ended.wait()
            # A FIX client makes up a random ClOrdID for a cancel, and stamps the real time.
            written = re.sub(rb"(\x01(?:11|41)=C)[0-9a-f]{12,}", rb"\1*", tap.written)
            found[name] = frames(re.sub(rb"\x0160=[^\x01]*", b"\x0160=*", written)) + refused
    return found


RUNS = {"exchange": from_the_exchange, "client": from_the_clients}
STREAMS = [*(f"exchange.{it['name']}" for it in PORTS), *(f"client.{it}" for it in CLIENTS)]


@cache
def run(source):
    return asyncio.run(RUNS[source]())


def text_of(stream):
    source, _, name = stream.partition(".")
    return "".join(f"{line}\n" for line in run(source)[name])


def digest(stream):
    return hashlib.sha256(text_of(stream).encode()).hexdigest()


def write_out(streams):
    folder = Path(tempfile.mkdtemp(prefix="openbell-wire-"))
    for stream in streams:
        (folder / f"{stream}.txt").write_text(text_of(stream), encoding="utf-8")
    return folder


@pytest.mark.parametrize("source", RUNS)
def test_the_bytes_have_not_changed(source):
    expected = json.loads(DIGESTS.read_text())
    streams = [each for each in STREAMS if each.startswith(source)]
    if changed := [each for each in streams if digest(each) != expected[each]]:
        where = f"the messages are in {write_out(changed)}"
        pytest.fail(f"other bytes on {', '.join(changed)}; {where}", pytrace=False)


if __name__ == "__main__":
    DIGESTS.write_text(json.dumps({each: digest(each) for each in STREAMS}, indent=2) + "\n")
    print(f"The messages are in {write_out(STREAMS)}")
