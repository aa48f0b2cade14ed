"""OUCH 5.0 bytes, from the specification and none of our codecs. Prices are in 1/10,000 dollar."""

import pytest

from tests.support.soup import TEN_O_CLOCK_NS, join, pad

MARKET = 0x7FFFFFFF
FIRM = b"\x05\x02USER"


def option(tag, value, size=4):
    data = value.encode() if isinstance(value, str) else value.to_bytes(size, signed=value < 0)
    return bytes([1 + len(data), tag]) + data


def channel(index):
    return option(28, index, 1)


def appendage(options):
    return len(options).to_bytes(2) + options


def _order(side="B", shares=100, price=110_000, *, symbol="ZVZZT", tif="5", display="Y"):
    return join(side, shares, pad(symbol, 8), price.to_bytes(8), tif, display)


def enter(number, *order, capacity="A", sweep="N", cross="N", label="", options=b"", **fields):
    body = _order(*order, **fields)
    return join("O", number, body, capacity, sweep, cross, pad(label, 14), appendage(options))


def replace(old, number, shares=100, price=110_000, *, tif="5", display="Y", label="", options=b""):
    body = join(shares, price.to_bytes(8), tif, display, "N", pad(label, 14))
    return join("U", old, number, body, appendage(options))


def cancel(number, shares=0):
    return join("X", number, shares)


def reply(kind, *fields, after_s=0):
    return join(kind, (TEN_O_CLOCK_NS + after_s * 10**9).to_bytes(8), *fields)


def _as_accepted(reference, *order, cross="N", state="L", label="", options=b"", **fields):
    handling = join(fields.pop("capacity", "A"), fields.pop("sweep", "N"), cross, state)
    tail = join(pad(label, 14), appendage(fields.pop("firm", FIRM) + options))
    return join(_order(*order, **fields), reference.to_bytes(8), handling, tail)


def accepted(number, *order, after_s=0, **fields):
    """`order` begins with the Order Reference Number."""
    return reply("A", number, _as_accepted(*order, **fields), after_s=after_s)


def replaced(old, number, *order, after_s=0, **fields):
    return reply("U", old, number, _as_accepted(*order, **fields), after_s=after_s)


def executed(number, shares, price, flag, match_number, options=b""):
    fields = shares, price.to_bytes(8), flag, match_number.to_bytes(8), appendage(options)
    return reply("E", number, *fields)


def canceled(number, shares, reason, after_s=0):
    return reply("C", number, shares, reason, after_s=after_s)


def rejected(number, reason, label="", after_s=0):
    return reply("J", number, reason.to_bytes(2), pad(label, 14), after_s=after_s)


async def replies(wire, *messages):
    """Send messages and return all that has come. A last query on channel 255 proves the end."""
    probe = appendage(channel(255))
    wire.send(*messages, b"Q" + probe)
    found = []
    while (message := await wire.message()) != join("Q", message[1:9], 1, probe):
        found.append(message)
    return found


@pytest.fixture(name="open_port")
async def open_port_fixture(start_exchange, connect):
    """Gives an exchange, and a function that does `replies` on a login to its port."""

    async def open_port(schedule=None, **settings):
        clock = {"schedule": schedule} if schedule else None
        exchange = await start_exchange([{"protocol": "ouch50", **settings}], clock=clock)
        wire = await connect(exchange.ports["ouch50"], "USER01")
        return exchange, lambda *messages: replies(wire, *messages)

    return open_port
