"""The ITCH and MoldUDP64 codecs, and ITCH files."""

import gzip
import io
import os
from pathlib import Path
from random import Random

import pytest

from protocols import itch, mold
from protocols.itch_file import ItchFileError, read_messages

# From the specifications' tables.
SIZES = "S12 R39 H25 Y20 L26 V35 W12 K28 J35 h21 A36 F40 E31 C36 X23 D19 U35 P44 Q40 B19 I50 N20 O48 G21"  # noqa: E501
SESSION = b"0020190903"
OPEN = b"S\0\0\0\0\x1f\x1a\xce\xd9\xf0\x00Q"
DELETE = b"D\0\x07\0\0\x1f\x1a\xce\xd9\xf0\x00" + (5).to_bytes(8)
FILE = b"\0\x0c" + OPEN + b"\0\x13" + DELETE


def test_every_message_has_its_size():
    sizes = {letter: layout.size for letter, layout in itch.MESSAGES.layouts.items()}
    assert sizes == {each[0]: int(each[1:]) for each in SIZES.split()}


@pytest.fixture
def captures():
    if not (folder := os.environ.get("WIRE_CAPTURES")):
        pytest.skip("WIRE_CAPTURES does not name a folder of real packets")
    lines = (Path(folder) / "itch50.hex").read_text().splitlines()
    rows = (line.split() for line in lines if line.strip() and not line.startswith("#"))
    return [(name, bytes.fromhex(digits)) for name, digits in rows]


def test_real_packets_decode_and_encode_back(captures):
    letters = set()
    for name, packet in captures:
        header, messages = mold.decode(packet)
        decoded = [itch.MESSAGES.decode(each) for each in messages]
        again = [layout.encode(**values) for layout, values in decoded]
        assert mold.encode(header.session, header.sequence, again) == packet, name
        letters |= {layout.letter for layout, _ in decoded}
    assert letters >= set("SHYLJAFECXDUPQI")


def test_real_fields_make_sense(captures):
    for _, packet in captures:
        for layout, values in map(itch.MESSAGES.decode, mold.decode(packet)[1]):
            assert 9.49 < values["timestamp"] / 3600e9 < 10
            for name, field in layout.fields.items():
                assert field.meanings is None or values[name] in field.meanings
                assert not field.is_price or values[name] <= itch.MAX_PRICE
            if layout is itch.AUCTION_COLLAR:
                assert values["lower_collar"] < values["reference_price"] < values["upper_collar"]


def read(data):
    return read_messages(io.BufferedReader(io.BytesIO(data)))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_is_read_across_reads_with_or_without_its_end_mark(pack):
    assert list(read(pack(FILE * 5000))) == [OPEN, DELETE] * 5000
    assert list(read(pack(FILE + b"\0\0"))) == [OPEN, DELETE]
    assert list(read(pack(b""))) == []


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (FILE + FILE[:5], "message 3, at byte 35: the file ends inside it"),
        (FILE + b"\0\x02?!", "message 3, at byte 35: ITCH 5.0 message: unknown type '\\?'"),
        (FILE + b"\0\x02S!", "message 3, at byte 35: System Event: 2 bytes, where 12"),
        (gzip.compress(FILE, mtime=0)[:-4], "the gzip file is cut short"),
        (gzip.compress(FILE, mtime=0)[:-8] + bytes(8), "the gzip file is damaged"),
    ],
)
def test_a_faulty_file_gives_what_it_has_and_then_says_where(data, problem):
    messages = read(data)
    assert [next(messages), next(messages)] == [OPEN, DELETE]
    with pytest.raises(ItchFileError, match=problem):
        next(messages)


def test_a_downstream_packet_is_a_header_and_blocks():
    packet = SESSION + (7).to_bytes(8) + b"\0\x02" + FILE
    assert list(mold.packets(SESSION, 7, [OPEN, DELETE])) == [packet]
    assert mold.decode(packet) == ((SESSION, 7, 2), [OPEN, DELETE])
    for bad in (packet[:19], packet[:-1], packet[:21], packet + b"\0"):
        with pytest.raises(mold.MoldError):
            mold.decode(bad)


def test_packets_are_filled_and_number_messages_not_packets():
    packets = list(mold.packets(SESSION, 1, [DELETE] * 140))  # 65 blocks of 21 fit in 1,380
    assert [mold.decode(each)[0][1:] for each in packets] == [(1, 65), (66, 65), (131, 10)]


@pytest.mark.parametrize("seed", range(5))
def test_a_receiver_orders_what_is_lost_repeated_and_shuffled(seed):
    rng, messages = Random(seed), [b"%30d" % number for number in range(2000)]
    packets = [*mold.packets(SESSION, 1, messages)] * 2
    first, *rest = rng.sample(packets, len(packets) // 2)
    receiver, end = mold.Receiver(), SESSION + (2001).to_bytes(8) + b"\xff\xff"
    got = [each for packet in (first, end, *rest) for each in receiver.receive(packet)]
    while request := receiver.request():
        assert not receiver.ended
        _, number, count = mold.decode_request(request)
        got += receiver.receive(next(mold.packets(SESSION, number, messages[number - 1 :][:count])))
    assert got == messages
    assert receiver.ended


def test_a_receiver_keeps_to_one_session():
    receiver = mold.Receiver()
    receiver.receive(b"0020190830" + (9).to_bytes(8) + b"\xff\xff")
    assert receiver.receive(mold.encode(SESSION, 1, [OPEN])) == [OPEN]
    with pytest.raises(mold.MoldError, match="of session '0020190904', not '0020190903'"):
        receiver.receive(mold.encode(b"0020190904", 2, [OPEN]))


def test_a_receiver_takes_nothing_past_the_end_from_a_sender_that_starts_over():
    receiver = mold.Receiver()
    receiver.receive(mold.encode(SESSION, 1, [OPEN]))
    receiver.receive(SESSION + (2).to_bytes(8) + b"\xff\xff")
    assert receiver.receive(mold.encode(SESSION, 1, [OPEN, DELETE])) == []
    assert receiver.ended
