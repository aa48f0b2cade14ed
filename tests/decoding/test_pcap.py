"""`openbell decode` on pcap and pcapng files."""

import gzip
import os
import random
import struct
from pathlib import Path

import pytest

from tests.support.pcap import CLIENT, ETHERNET, SERVER, ip, pcap, pcapng, syn, tcp

LOGIN = b"\0\x2fLBOT   secret    " + b" " * 29 + b"1"
ACCEPTED = b"\0\x1fA  20190903" + b" " * 19 + b"5"
HEARTBEAT = b"\0\x01H"
EVENT = b"\0\x0bSS" + bytes(8) + b"S"
CANCELED = b"\0\x1dSC" + bytes(8) + b"A".ljust(14) + b"\0\0\0\x64U"


def cancel(token):
    return b"\0\x14UX" + token.encode().ljust(14) + bytes(4)


THREE = cancel("A") + cancel("B") + cancel("C")


def tokens(messages):
    return [it["fields"].get("order_token") or it["fault"] for it in messages]


@pytest.mark.parametrize(
    ("link_type", "link"),
    [
        (1, ETHERNET),
        (1, bytes(12) + b"\x81\x00\x00\x05\x08\x00"),
        (113, bytes(14) + b"\x08\x00"),
        (113, bytes(14) + b"\x81\x00\x00\x05\x08\x00"),
        (276, b"\x08\x00" + bytes(18)),
        (0, b"\x02\0\0\0"),
        (101, b""),
    ],
)
@pytest.mark.parametrize("order", "<>")
def test_each_link_type_with_a_trailer(decode, link_type, link, order):
    packets = [tcp(1, THREE[:30]), tcp(31, THREE[30:])]
    messages = decode(pcap(packets, link_type, link, b"\xaa" * 20, order))
    assert (tokens(messages), decode.status) == (["A", "B", "C"], 0)
    assert [it["offset"] for it in messages] == [0, 22, 44]
    time = "1970-01-02T00:00:00.000005000Z"
    assert messages[1]["label"] == f"frame 2 {time} 127.0.0.1:50000 > 127.0.0.1:9401"


@pytest.mark.parametrize("order", "<>")
def test_pcapng_interfaces_have_their_own_link_type_and_clock(decode, order):
    messages = decode(gzip.compress(pcapng(tcp(1, cancel("A")), tcp(23, cancel("B")), order)))
    assert tokens(messages) == ["A", "B"]
    assert ".000000007Z" in messages[0]["label"]
    assert ".000007000Z" in messages[1]["label"]


@pytest.mark.parametrize("seed", range(20))
def test_shuffled_overlapping_segments_give_each_message_once(decode, seed):
    chance, start = random.Random(seed), 2**32 - 30
    packets = [tcp(start + at, THREE[at : at + chance.randint(7, 20)]) for at in range(0, 66, 7)]
    packets += chance.sample(packets, 4)
    chance.shuffle(packets)
    assert tokens(decode(pcap([syn(start)] * (seed % 2) + packets))) == ["A", "B", "C"]


def test_missing_bytes_are_reported_and_decoding_goes_on(decode):
    messages = decode(pcap([syn(1), tcp(1, cancel("A")), tcp(45, cancel("C"))]))
    assert tokens(messages) == ["A", "22 bytes are missing from the capture", "C"]
    assert decode.status == 1


def test_a_snapshot_length_that_cut_the_last_frame_is_reported(decode):
    messages = decode(pcap([tcp(1, THREE)[:-22]]))
    assert tokens(messages) == ["A", "B", "22 bytes are missing from the capture"]


def test_a_capture_that_begins_inside_a_message(decode):
    messages = decode(pcap([tcp(1, cancel("A")[9:]), tcp(14, cancel("B"))]))
    assert tokens(messages) == ["13 bytes that fit no message", "B"]


def test_a_new_connection_on_the_same_ports(decode):
    packets = [syn(900), tcp(900, cancel("A")), syn(5), tcp(5, cancel("B"))]
    assert tokens(decode(pcap(packets))) == ["A", "B"]


def test_a_session_keeps_its_order_and_sequence_numbers_and_hides_its_password(decode):
    packets, at = [tcp(1, LOGIN)], 1
    for reply in (ACCEPTED, HEARTBEAT, EVENT, CANCELED):
        packets.append(tcp(at, reply, ports=(SERVER, CLIENT)))
        at += len(reply)
    messages = decode(pcap(packets))
    assert [(it["name"], it["sequence"], it["offset"]) for it in messages] == [
        ("Login Request", None, 0),
        ("Login Accepted", None, 0),
        ("Server Heartbeat", None, 33),
        ("System Event", 5, 36),
        ("Canceled", 6, 49),
    ]
    assert "secret" not in str(messages)
    assert len(decode(pcap(packets), "--direction", "inbound")) == 1


def test_fix_split_between_segments(decode):
    message = b"8=FIX.4.2\x019=5\x0135=0\x0110=161\x01"
    (found,) = decode(pcap([tcp(1, message[:12]), tcp(13, message[12:])]))
    assert (found["name"], found["fault"]) == ("Heartbeat", None)


def test_moldudp64_is_decoded_and_other_udp_is_counted(decode):
    mold = b"20190903  " + struct.pack(">QHH", 7, 1, 12) + b"S" + bytes(10) + b"O"
    bodies = [struct.pack(">4H", 1, 2, 8 + len(it), 0) + it for it in (mold, b"\xff" * 30)]
    (found,) = decode(pcap([ip(17, body) for body in bodies], trailer=b"\xaa" * 8))
    assert (found["name"], found["sequence"], decode.status) == ("System Event", 7, 0)
    assert "UDP datagrams that are not MoldUDP64 were skipped: 1" in decode.remarks


def test_a_cut_file_gives_its_whole_frames_and_then_an_error(decode):
    assert tokens(decode(pcap([tcp(1, cancel("A")), tcp(23, cancel("B"))])[:-3])) == ["A"]
    assert decode.status == 2
    assert "cut short after frame 1" in decode.remarks


def test_damage_ends_in_a_message_and_never_a_traceback(decode):
    chance, packets = random.Random(1), [tcp(1, THREE[:30]), tcp(31, THREE[30:])]
    statuses = set()
    for sound in [pcap(packets), pcapng(*packets)] * 100:
        damaged = bytearray(sound)
        for _ in range(3):
            damaged[chance.randrange(4, len(sound))] = chance.randrange(256)
        decode(bytes(damaged))
        statuses.add(decode.status)
    assert statuses == {0, 1, 2}


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("CancelOrderMessage", "Cancel Order"),
        ("CanceledMessage", "Order Canceled"),
        ("ClientHeartbeatPacket", "Client Heartbeat"),
        ("EnterOrderMessage", "Enter Order"),
        ("OrderAcceptedMessage", "Order Accepted"),
        ("ServerHeartbeatPacket", "Server Heartbeat"),
    ],
)
def test_real_frames(decode, file, name):
    if "MARKET_DATA" not in os.environ:
        pytest.skip("MARKET_DATA does not name a folder of real captures")
    capture = Path(os.environ["MARKET_DATA"], "ouch50-pcap", f"{file}.pcap").read_bytes()
    for form in (capture, capture[40:].hex()):  # the file, and its one frame pasted as hex
        (found,) = decode(form)
        assert (found["name"], found["fault"]) == (name, None)
        assert found["protocol"] == (None if "Heartbeat" in name else "ouch50")
