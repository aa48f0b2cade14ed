import gzip
import random
import subprocess
import sys
from pathlib import Path
from struct import pack

import pytest

from exchange.cli import main
from tests.support.decoding import (
    ENTER,
    LOGIN,
    NEW_ORDER,
    RASH_ORDER,
    add_order,
    fix,
    itch,
    records,
    soup,
)

ORDER = fix(NEW_ORDER).decode()
DAY = records(
    itch(b"S", 0, b"O"),
    add_order(1, b"ZVZZT"),
    add_order(2, b"ZWZZT"),
    itch(b"D", 2, pack(">Q", 7)),
    itch(b"D", 1, pack(">Q", 7)),
)


@pytest.mark.parametrize("separator", ["\x01", "|", "^A", "\\x01", " | "])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_fix_log_however_it_was_saved(decode, separator, encoding):
    line = ORDER.replace("\x01", separator)
    log = (
        f"Session created\r\n20190903-13:30:00.000 : {line}\r\n{line}{line[: -len(separator)]}\r\n"
    )
    found = decode(log.encode(encoding))
    assert [(each["line"], each["fault"]) for each in found] == [(2, None), (3, None), (3, None)]
    assert found[0]["label"] == "20190903-13:30:00.000"
    assert (found[0]["fields"]["Price"], found[0]["meanings"]["Side"]) == ("11.02", "buy")
    assert "skipped: 1" in decode.remarks


def test_wrong_sums_are_named(decode):
    wrong = fix("35=0|", total=1) + b"\n" + fix("35=0|", length=6) + b"\n35=0|34=7|"
    assert [each["fault"] for each in decode(wrong)] == [
        "CheckSum (10) is 001, but should be 161",
        "BodyLength (9) is 6, but the body has 5 bytes",
        "it does not begin with BeginString (8); it ends before CheckSum (10)",
    ]
    assert decode.status == 1


def test_a_separator_inside_a_value_stays(decode):
    message = b"8=FIX.4.2\x019=12\x0135=5\x0158=a|b\x01"
    [logout] = decode(message.replace(b"\x01", b"|") + b"10=%03d|" % (sum(message) % 256))
    assert (logout["fields"]["Text"], logout["fault"]) == ("a|b", None)


def test_rash_lines_with_and_without_framing_or_last_spaces(decode):
    lines = [RASH_ORDER, b"U" + RASH_ORDER.rstrip(), b"XORDER1        000000", b"R"]
    found = decode(b"\n".join([*lines, b"S34200001CORDER1        000100U", b"XORDER1  0"]))
    assert [each["name"] for each in found[:4]] == [
        *("Enter Order", "Enter Order", "Cancel Order", "Client Heartbeat")
    ]
    assert found[0]["fields"] == found[1]["fields"]
    assert found[4]["meanings"] == {"timestamp": "09:30:00.001", "reason": "requested by the user"}
    assert "10 bytes, where 21" in found[5]["fault"]


def test_an_order_that_rash_and_qix_read_differently_is_not_guessed(decode):
    assert "say which with --protocol" in decode(RASH_ORDER + b"NN")[0]["fault"]
    assert decode(RASH_ORDER + b"NN", "--protocol", "qix")[0]["fields"]["cross_type"] == "N"


@pytest.mark.parametrize("store", [bytes, gzip.compress])
def test_an_itch_file_by_symbol_and_limit(decode, store):
    assert len(decode(store(DAY * 700))) == 3500
    found = decode(store(DAY), "--symbol", "zvzzt")
    assert [(each["offset"], each["name"]) for each in found] == [
        (0, "System Event"),
        (14, "Add Order"),
        (111, "Order Delete"),
    ]
    assert len(decode(store(DAY), "--limit", "2")) == 2


def test_a_damaged_itch_file_is_read_around_the_damage(decode):
    found = decode(DAY + records(b"?unknown") + DAY[:-1])
    assert [(each["offset"], each["fault"]) for each in found if each["fault"]] == [
        (132, "ITCH 5.0 message: unknown type '?' at offset 0"),
        (253, "it ends 20 bytes into a message"),
    ]
    assert len(found) == 11


def test_a_cut_gzip_file_gives_what_it_has(decode):
    assert len(decode(gzip.compress(DAY)[:-4])) == 5
    assert (decode.status, "cut short" in decode.remarks) == (2, True)


def test_arguments_are_bytes_or_files(capsys, tmp_path):
    assert main(["decode", "00", "01", "52", str(tmp_path / "20190903.itch")]) == 2
    output, remarks = capsys.readouterr()
    assert output == "arguments line 1: Client Heartbeat (inbound, SoupBinTCP)\n"
    assert "20190903.itch: cannot be read" in remarks


def test_no_input_raises_or_shows_a_control_character_or_a_password(capsys, tmp_path):
    rng, path = random.Random(1), tmp_path / "input"
    login = soup(b"L", LOGIN + b"1".rjust(20))
    parts = [ORDER.encode(), RASH_ORDER, DAY, gzip.compress(DAY), login, b"*", b"\x1b[2J"]
    parts += [b"0000   00 01 52   ..R", b"00000010: 0001 48", b"b'\\x00", b"\xff\xfe", b"000020"]
    parts += [each.hex().encode() for each in (soup(b"U", ENTER), DAY, login, bytes(20))]
    for _ in range(500):
        data = bytearray(b"\n".join(rng.choices(parts, k=rng.randrange(1, 4))))
        for _ in range(rng.randrange(3)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.randrange(3)] = rng.randbytes(rng.randrange(3))
        path.write_bytes(data)
        flags = rng.choice([[], ["--json"], ["--symbol", "ZVZZT"], ["--protocol", "itch"]])
        assert main(["decode", *flags, str(path)]) in (0, 1, 2)
        printed = "".join(capsys.readouterr())
        assert printed.replace("\n", "").isprintable()
        assert "hunter2" not in printed


def test_a_closed_pipe_ends_quietly(tmp_path):
    (path := tmp_path / "day.itch").write_bytes(DAY * 5000)
    command = [sys.executable, "-m", "exchange", "decode", "--protocol", "itch"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "cwd": Path(__file__).parents[2]}
    with path.open("rb") as file, subprocess.Popen(command, stdin=file, **pipes) as process:
        assert process.stdout.readline().startswith(b"byte 0: System Event")
        process.stdout.close()
        assert process.stderr.read() == b""
