"""A bare SoupBinTCP client and OUCH 4.2 bytes, from the specifications and none of our codecs.

Prices are in 1/10,000 dollar.
"""

import asyncio
import itertools
from datetime import datetime

import pytest

SESSION = b"0020190903"
TEN_O_CLOCK_NS = 10 * 3600 * 10**9
HEARTBEAT = b"H"
FROM_THE_START = b"1".rjust(20)
_probes = itertools.count()


def packet(body):
    return len(body).to_bytes(2) + body


def login(username="USER01", password="", session=b"", number=FROM_THE_START):
    return b"L" + pad(username, 6) + pad(password, 10) + session.rjust(10) + number


def login_accepted(number, width=20, session=SESSION):
    return b"A" + session + str(number).encode().rjust(width)


class Wire:
    """One TCP connection. `conversation` records it. `lines` is for SoupTCP."""

    def __init__(self, reader, writer, lines):
        self.reader, self.writer, self.lines = reader, writer, lines
        self.conversation = []

    def write(self, data):
        self.conversation.append(("client", data))
        self.writer.write(data)

    def send_packets(self, *bodies):
        self.write(b"".join(body + b"\n" if self.lines else packet(body) for body in bodies))

    def send(self, *messages):
        self.send_packets(*(b"U" + message for message in messages))

    async def next_packet(self):
        """Type and payload; None once the server has closed."""
        try:
            async with asyncio.timeout(10):
                if self.lines:
                    raw = await self.reader.readuntil(b"\n")
                else:
                    raw = await self.reader.readexactly(2)
                    raw += await self.reader.readexactly(int.from_bytes(raw))
        except (asyncio.IncompleteReadError, ConnectionResetError):
            return None
        self.conversation.append(("server", raw))
        return raw[:-1] if self.lines else raw[2:]

    async def message(self):
        while (body := await self.next_packet()) == HEARTBEAT:
            pass
        assert body is not None, "the server closed the connection"
        assert body[:1] == b"S", body
        return body[1:]

    async def messages(self, count):
        return [await self.message() for _ in range(count)]

    async def until_closed(self):
        """The remaining packets, but for heartbeats."""
        bodies = []
        while (body := await self.next_packet()) is not None:
            bodies.append(body)
        return [body for body in bodies if body != HEARTBEAT]

    async def replies(self, *messages):
        """Send OUCH messages and return all that has come. A bad last order proves the silence."""
        probe = f"PROBE{next(_probes)}"
        self.send(*messages, enter(probe, side="?"))
        replies = []
        while (reply := await self.message()) != b"J" + reply[1:9] + pad(probe, 14) + b"O":
            replies.append(reply)
        return replies

    async def hang_up(self):
        """End without a logout, and wait until the server has seen it."""
        self.writer.write_eof()
        await self.until_closed()


@pytest.fixture(name="connect")
async def connect_fixture():
    """`await connect(port)` gives a Wire. With a `username` it logs in and reads Start of Day."""
    wires = []

    async def connect(port, username=None, *, lines=False):
        wires.append(wire := Wire(*await asyncio.open_connection("127.0.0.1", port), lines))
        if username is not None:
            wire.send_packets(login(username))
            assert await wire.next_packet() == login_accepted(1)
            assert await wire.message() == START_OF_DAY
        return wire

    yield connect
    for wire in wires:
        wire.writer.close()


def pad(text, size):
    return text.encode("latin-1").ljust(size)


def join(*fields):
    """An integer is 4 bytes, big-endian."""
    return b"".join(f.to_bytes(4) if isinstance(f, int) else _bytes(f) for f in fields)


def _bytes(field):
    return field.encode("latin-1") if isinstance(field, str) else field


def reply(kind, token, *fields, after_s=0):
    return join(kind, (TEN_O_CLOCK_NS + after_s * 10**9).to_bytes(8), pad(token, 14), *fields)


START_OF_DAY = join("S", TEN_O_CLOCK_NS.to_bytes(8), "S")


def _order(side="B", shares=100, price=110_000, *, firm, stock="ZVZZT", tif=99_999, display="Y"):
    return join(side, shares, pad(stock, 8), price, tif, pad(firm, 4), display)


def enter(token, *order, capacity="A", sweep="N", minimum=0, cross="N", customer=" ", **fields):
    body = _order(*order, **{"firm": "", **fields})
    return join("O", pad(token, 14), body, capacity, sweep, minimum, cross, customer)


def replace(
    existing, token, shares=100, price=110_000, tif=99_999, display="Y", sweep="N", minimum=0
):
    return join("U", pad(existing, 14), pad(token, 14), shares, price, tif, display, sweep, minimum)


def cancel(token, shares=0):
    return join("X", pad(token, 14), shares)


def modify(token, side, shares):
    return join("M", pad(token, 14), side, shares)


def trade_now(token):
    return join("N", pad(token, 14))


def _as_accepted(reference, *order, capacity="A", sweep="N", minimum=0, **fields):
    cross, state = fields.pop("cross", "N"), fields.pop("state", "L")
    body = _order(*order, **{"firm": "USER", **fields})
    return join(body, reference.to_bytes(8), capacity, sweep, minimum, cross, state)


def accepted(token, reference, *order, after_s=0, **fields):
    return reply("A", token, _as_accepted(reference, *order, **fields), " ", after_s=after_s)


def replaced(previous, token, reference, *order, after_s=0, **fields):
    body = _as_accepted(reference, *order, **fields)
    return reply("U", token, body, pad(previous, 14), " ", after_s=after_s)


def executed(token, shares, price, liquidity, match_number, after_s=0):
    return reply("E", token, shares, price, liquidity, match_number.to_bytes(8), after_s=after_s)


def canceled(token, shares, reason, after_s=0):
    return reply("C", token, shares, reason, after_s=after_s)


def rejected(token, reason, after_s=0):
    return reply("J", token, reason, after_s=after_s)


def system_event(code, after_s):
    return join("S", (TEN_O_CLOCK_NS + after_s * 10**9).to_bytes(8), code)


def after_ten(time):
    """The `after_s` of a time of day, such as 15:55."""
    hours, minutes = map(int, time.split(":"))
    return (hours - 10) * 3600 + minutes * 60


def go_to(exchange, time, day=3):
    """Jump to that time of that day of September 2019, and give its `after_s`."""
    moment = datetime.fromisoformat(f"2019-09-{day:02} {time}-04:00")
    exchange.advance_clock(int(moment.timestamp()) * 10**9 - exchange.sequencer.clock.now())
    return after_ten(time)
