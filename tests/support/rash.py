"""RASH bytes, from the specification's tables and none of our codecs."""

import itertools

from tests.support.soup import login, login_accepted

TEN_O_CLOCK = "36000000"
START_OF_DAY = b"36000000SS"
_probes = itertools.count()

ORDER = {
    "side": "B",
    "shares": "000100",
    "symbol": "ZVZZT   ",
    "price": "0000110000",
    "tif": "99999",
    "firm": "    ",
    "display": "Y",
    "reference": "",  # only in an accept
    "min_qty": "000000",
    "max_floor": "000000",
    "peg": "N+0000000000",
    "discretion": "0000000000",
    "discretion_peg": "N+0000000000",
    "capacity": "A",
    "random": "000000",
    "route": "INET",
    "customer": " " * 32,
    "cross": "",  # ISO and Cross Type, which make the message a Q and its accept an R
    "tail": "",
}


def _body(token, fields):
    assert fields.keys() <= ORDER.keys()
    return token.ljust(14) + "".join((ORDER | fields).values())


def enter(token, **fields):
    return (("Q" if "cross" in fields else "O") + _body(token, fields)).encode("latin-1")


def accepted(token, reference, **fields):
    body = _body(token, {"firm": "USER", "reference": f"{reference:09}", **fields})
    return (TEN_O_CLOCK + ("R" if "cross" in fields else "A") + body).encode()


def cancel(token, shares="000000"):
    return f"X{token:14}{shares}".encode()


def reply(kind, token, *fields, time=TEN_O_CLOCK):
    return f"{time}{kind}{token:14}{''.join(fields)}".encode()


async def log_in(connect, port, username="USER01", number=1, *, lines=False, width=20):
    """`connect` is the fixture of tests.support.soup. From message 1, Start of Day is read too."""
    wire = await connect(port, lines=lines)
    wire.send_packets(login(username, number=str(number).encode().rjust(width)))
    assert await wire.next_packet() == login_accepted(number, width)
    if number == 1:
        assert await wire.message() == START_OF_DAY
    return wire


async def replies(wire, *messages, symbol=ORDER["symbol"]):
    """Send messages and return all that has come. A bad last order proves the silence."""
    probe = f"PROBE{next(_probes)}"
    wire.send(*messages, enter(probe, side="?", symbol=symbol))
    received = []
    while (message := await wire.message())[8:] != reply("J", probe, "I", time=""):
        received.append(message)
    return received
