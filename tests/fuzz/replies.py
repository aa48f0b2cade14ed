"""The clients' readers, given any records as the exchange's messages."""

from contextlib import suppress
from functools import cache, partial

from exchange.clients import ClientError, ItchClient, Report
from exchange.clients.fix_session import FixConnection
from exchange.clients.itch import _read_snapshot
from exchange.clients.itch_book import Books
from protocols import itch
from protocols.fix import Journal
from tests.fuzz import gateways, wire
from tests.fuzz.base import BREAK, Target, Transport, in_loop, records
from tests.fuzz.orders import FIX_PROTOCOLS, Recorder, new_client, trade


class _Source(Recorder):
    next_sequence = 1

    def __init__(self, data):
        super().__init__()
        self.left = records(data)

    async def receive(self):
        if not self.left:
            raise ClientError("no more")
        return self.left.pop(0)

    async def close(self):
        pass


@in_loop
async def soup_replies(protocol, data):
    client = new_client(protocol, source := _Source(data))
    while source.left:
        with suppress(ClientError):
            assert isinstance(await client.receive(), Report)


@in_loop
async def fix_replies(protocol, data):
    client = new_client(protocol, Recorder())
    await trade(client, {})
    connection = FixConnection(client._requests.read, reports := [])
    connection.session.log_on(Journal(), b"FIX.4.2", b"USER01", b"INET", heartbeat_s=30, reset=True)
    connection.connection_made(transport := Transport())
    for number, record in enumerate(records(data), 1):
        if not transport.is_closing():
            connection.data_received(gateways.fix_frame(record, number, b"INET", b"USER01"))
    assert all(isinstance(each, Report) for each in reports)


@in_loop
async def itch_replies(data):
    client = ItchClient(_Source(data), Books())
    with suppress(ClientError):
        while True:
            await client.receive()
    for book in client.books.values():
        assert all(level.orders for level in book.bids() + book.offers())


@in_loop
async def snapshot(data):
    with suppress(ClientError):
        assert isinstance(await _read_snapshot(_Source(data), Books()), int)


def _snapshot_seeds():
    return [BREAK.join([*wire.feed()[:8], itch.END_OF_SNAPSHOT.encode(sequence_number=f"{9:20}")])]


@cache
def replies_in(protocol):
    return [gateways.converse(protocol, each)[0] for each in gateways.orders(protocol)[:4]]


def _target(protocol):
    check = partial(fix_replies if protocol in FIX_PROTOCOLS else soup_replies, protocol)
    return Target(check, lambda: [BREAK.join(each) for each in replies_in(protocol)])


TARGETS = {f"{protocol}-client": _target(protocol) for protocol in gateways.PROTOCOLS}
TARGETS["itch-client"] = Target(itch_replies, lambda: [BREAK.join(wire.feed())])
TARGETS["glimpse-client"] = Target(snapshot, _snapshot_seeds)
