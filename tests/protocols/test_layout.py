import pytest

from protocols.layout import (
    TYPE,
    FieldError,
    Layout,
    LayoutError,
    Messages,
    binary,
    digits,
    optional,
    text,
)

BINARY = Layout(
    "Ping", "P", TYPE, binary("locate", 2), binary("timestamp", 6), text("stock", 4), text("side")
)
PING = b"P\x01\x02\x00\x00\x00\x00\x01\x00AB  S"
PING_VALUES = {"type": "P", "locate": 258, "timestamp": 256, "stock": "AB", "side": "S"}

ASCII = Layout(
    "Note",
    "N",
    digits("time", 3),
    TYPE,
    text("token", 4),
    digits("shares", 4),
    optional(text("first")),
    optional(text("second")),
)
NOTE_VALUES = {"time": 7, "token": "T1", "shares": 50}


def test_a_binary_message_decodes_and_encodes():
    assert BINARY.decode(PING) == PING_VALUES
    assert BINARY.encode(**PING_VALUES) == PING


def test_the_struct_gives_integers_of_native_sizes_and_bytes_for_the_rest():
    assert BINARY.struct.unpack(PING) == (b"P", 258, b"\0\0\0\0\x01\0", b"AB  ", b"S")


def test_pick_skips_fields_and_joins_runs():
    assert BINARY.pick("locate", ("stock", "side")).unpack_from(PING) == (258, b"AB  S")


def test_the_template_pads_fields_and_takes_runs_whole():
    assert ASCII.template() % (7, b"T1", 50) == b"007NT1  0050"
    assert ASCII.template(("token", "shares")) % (7, b"T1  0050") == b"007NT1  0050"


@pytest.mark.parametrize(
    ("tail", "values"),
    [(b"", {}), (b"R", {"first": "R"}), (b" B", {"first": "", "second": "B"})],
)
def test_optional_fields_may_be_left_off_the_end(tail, values):
    assert ASCII.encode(**NOTE_VALUES, **values) == b"007NT1  0050" + tail
    assert ASCII.decode(b"007NT1  0050" + tail) == {"type": "N", **NOTE_VALUES, **values}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"token": "TOOLONG"}, "Note: token at offset 4: 'TOOLONG' has 7 characters"),
        ({"token": "A\nB"}, r"token at offset 4: 'A\\nB' is not printable"),
        ({"token": "\xe9"}, "token at offset 4: .* is not printable"),
        ({"token": 5}, "token at offset 4: 5 is not printable"),
        ({"shares": 10_000}, "shares at offset 8: 10000 is not a whole number from 0 to 9999"),
        ({"shares": -1}, "shares at offset 8: -1 is not"),
        ({"shares": 1.0}, "shares at offset 8: 1.0 is not"),
        ({"shares": True}, "shares at offset 8: True is not"),
        ({"second": "B"}, "first at offset 12: no value"),
        ({"type": "X"}, "type at offset 3: 'X' is not 'N'"),
        ({"share": 1}, "Note has no field 'share'"),
    ],
)
def test_a_value_that_does_not_fit_is_refused(change, message):
    with pytest.raises(LayoutError, match=message):
        ASCII.encode(**NOTE_VALUES | change)


def test_a_binary_number_is_not_truncated():
    assert BINARY.encode(**PING_VALUES | {"timestamp": 2**48 - 1})[3:9] == b"\xff" * 6
    with pytest.raises(FieldError, match="timestamp at offset 3"):
        BINARY.encode(**PING_VALUES | {"timestamp": 2**48})


def test_edit_rewrites_only_the_fields_named():
    assert ASCII.edit(b"007NT1  0050R", shares=9, time=120) == b"120NT1  0009R"
    with pytest.raises(FieldError, match="shares at offset 8"):
        ASCII.edit(b"007NT1  0050", shares=10_000)


def test_a_missing_field_is_named():
    with pytest.raises(FieldError, match="shares at offset 8: no value"):
        ASCII.encode(time=7, token="T1")


@pytest.mark.parametrize("shares", [b"  50", b"50  ", b"+050", b"1_00", b"5O00", b"\xb2050"])
def test_a_number_is_digits_alone(shares):
    with pytest.raises(FieldError, match="Note: shares at offset 8") as caught:
        ASCII.decode(b"007NT1  " + shares)
    assert caught.value.field == "shares"


def test_control_characters_are_escaped_in_the_error():
    with pytest.raises(FieldError, match=r"'\\x1b\[2J' is not printable"):
        ASCII.decode(b"007N\x1b[2J0050")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "Test: it ends before its type at offset 3"),
        (b"007\x1b", r"Test: unknown type '\\x1b' at offset 3"),
        (b"007NT1", "Note: 6 bytes, where 12 or 13 or 14 are expected"),
        (b"007NT1  0050ABC", "Note: 15 bytes"),
    ],
)
def test_a_wrong_type_or_size_is_named(data, message):
    with pytest.raises(LayoutError, match=message):
        Messages("Test", ASCII).decode(data)


@pytest.mark.parametrize("fields", [(text("a"), text("a")), (optional(text("a")), text("b"))])
def test_a_layout_that_could_not_be_read_cannot_be_stated(fields):
    with pytest.raises(ValueError, match="names must differ, and optional fields come last"):
        Layout("Bad", "B", TYPE, *fields)
