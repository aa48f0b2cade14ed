"""The parsers of `protocols`, and those of single values."""

import gzip
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cache
from io import BufferedReader, BytesIO
from types import SimpleNamespace

from exchange.feeds.itch.mold import MoldOutlet
from exchange.inputs import cells, values
from protocols import itch, mold, ouch42, ouch50, qix, rash, soup
from protocols.fix import SessionRejectError, message
from protocols.fix.framing import Framer
from protocols.fix.timestamps import format_timestamp, parse_timestamp
from protocols.itch_file import ItchFileError, read_messages
from protocols.layout import LayoutError
from protocols.prices import format_price, parse_price
from tests.fuzz import gateways
from tests.fuzz.base import BREAK, Target, Transport, choose, for_each, in_loop, pieces, records
from tests.fuzz.orders import conversations

_FRAMINGS = list(soup.Framing)
_SESSION = b"0020190903"
_MESSAGES = [itch.MESSAGES, *(it for p in (ouch42, ouch50, qix) for it in (p.INBOUND, p.OUTBOUND))]
_MESSAGES += [it for each in rash.VERSIONS.values() for it in (each.inbound, each.outbound)]
_VALUES = ["11.02", "-.0001", "$1,100.50", "1.100,50", "1.099E+01", "34200.25", "1567531800250"]
_VALUES += ["2019-09-03 10:00:00", "2019/09/03T9:30-04:00", "3 Sep 2019 1:30:00.25 pm ET"]
_VALUES += ["20190903-14:00:00.250", "9/13/19"]


@cache
def feed():
    return gateways.converse("ouch42", gateways.orders("ouch42")[0])[1]


def soup_stream(framing, inbound, messages):
    if inbound:
        login = soup.LoginRequest("USER01", "SECRET").encode(framing)
        return login + framing.packets(ord("U"), messages) + framing.packets(ord("O"), [b""])
    login = soup.Debug("hi").encode(framing) + soup.LoginAccepted("0020190903", 1).encode(framing)
    return login + framing.packets(ord("S"), messages) + framing.packets(ord("H"), [b""])


def fix_stream(messages):
    return b"".join(gateways.fix_frame(each, number) for number, each in enumerate(messages, 1))


def _soup_items(session, reads):
    items = []
    try:
        for item in (item for data in reads for item in session.receive(data, 0)):
            items.append(item)
            if isinstance(item, soup.LoginRequest):
                session.accept("", item.sequence, 0)
    except soup.ProtocolError as error:
        items.append(str(error))
    return items


def soup_server(data):
    def read(reads):
        return _soup_items(soup.ServerSession(soup.Liveness(0, 1, 1), allow_text=True), reads)

    assert read([data]) == read(pieces(data))


def soup_client(data):
    def read(reads):
        return _soup_items(soup.ClientSession(soup.Liveness(0, 1, 1), framing), reads)

    framing, data = choose(data, _FRAMINGS)
    assert read([data]) == read(pieces(data))


def _soup_seeds(inbound):
    streams = [soup_stream(each, inbound, [b"one", b"two"]) for each in _FRAMINGS]
    if inbound:
        return streams
    refusals = for_each(_FRAMINGS, b"\0\2JA", b"JS\n")
    return [bytes([index]) + stream for index, stream in enumerate(streams)] + refusals


def fix_framing(data):
    framer, whole = Framer(), Framer().feed(data)
    assert whole == [each for piece in pieces(data) for each in framer.feed(piece)]
    assert all(each in data for each in whole if isinstance(each, bytes))


def fix_fields(data):
    """The fast route agrees with simplefix."""
    for frame in Framer().feed(gateways.fix_frame(data, 1)):
        if isinstance(frame, bytes):
            fields, error = message.decode(frame)
            if error is None:
                assert fields == dict(reversed(message.parse(frame).pairs))
            else:
                assert isinstance(error, SessionRejectError)


def layouts(data):
    messages, data = choose(data, _MESSAGES)
    try:
        layout, fields = messages.decode(data)
    except LayoutError:
        return
    assert layout.encode(**fields) == data


def _layout_seeds():
    def sample(layout):
        given = layout.fields.items()
        blank = {name: type(field.encoding.read(b"1"))(1) for name, field in given}
        return layout.encode(**blank | {"type": layout.letter})

    every = enumerate(_MESSAGES)
    return [bytes([at]) + sample(it) for at, each in every for it in each.layouts.values()]


def itch_file(data):
    found = []
    with suppress(ItchFileError):
        found.extend(read_messages(BufferedReader(BytesIO(data))))
    for each in found:
        itch.MESSAGES.identify(each)
    assert list(read_messages(BufferedReader(BytesIO(mold.blocks(found))))) == found


def mold_packets(data):
    receiver, count = mold.Receiver(), 0
    for packet in records(data):
        with suppress(mold.MoldError):
            header, messages = mold.decode(packet)
            assert header.encode() + mold.blocks(messages) == packet
            count += len(receiver.receive(packet))
        if request := receiver.request():
            assert mold.decode_request(request).sequence == count + 1


def _mold_seeds():
    packets = [mold.encode(_SESSION, at + 1, feed()[at : at + 2]) for at in (0, 4, 2)]
    return [BREAK.join([*packets, mold.Header(_SESSION, 7, mold.END_OF_SESSION).encode()])]


def mold_request(data):
    stream = SimpleNamespace(session=_SESSION.decode(), messages=feed())
    if answer := _ask(stream, data):
        header, messages = mold.decode(answer)
        assert 0 < len(messages) <= mold.decode_request(data).message_count
        assert header[:2] == mold.decode_request(data)[:2]
        assert messages == feed()[header.sequence - 1 :][: len(messages)]


@in_loop
async def _ask(stream, request):
    outlet, transport = MoldOutlet(stream, []), Transport()
    outlet.connection_made(transport)
    outlet.datagram_received(request, ("127.0.0.1", 1))
    return transport.take()


def prices(data):
    try:
        price = parse_price(text := data.decode(errors="replace"))
    except ValueError:
        return
    assert Fraction(price, 10_000) == Decimal(text)
    assert parse_price(format_price(price)) == price


def numbers_and_times(data):
    text = data.decode(errors="replace")
    for read in (
        *(cells.read_dollars, cells.read_seconds, cells.read_date, cells.read_time),
        *(values.read_price, values.read_moment),
        lambda text: cells.read_count(text, ","),
        lambda text: values.read_number(text, 0, 10**9),
    ):
        with suppress(ValueError):
            read(text)
    try:
        time = parse_timestamp(data)
    except ValueError:
        return
    assert parse_timestamp(format_timestamp(time)) == time - time % 10**6


def _fix_seeds():
    return [*conversations("fix")[-1], b"A|98=0|108=30|95=5|96=|10=||"]


def _value_seeds():
    return [each.encode() for each in _VALUES]


def itch_files():
    return [mold.blocks(feed()), gzip.compress(mold.blocks(feed()), mtime=0)]


TARGETS = {
    "soup-server": Target(soup_server, lambda: _soup_seeds(True)),
    "soup-client": Target(soup_client, lambda: _soup_seeds(False)),
    "fix-framing": Target(fix_framing, lambda: [fix_stream(_fix_seeds()[-3:])]),
    "fix-fields": Target(fix_fields, _fix_seeds),
    "layouts": Target(layouts, _layout_seeds),
    "itch-file": Target(itch_file, itch_files),
    "mold-packets": Target(mold_packets, _mold_seeds),
    "mold-request": Target(mold_request, lambda: [mold.Header(_SESSION, 2, 3).encode()]),
    "prices": Target(prices, _value_seeds),
    "times": Target(numbers_and_times, _value_seeds),
}
