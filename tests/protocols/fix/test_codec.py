import pytest
import simplefix
from hypothesis import example, given, settings
from hypothesis import strategies as st

from protocols.fix import tags
from protocols.fix.framing import MAX_BODY_SIZE, Framer, Garbled, checksum, frame
from protocols.fix.message import decode, encode
from protocols.fix.timestamps import format_timestamp, parse_timestamp
from tests.support.fix import framed, message

GOOD = message("0", 2)
NESTED = message("0", 9).decode()
WITH_DATA = message("A", 1, f"98=0|108=30|95={len(NESTED)}|96={NESTED}|141=Y")
BAD = {
    "too short": message("0", 1, length_error=-5),
    "one short": message("0", 1, length_error=-1),
    "one long": message("0", 1, length_error=1),
    "as long as the next message too": message("0", 1, length_error=len(GOOD)),
    "far too long": message("0", 1, length_error=5000),
    "over the limit": message("0", 1, f"58={'x' * MAX_BODY_SIZE}"),
    "checksum": message("0", 1, checksum_error=1),
    "checksum, with a message as its data": WITH_DATA[:-4] + b"999\x01",
    "MsgType late": framed("34=1|35=0|"),
    "cut off": GOOD[:30],
    "no length": b"8=FIX.4.2\x0135=0\x0110=000\x01",
    "noise": b"\x00\xff8=8=FI\r\n",
}
quick = settings(derandomize=True, deadline=None, max_examples=200, database=None)


def read(*chunks):
    framer = Framer()
    return [item for chunk in chunks for item in framer.feed(chunk)]


def by_byte(data):
    return [data[at : at + 1] for at in range(len(data))]


def test_a_stream_cut_at_any_byte_gives_the_same_messages():
    stream = GOOD + WITH_DATA + GOOD
    for at in range(len(stream)):
        assert read(stream[:at], stream[at:]) == [GOOD, WITH_DATA, GOOD]
    assert read(*by_byte(stream)) == [GOOD, WITH_DATA, GOOD]


@pytest.mark.parametrize("bad", BAD.values(), ids=BAD)
def test_a_bad_message_is_reported_once_and_the_next_is_read(bad):
    first, dropped, last = found = read(GOOD + bad + GOOD)
    assert (first, type(dropped), dropped.offset, last) == (GOOD, Garbled, len(GOOD), GOOD)
    assert read(*by_byte(GOOD + bad + GOOD)) == found


def test_endless_noise_is_not_kept():
    framer = Framer()
    for _ in range(20):
        framer.feed(b"8=FIX" + b"9" * 10_000)
    assert len(framer._buffer) < 32


@quick
@given(
    st.lists(st.sampled_from([GOOD, WITH_DATA, BAD["too short"], b"8=FIX"]) | st.binary()),
    st.integers(1, 50),
)
def test_cuts_never_matter(pieces, size):
    stream = b"".join(pieces)
    assert read(*(stream[at : at + size] for at in range(0, len(stream), size))) == read(stream)


def test_a_data_field_keeps_its_declared_length():
    fields, fault = decode(WITH_DATA)
    assert (fault, fields[b"96"], fields[b"34"]) == (None, NESTED.encode(), b"1")
    assert fields[b"141"] == b"Y"


@pytest.mark.parametrize(
    ("fields", "reason", "tag"),
    [
        ("abc=1", b"0", None),
        ("=1", b"0", None),
        ("55|54=1", b"0", None),
        ("055=A", b"6", None),
        ("55=", b"4", b"55"),
        ("55=A|55=B", None, b"55"),
        ("95=99|96=short", b"6", None),
        ("95=x|96=y", b"6", None),
    ],
)
def test_a_malformed_field_is_a_fault_and_the_number_is_still_read(fields, reason, tag):
    found, fault = decode(message("D", 7, fields))
    assert (found[b"34"], fault.reason, fault.tag) == (b"7", reason, tag)


def test_unsupported_tags_may_be_empty_or_repeat():
    assert decode(message("D", 1, "448=A|448=B|5000="))[1] is None


_RESERVED = {8, 9, 10, 35, *simplefix.data.RAW_LEN_TAGS, *simplefix.data.RAW_DATA_TAGS}
_TAGS = st.sampled_from(sorted(map(int, tags.SUPPORTED))) | st.integers(1, 99_999)
_VALUES = st.from_regex(rb"[ -<>-~]{1,20}", fullmatch=True) | st.binary(min_size=1).map(
    lambda value: value.replace(b"\x01", b"=")
)


@quick
@given(
    st.dictionaries(_TAGS.filter(lambda tag: tag not in _RESERVED), _VALUES, max_size=12),
    st.none() | st.binary(min_size=1),
)
def test_the_fast_routes_equal_simplefix(fields, data):
    pairs = [(b"%d" % tag, value) for tag, value in fields.items()]
    pairs += [(b"95", b"%d" % len(data)), (b"96", data)] if data else []
    reference, parser = simplefix.FixMessage(), simplefix.FixParser()
    for tag, value in [(8, "FIX.4.2"), (35, "D"), *pairs]:
        reference.append_pair(tag, value)
    wire = reference.encode()
    parser.append_buffer(wire)
    assert frame(b"FIX.4.2", b"35=D\x01" + encode(pairs)) == wire
    assert read(wire) == [wire]
    found, fault = decode(wire)
    assert (list(found.items()), fault) == (parser.get_message().pairs, None)


@quick
@given(st.binary(max_size=1000))
@example(b"\x7f" * 515)
@example(b"\x7f" * 516)
@example(b"\xff" * 300)
def test_the_checksum_is_the_sum_of_the_bytes(data):
    assert checksum(data) == sum(data) % 256


def test_timestamps():
    time = 1_567_519_200_123_456_789
    assert format_timestamp(time) == b"20190903-14:00:00.123"
    assert format_timestamp(time, b"FIX.4.1") == b"20190903-14:00:00"
    assert parse_timestamp(b"20190903-14:00:00.123456789") == time
    assert parse_timestamp(b"20190903-14:00:00") == 1_567_519_200 * 10**9
    with pytest.raises(ValueError, match="month"):
        parse_timestamp(b"20191303-14:00:00")
