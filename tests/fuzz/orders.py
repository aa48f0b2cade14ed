"""Sound requests in each protocol, as our own clients write them."""

import re
from contextlib import suppress
from functools import cache

from exchange import clients
from exchange.clients import NotEncodableError, Order, QuoteSide
from exchange.clients.fix_reports import Requests
from exchange.clients.flite_fix_reports import FliteRequests
from exchange.clients.ouch50 import _Numbering
from protocols import ouch50, qix, rash
from tests.fuzz.base import in_loop

FIX_PROTOCOLS = ("fix", "flite-fix")
_TEN_O_CLOCK = 1567519200 * 10**9
_KINDS = [
    {},
    {"order_type": "post_only"},
    {"order_type": "non_displayed", "minimum_quantity": 100},
    {"order_type": "price_to_display", "attributable": True, "firm": "ABCD"},
    {"order_type": "non_displayed", "peg": "midpoint"},
    {"order_type": "midpoint_peg_post_only"},
    {"time_in_force": "timed", "lifetime_s": 5, "trade_now": True},
    {"time_in_force": "system_hours", "sweep": "iso"},
    {"max_floor": 200, "random_reserve": 100},
    {"peg": "primary", "peg_offset": "-0.01"},
    {"discretion_price": "11.02"},
    {"route": "SCAN"},
    {"cross": "opening"},
    {"cross": "closing"},
]
_KINDS_OF_2026 = [
    {"order_type": "midpoint_extended_life"},
    {"order_type": "midpoint_extended_life", "continuous_book": True},
    {"order_type": "non_displayed", "peg": "midpoint", "continuous_book": True},
    {"order_type": "extended_trading_close", "time_in_force": "system_hours"},
    {"time_in_force": "system_hours", "retail": True},
]
_OTHERS = {
    "ouch50": [
        ouch50.ACCOUNT_QUERY.encode(user_ref_idx=1),
        ouch50.DISABLE.encode(user_ref_num=20, firm="USER"),
        ouch50.MASS_CANCEL.encode(user_ref_num=21, firm="USER", symbol="ZVZZT", side="B"),
        ouch50.ENABLE.encode(user_ref_num=22, firm="USER"),
    ],
    "fix": [b"PQ|11=P1|1=ACCT|109=USER|22202=1|", b"H|11=T1|55=ZVZZT|54=1|"],
}


class Recorder:
    """Stands for the session under a client."""

    def __init__(self):
        self.sent, self.next_out = [], 2
        self.session = self.journal = self

    def send(self, first, body=None):
        if body is None:
            self.sent.append(first)
            return self.drain()
        self.sent.append(b"%b|%b" % (first, body.replace(b"\x01", b"|")))
        self.next_out += 1
        return None

    async def drain(self):
        pass


def new_client(protocol, session):
    return {
        "ouch42": lambda: clients.OuchClient(session),
        "flite": lambda: clients.FliteClient(session),
        "ouch50": lambda: clients.Ouch50Client(session, _Numbering("", 1), False),
        "rash": lambda: clients.RashClient(session, rash.VERSIONS["1.1"]),
        "qix": lambda: clients.QixClient(session, qix.OUTBOUND),
        "fix": lambda: clients.FixClient(session, Requests(), lambda: _TEN_O_CLOCK),
        "flite-fix": lambda: clients.FliteFixClient(session, FliteRequests()),
    }[protocol]()


async def trade(client, kind):
    """An order of this kind, one that trades with it, and every change that there is."""
    await client.enter("T1", Order("buy", 500, "ZVZZT", "11.00", **kind))
    await client.enter("T2", Order("sell", 100, "ZVZZT", "11.00", time_in_force="ioc"))
    await client.enter("T3", Order("sell", 300, "ZVZZT", "11.01"))
    for change in (
        lambda: client.replace("T1", "T4", Order("buy", 600, "ZVZZT", "11.01", **kind)),
        lambda: client.modify("T3", "sell_short", 200),
        lambda: client.trade_now("T1"),
        lambda: client.cancel("T3"),
    ):
        with suppress(NotEncodableError):
            await change()
    if isinstance(client, clients.QixClient):
        await client.quote("Q1", "ZVZZT", QuoteSide(300, "10.99", 100), QuoteSide(200, "11.02"))
        await client.quote("Q2", "ZVZZT", QuoteSide(0), QuoteSide(100, "11.03"))


@cache
@in_loop
async def conversations(protocol, of_2026=False):
    """A list of messages for each kind of order that the protocol has."""
    found = []
    for kind in [{}, *_KINDS_OF_2026] if of_2026 else _KINDS:
        with suppress(NotEncodableError):
            await trade(new_client(protocol, recorder := Recorder()), kind)
            found.append([_steady(message) for message in recorder.sent])
    return [*found, found[0] + _OTHERS.get(protocol, [])]


def _steady(message):
    """FIX clients make up random IDs, which would make each run differ."""
    return re.sub(rb"\|11=C[0-9a-f]+", b"|11=C%d" % len(message), message)
