"""Has Wireshark's dissectors read the bytes of a conversation. Needs no right to capture."""

import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from tests.support.judges import require_program

_CLIENT_PORT, _SERVER_PORT = 50_000, 50_001
_SEGMENT_SIZE = 1400


def dissect(conversation, decode_as, *layers, attribute="show"):
    """Returns one dict for each message of the named layers (default: `decode_as`), in order.

    `conversation` is a list of ("client" | "server", bytes). `decode_as` is the dissector for the
    TCP port, such as "fix". A dict maps tshark's field names to their values, as text; "layer"
    and "sender" are added. Fails if tshark finds anything malformed. `attribute="showname"`
    gives the fields' display lines instead, where alone some computed values appear.
    """
    with tempfile.TemporaryDirectory() as folder:
        capture = _write_capture(conversation, Path(folder))
        rule = f"tcp.port=={_SERVER_PORT},{decode_as}"
        pdml = _run("tshark", "-n", "-r", capture, "-d", rule, "-T", "pdml")
    messages = []
    for packet in ElementTree.fromstring(pdml).iter("packet"):
        source = packet.find(".//field[@name='tcp.srcport']").get("show")
        sender = "server" if source == str(_SERVER_PORT) else "client"
        for layer in packet.iter("proto"):
            name = layer.get("name")
            assert name != "_ws.malformed", layer.get("showname")
            if name in (layers or [decode_as]):
                fields = {field.get("name"): field.get(attribute) for field in layer.iter("field")}
                messages.append({"layer": name, "sender": sender, **fields})
    return messages


def _write_capture(conversation, folder):
    lines = []
    for sender, data in conversation:
        for at in range(0, len(data), _SEGMENT_SIZE):
            direction = {"client": "I", "server": "O"}[sender]
            lines.append(f"{direction} 000000 {data[at : at + _SEGMENT_SIZE].hex(' ')}\n")
    dump, capture = folder / "dump.txt", folder / "capture.pcapng"
    dump.write_text("".join(lines))
    _run("text2pcap", "-q", "-D", "-T", f"{_CLIENT_PORT},{_SERVER_PORT}", dump, capture)
    return capture


def _run(program, *arguments):
    done = subprocess.run([require_program(program), *arguments], capture_output=True, timeout=90)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout
