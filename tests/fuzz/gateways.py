"""Each gateway through to the core and the feed, with no socket between.

An input picks the settings, then has records. A record's first byte says whether the rest is a
message of one of two accounts or bytes with no framing, or whether the market moves.
"""

from functools import cache, partial

from exchange.clients.itch_book import Books
from exchange.core.commands import Halt, Resume
from exchange.core.quotes import AwayQuote
from exchange.server import Exchange
from protocols import itch, ouch42, ouch50, qix, rash, soup
from protocols.fix.framing import Framer, frame
from protocols.fix.message import decode
from tests.fuzz.base import BREAK, Target, Transport, choose, in_loop, records, settings_for
from tests.fuzz.orders import FIX_PROTOCOLS, conversations

REPLIES = {
    "ouch42": ouch42.OUTBOUND,
    "ouch50": ouch50.OUTBOUND,
    "rash": rash.VERSIONS["1.1"].outbound,
    "qix": qix.OUTBOUND,
    "flite": ouch42.OUTBOUND,
}
PROTOCOLS = (*REPLIES, *FIX_PROTOCOLS)
_OLD_OR_NEW = {"ouch42": {"version": "2025"}, "rash": {"version": "1.0"}}
_READ_ONLY = ("itch", "glimpse", "drop-copy")
_MAX_RECORDS = 40
_FIX_FRAME = b"8 9 10 34 35 49 52 56".split()
_FIX_SESSION = [b"1|112=A|", b"2|7=1|16=0|", b"4|123=Y|36=20|", b"3|45=1|58=no|", b"0|34=30|"]
_FIX_SESSION += [b"0|43=Y|122=20190903-14:00:00|34=1|", b"A|98=0|108=30|141=Y|34=1|", b"5|"]
_MOVES = {
    b"s": lambda exchange, by: exchange.advance_clock(by * 10**8),
    b"m": lambda exchange, by: exchange.advance_clock(by * 300 * 10**9),
    b"q": lambda exchange, by: exchange.set_away_quote(
        "ZVZZT", "ARCX", AwayQuote(109_500 + by % 10 * 100, 109_700 + by % 10 * 100)
    ),
    b"h": lambda exchange, by: exchange.operate(lambda now: (Halt, Resume)[by % 2](now, "ZVZZT")),
    b"k": lambda exchange, by: exchange.break_trade(by % 4),
}


@cache
def _variants(protocol):
    def variant(start, port=(), **others):
        ports = [{"protocol": protocol, "market_maker": True, **dict(port)}, {"protocol": "itch"}]
        return settings_for(ports, start, **others)

    return [
        variant("10:00:00"),
        variant("09:27:59"),
        variant("15:49:59", {"self_match": "decrement", "cancel_on_disconnect": True}),
        variant("10:00:00", _OLD_OR_NEW.get(protocol, {}), rulebook="2015"),
    ]


@cache
def _variants_of_2026():
    def variant(protocol, start, night=False):
        ports = [{"protocol": each, "night": night} for each in (protocol, "itch")]
        others = {"rulebook": "2026", "night_session": {"enabled": night}}
        return settings_for(ports, start, "2026-12-07", **others)

    protocols = [each for each in PROTOCOLS if each != "qix"]
    by_day = [variant(each, start) for each in protocols for start in ("10:00:00", "15:59:59")]
    return by_day + [variant(each, "23:59:59", night=True) for each in ("ouch50", "fix")]


def fix_frame(record, number, sender=b"USER01", target=b"INET", version=b"FIX.4.2"):
    """From `D|11=T1|`. The header's tags are added where the record lacks them."""
    kind, _, body = record.partition(b"|")
    header = {b"34": b"%d" % number, b"49": sender, b"56": target, b"52": b"20190903-14:00:00"}
    added = (b"%b=%b|" % pair for pair in header.items() if b"|%b=" % pair[0] not in record)
    return frame(version, (b"35=%b|%b%b" % (kind, b"".join(added), body)).replace(b"|", b"\x01"))


def _decode(layout, message):
    """OUCH echoes a token as it came, printable or not."""
    echoed = (name for name in layout.fields if name.endswith(("order_token", "cl_ord_id")))
    layout.decode(layout.edit(message, **dict.fromkeys(echoed, "")))


class Peer:
    """It connects again whenever it has been dropped. `replies` has each message as a record."""

    def __init__(self, exchange, port, name):
        self.replies, self._exchange, self._port, self._name = [], exchange, port, name
        self._connection = None

    def send(self, message):
        self.connect()
        self.send_bytes(self._framed(message))

    def send_bytes(self, data):
        self.connect(log_in=False)
        if not self._transport.is_closing():
            self._connection.data_received(data)

    def connect(self, log_in=True):
        if self._connection is not None and self._transport.is_closing():
            self.hang_up()
        if self._connection is None:
            self._connection, self._transport = self._exchange._connect(self._port), Transport()
            self._connection.connection_made(self._transport)
            if log_in:
                self._connection.data_received(self._login())

    def hang_up(self):
        if self._connection is not None:
            self._connection.connection_lost(None)
            self._connection = None
            self.replies += self._read(self._transport.take())


class SoupPeer(Peer):
    def _login(self):
        sequence = 0 if self._port.takes_orders else 1
        return soup.LoginRequest(self._name, sequence=sequence).encode(soup.Framing.BINARY)

    def _framed(self, message):
        return soup.Framing.BINARY.packet(ord("U"), message[:60_000])

    def _read(self, data):
        framing = soup.Framing.BINARY
        if data[:1] >= b" ":
            framing = soup.Framing.TEXT_20 if data.find(b"\n") > 21 else soup.Framing.TEXT
        session = soup.ClientSession(soup.Liveness(0, 1, 1), framing)
        messages = [each for each in session.receive(data, 0) if isinstance(each, bytes)]
        layouts = REPLIES.get(self._port.protocol, itch.MESSAGES)
        if self._port.protocol == "rash":
            layouts = rash.VERSIONS[self._port.version].outbound
        for message in messages:
            _decode(layouts.identify(message), message)
        return messages


class FixPeer(Peer):
    _number = 0

    def _login(self):
        self._number = 0
        return self._framed(b"A|98=0|108=30|141=Y|")

    def _framed(self, message):
        self._number += 1
        return fix_frame(message, self._number, self._name.encode())

    def _read(self, data):
        found = []
        for each in Framer().feed(data):
            assert isinstance(each, bytes), each
            fields, error = decode(each)
            assert error is None, each
            assert all(fields.values()), each
            body = (b"%b=%b|" % pair for pair in fields.items() if pair[0] not in _FIX_FRAME)
            found.append(fields[b"35"] + b"|" + b"".join(body))
        return found


def converse(protocol, data):
    return play(*choose(data, _variants(protocol)))


@in_loop
async def play(settings, data):
    """Gives the first account's replies, and the feed."""
    async with Exchange(settings, control=False) as exchange:
        kind = FixPeer if settings.ports[0].protocol in FIX_PROTOCOLS else SoupPeer
        first, second = (kind(exchange, settings.ports[0], name) for name in ("USER01", "PEER01"))
        (feed := SoupPeer(exchange, settings.ports[1], "ITCH")).connect()
        for record in records(data)[:_MAX_RECORDS]:
            _play(exchange, first, second, record[:1], record[1:])
        for peer in first, second, feed:
            peer.hang_up()
    books = Books()
    for message in feed.replies:
        books.apply(itch.MESSAGES.decode(message)[1])
    return first.replies, feed.replies


def _play(exchange, first, second, what, rest):
    if what in _MOVES:
        try:
            _MOVES[what](exchange, sum(rest[:1]))
        except ValueError:  # as for a symbol that is not halted
            if what not in b"hk":
                raise
    elif what == b"r":
        first.send_bytes(rest)
    elif what == b"x":
        first.hang_up()
    else:
        (second if what == b"b" else first).send(rest)


def orders(protocol):
    """The settings go round, so that each kind of order meets one or two of them."""
    found = []
    for index, messages in enumerate(conversations(protocol)):
        found += [bytes([each]) + _steps(messages) for each in {0, index % 4}]
    return found


def _steps(messages):
    ours = [b"a" + message for message in messages]
    steps = [b"q\x04", *ours[:3], b"b" + messages[1], b"s\x14", *ours[3:], b"k\x01", b"m\x03"]
    return BREAK.join(steps)


def _seeds_of_2026():
    return [
        bytes([index]) + _steps(messages)
        for index, settings in enumerate(_variants_of_2026())
        for messages in conversations(settings.ports[0].protocol, True)[index % 2 :: 2]
    ]


@in_loop
async def read_only(data):
    """The first peer is on a port that takes no orders, and the second trades."""
    protocol, data = choose(data, _READ_ONLY)
    port = {"protocol": protocol} | ({"order_events": True} if protocol == "drop-copy" else {})
    settings = settings_for([port, {"protocol": "ouch42", "firm": "USER"}])
    async with Exchange(settings, control=False) as exchange:
        kind = FixPeer if protocol == "drop-copy" else SoupPeer
        reader = kind(exchange, settings.ports[0], "USER01")
        trader = SoupPeer(exchange, settings.ports[1], "PEER01")
        for record in records(data)[:_MAX_RECORDS]:
            _play(exchange, reader, trader, record[:1], record[1:])
        reader.hang_up()
        trader.hang_up()
    return reader.replies


def _read_only_seeds():
    trades = [b"b" + message for message in conversations("ouch42")[0]]
    login = b"r" + soup.LoginRequest("USER01", sequence=1).encode(soup.Framing.BINARY)
    sessions = [(index, [*trades[:3], login, *trades[3:], b"aX"]) for index in (0, 1)]
    sessions += [(2, [b"a0|", *trades, b"a" + each, b"k\1"]) for each in (*_FIX_SESSION, b"D|")]
    return [bytes([index]) + BREAK.join(steps) for index, steps in sessions]


def _seeds(protocol):
    first, *others = (b"a" + message for message in conversations(protocol)[0])
    if protocol in FIX_PROTOCOLS:
        logon = b"A|98=0|108=30|"
        raw = [
            fix_frame(logon, 1, version=version) + fix_frame(first[1:], 2, version=version)
            for version in (b"FIX.4.0", b"FIX.4.2")
        ]
        sessions = [[first, b"a" + message, *others] for message in _FIX_SESSION]
    else:
        login, sessions = soup.LoginRequest("USER01"), []
        framings = soup.Framing if protocol in ("rash", "qix") else [soup.Framing.BINARY]
        raw = [login.encode(each) + each.packet(ord("U"), first[1:]) for each in framings]
    sessions += [[b"r" + data, *others] for data in raw]
    sessions += [[b"h\0", first, *others, b"h\1", b"m\2", b"x", first, b"m\xff", first]]
    return orders(protocol) + [b"\0" + BREAK.join(each) for each in sessions]


TARGETS = {name: Target(partial(converse, name), partial(_seeds, name)) for name in PROTOCOLS}
TARGETS["edition-2026"] = Target(lambda it: play(*choose(it, _variants_of_2026())), _seeds_of_2026)
TARGETS["read-only-ports"] = Target(read_only, _read_only_seeds)
