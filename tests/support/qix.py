"""QIX bytes, from docs/qix.md and none of our codecs. Prices are in cents."""

import itertools

from tests.support import rash

LEAVE = " " + "0" * 22
EMPTY = " " * 15 + "0" * 16
_probes = itertools.count()


def enter(token, **fields):
    return b"O" + rash.enter(token, **{"cross": "NN", **fields})[1:]


def accepted(token, reference, **fields):
    return b"36000000A" + rash.accepted(token, reference, **{"cross": "NN", **fields})[9:]


def side(marking, shares, cents=0, max_floor=0):
    return f"{marking}{shares:06}{cents:08}00{max_floor:06}"


def quote(token, bid=LEAVE, offer=LEAVE, symbol="ZVZZT", firm="", tif="99998"):
    return f"Q{token:12}{symbol:8}{firm:4}{tif}{bid}{offer}".encode("latin-1")


def side_accepted(token, reference, marking, shares, cents, **fields):
    order = {"side": marking, "shares": f"{shares:06}", "price": f"{cents:08}00"}
    usual = {"tif": "99998", "display": "A", "capacity": "P"}
    return accepted(token, reference, **order | usual | fields)


def stands(token, marking, shares, cents):
    return f"{token:14}{marking}{shares:06}{cents:08}00"


def quote_accepted(token, bid=EMPTY, offer=EMPTY, symbol="ZVZZT", firm="USER"):
    return f"36000000K{token:12}{symbol:8}{firm}{bid}{offer}".encode()


def canceled(token, shares, reason="U"):
    return rash.reply("C", token, f"{shares:06}", reason)


def executed(token, shares, cents, liquidity, match_number):
    return rash.reply("E", token, f"{shares:06}{cents:08}00{liquidity}{match_number:09}")


async def replies(wire, *messages):
    """Send messages and return all that has come. A bad last quote proves the silence."""
    probe = f"PROBE{next(_probes)}"
    wire.send(*messages, quote(probe, tif="?????"))
    received = []
    while (message := await wire.message())[8:] != rash.reply("J", probe, "O", time=""):
        received.append(message)
    return received
