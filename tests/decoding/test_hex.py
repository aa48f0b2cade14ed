import os
from pathlib import Path
from struct import pack
from textwrap import fill

import pytest

from protocols import itch, ouch42, ouch50, qix, rash
from tests.support.decoding import CANCELED, ENTER, ENTER_FIELDS, NEW_ORDER, add_order, fix, soup

PACKET = soup(b"U", ENTER)


def dump(data, row_format):
    rows = []
    for at in range(0, len(data), 16):
        row = data[at : at + 16]
        text = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)
        halves = f"{row[:8].hex(' ')}  {row[8:].hex(' ')}"
        forms = {"words": row.hex(" ", -2), "pairs": row.hex(" "), "halves": halves}
        rows.append(row_format.format(at=at, text=text, **forms))
    return "\n".join(rows) + "\n"


XXD = "{at:08x}: {words:39}  {text}"
HEXDUMP = "{at:08x}  {halves:48}  |{text}|"
OD = "{at:06x} {pairs}"
WIRESHARK = "{at:04x}   {pairs:47}   {text}"
FOLLOWED = "{at:08X}  {halves:48}   {text}"
TCPDUMP = "\t0x{at:04x}:  {words:39}  {text}"
FORMS = {
    "plain": bytes.hex,
    "upper": lambda data: data.hex(" ").upper(),
    "colons": lambda data: data.hex(":"),
    "dashes": lambda data: data.hex("-"),
    "one 0x": lambda data: "0x" + data.hex(),
    "array": lambda data: "char p[] = { /* 1 */\n" + fill(", ".join(map(hex, data)), 999) + " };",
    "escapes": lambda data: "".join(f"\\x{byte:02x}" for byte in data),
    "python": lambda data: f"sent {data!r}",
    "comments": lambda data: f"# an order\n\n{data.hex()}  # 11.02\n",
    "logged": lambda data: f"2019-09-03 09:30:00.123 sent -> {data.hex()}",
    "wrapped": lambda data: fill(data.hex(), 20),
    "xxd": lambda data: dump(data, XXD),
    "hexdump": lambda data: dump(data, HEXDUMP) + f"{len(data):08x}\n",
    "od": lambda data: dump(data, OD) + f"{len(data):06x}\n",
    "wireshark": lambda data: dump(data, WIRESHARK),
    "followed": lambda data: dump(data, FOLLOWED),
    "binary": bytes,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("data", [PACKET, ENTER], ids=["framed", "bare"])
def test_each_way_to_write_hex(decode, form, data):
    [order] = decode(FORMS[form](data))
    assert (order["protocol"], order["direction"]) == ("ouch42", "inbound")
    assert (order["fields"], order["fault"], decode.status) == (ENTER_FIELDS, None, 0)
    assert "guessed ouch42" in decode.remarks


def test_a_followed_stream_has_both_directions(decode):
    text = dump(PACKET + soup(b"R"), FOLLOWED) + dump(soup(b"S", CANCELED), "    " + FOLLOWED)
    found = [(each["line"], each["name"]) for each in decode(text + "00000037  00 01 4f   ..O")]
    assert found == [
        (1, "Enter Order"),
        (4, "Client Heartbeat"),
        (5, "Canceled"),
        (7, "Logout Request"),
    ]


@pytest.mark.parametrize("row_format", [HEXDUMP, OD])
def test_a_star_repeats_a_row(decode, row_format):
    rows = dump(soup(b"+", b"a" * 70), row_format).splitlines()
    [debug] = decode("\n".join([*rows[:2], "*", rows[4]]))
    assert debug["fields"] == {"text": "a" * 70}


def test_a_dump_of_fix_is_read_from_its_hex(decode):
    [order] = decode(dump(fix(NEW_ORDER), HEXDUMP))
    assert (order["name"], order["fault"]) == ("New Order Single", None)


@pytest.mark.parametrize("link", [b"", bytes(12) + b"\x08\0"])
@pytest.mark.parametrize("row_format", [WIRESHARK, TCPDUMP])
def test_network_headers_are_skipped(decode, link, row_format):
    def frame(data):
        ip = pack(">BBH5xB10x", 0x45, 0, 40 + len(data), 6)
        return dump(link + ip + pack(">12xB7x", 0x50) + data, row_format)

    [order] = decode(frame(b"") + frame(PACKET))
    assert order["fields"] == ENTER_FIELDS


def test_bad_lines_are_named_and_the_rest_is_decoded(decode):
    good = PACKET.hex()
    found = decode(
        "\n".join([good, "00 01 5g", "00015", good[:-8], "00025521", ENTER.hex()[:-6], good])
    )
    assert [each["line"] for each in found] == [1, 2, 3, 4, 5, 6, 7]
    causes = ["column 8: 'g'", "odd number", "48 bytes of a Soup packet of 52", "'!'", "46 bytes"]
    for each, cause in zip(found[1:], causes, strict=False):
        assert cause in each["fault"]
    assert (found[-1]["fields"], decode.status) == (ENTER_FIELDS, 1)


def test_a_short_message_of_no_known_protocol_is_not_guessed(decode):
    assert "--protocol" in decode(ENTER[:-3].hex())[0]["fault"]
    assert (
        "46 bytes, where 48 or 49" in decode(ENTER[:-3].hex(), "--protocol", "ouch42")[0]["fault"]
    )


def test_mold_gives_sequence_numbers_and_what_precedes_a_cut(decode):
    message = b"\0\x24" + add_order(1, b"ZVZZT")
    packet = b"  20190903" + pack(">QH", 9, 2) + message * 2
    found = decode(f"{packet.hex()}\n{packet[:-1].hex()}\n{packet[:18].hex()}ffff")
    assert [each["sequence"] for each in found] == [9, 10, 9, None, None]
    assert (found[0]["session"], found[0]["fields"]["price"]) == ("20190903", "11.025")
    assert "ends inside message 2 of 2" in found[3]["fault"]
    assert found[4]["name"] == "End of Session"


SETS = [("itch", itch.MESSAGES)]
SETS += [("rash", way) for each in rash.VERSIONS.values() for way in (each.inbound, each.outbound)]
for name, module in (("ouch42", ouch42), ("ouch50", ouch50), ("qix", qix)):
    SETS += [(name, module.INBOUND), (name, module.OUTBOUND)]


@pytest.mark.parametrize(("protocol", "messages"), SETS, ids=[each.name for _, each in SETS])
def test_a_guess_is_right_or_is_not_made(decode, protocol, messages):
    for layout in messages.layouts.values():
        values = {
            name: "B" if isinstance(field.encoding.read(b"1"), str) else 1
            for name, field in layout.fields.items()
            if name != "type" and name not in getattr(layout, "tags", ())
        }
        text = layout.encode(**values).hex()
        [guessed], [told] = decode(text), decode(text, "--protocol", protocol)
        if "say which with --protocol" not in (guessed["fault"] or ""):
            assert protocol in guessed["protocol"]
            assert guessed["name"] == layout.name
        assert (told["name"], told["fault"]) == (layout.name, None)


@pytest.mark.parametrize("protocol", ["ouch50", "itch"])
def test_real_packets(decode, protocol):
    if not (folder := os.environ.get("WIRE_CAPTURES")):
        pytest.skip("WIRE_CAPTURES does not name a folder of real packets")
    text = Path(folder, f"{protocol.removesuffix('50')}50.hex").read_text()
    found = decode(text)
    assert decode.status == 0
    assert {each["protocol"] for each in found} - {None} == {protocol}
    packets = {number for number, line in enumerate(text.splitlines(), 1) if line[0] != "#"}
    assert {each["line"] for each in found} == packets
