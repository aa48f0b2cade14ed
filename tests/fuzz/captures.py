"""`exchange.decoding`, and what `openbell decode` reads: hex, dumps, logs and binary files."""

import json
import struct
from contextlib import suppress
from functools import cache
from io import BytesIO

from exchange.decoding import PROTOCOLS, Decoder
from exchange.decoding.captures import printing
from exchange.decoding.captures.guessing import Guesser
from exchange.decoding.captures.hex_text import HexError, read_hex, read_row
from exchange.decoding.captures.itch import Symbols
from exchange.decoding.captures.sources import Source
from exchange.inputs.text import InputError
from protocols import mold
from protocols.soup import Framing
from tests.fuzz import gateways, wire
from tests.fuzz.base import Target, choose, pieces
from tests.fuzz.orders import FIX_PROTOCOLS, conversations
from tests.fuzz.replies import replies_in
from tests.support.pcap import CLIENT, SERVER, ip, pcap, pcapng, syn, tcp

_WAYS = [(protocol, inbound) for protocol in PROTOCOLS for inbound in (False, True)]
_HINTS = [("", None), *_WAYS]


def decoder(data):
    def read(reads):
        reader = Decoder(*way)
        return [each for piece in reads for each in reader.feed(piece)] + reader.finish()

    way, data = choose(data, _WAYS)
    whole = read([data])
    sound = [each for each in whole if not each.error]
    assert sound == [each for each in read(pieces(data)) if not each.error]
    for each in whole:
        text = "".join([each.name, each.error, *each.fields, *each.fields.values()])
        assert text.isascii(), each
        assert text.isprintable(), each


def capture(data):
    hint, data = choose(data, _HINTS)
    with suppress(InputError):
        for found in Source("input", BytesIO(data)).read(Guesser(*hint), symbols := Symbols([])):
            symbols.wants(found.decoded)
            assert printing.as_text(found, "").replace("\n", "").isprintable()
            json.loads(printing.as_json(found, "input", True))


def hex_line(data):
    line = data.decode(errors="replace")
    read_row(line, range(32))
    with suppress(HexError):
        read_hex(line)
    assert read_hex(repr(data))[1] == read_hex(data.hex(" "))[1] == data


@cache
def streams():
    """By protocol and direction."""
    found = {("itch", False): wire.soup_stream(Framing.BINARY, False, wire.feed())}
    for protocol in gateways.PROTOCOLS:
        framing = Framing.TEXT if protocol == "qix" else Framing.BINARY
        for inbound, each in enumerate((replies_in(protocol)[0], conversations(protocol)[-1])):
            found[protocol, bool(inbound)] = (
                wire.fix_stream(each[:4])
                if protocol in FIX_PROTOCOLS
                else wire.soup_stream(framing, inbound, each[:5])
            )
    return found


def _as_text(data):
    rows = [(at, data[at : at + 16]) for at in range(0, len(data), 16)]
    return [
        f"10:00:00.25 sent {data.hex(' ')} # one\n",
        f"recv {data!r}\n",
        f"char peer0_0[] = {{ /* 1 */\n{', '.join(map(hex, data))} }};\n",
        "".join(f"{at:08x}: {row.hex(' ', -2)}  ................\n" for at, row in rows),
        "".join(f"    {at:08X}  {row.hex(' ')}  |........|\n" for at, row in rows),
    ]


def _capture_seeds():
    fix = streams()["fix", True]
    logs = [fix.replace(b"8=FIX", b"\n20190903-14:00:00 : 8=FIX"), conversations("rash")[0][0]]
    logs += [logs[0].replace(b"\x01", mark) for mark in (b"|", b"^A", b"\\x01")]
    packet = mold.encode(b"0020190903", 1, wire.feed()[:3])
    texts = [*_as_text(streams()["ouch42", True][:100]), *_as_text(packet)]
    plain = [*streams().values(), *wire.itch_files(), *logs, *map(str.encode, texts)]
    guessed = [b"\0" + each for each in (*plain, texts[0].encode("utf-16"))]
    return guessed + [bytes([_HINTS.index(way)]) + each for way, each in streams().items()]


def _pcap_seeds():
    packet = mold.encode(b"0020190903", 1, wire.feed()[:3])
    datagram = ip(17, struct.pack(">4H", SERVER, CLIENT, 8 + len(packet), 0) + packet)
    files = [pcap([datagram], 113, bytes(14) + b"\x08\x00"), pcap([datagram], 101, b"", order=">")]
    for protocol in "ouch50", "qix", "fix":
        sent, replies = (streams()[protocol, inbound] for inbound in (True, False))
        first, second = tcp(1, sent[:60]), tcp(61, sent[60:])
        back = tcp(1, replies, ports=(SERVER, CLIENT))
        files += [pcap([syn(1), second, first, back, first]), pcapng(first, second)]
    return [b"\0" + each for each in (*files, pcapng(datagram, datagram, ">"))]


def _decoder_seeds():
    return [bytes([_WAYS.index(way)]) + each for way, each in streams().items()]


TARGETS = {
    "decoder": Target(decoder, _decoder_seeds),
    "capture": Target(capture, _capture_seeds),
    "pcap": Target(capture, _pcap_seeds),
    "hex": Target(hex_line, lambda: [each.strip().encode() for each in _as_text(b"\0\5Uabcd")]),
}
