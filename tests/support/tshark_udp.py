"""Has Wireshark's dissectors read UDP payloads from a file."""

import tempfile
from pathlib import Path

from tests.support.tshark import _run


def dissect_datagrams(payloads, protocol, *fields):
    """A row for each payload: tshark's remark on it, if any, and then those fields."""
    with tempfile.TemporaryDirectory() as folder:
        dump, capture = Path(folder) / "dump.txt", Path(folder) / "capture.pcapng"
        dump.write_text("".join(f"000000 {each.hex(' ')}\n" for each in payloads))
        _run("text2pcap", "-q", "-u", "50000,50001", dump, capture)
        columns = ["-e_ws.expert.message", *(f"-e{protocol}.{field}" for field in fields)]
        rule = f"udp.port==50001,{protocol}"
        table = _run("tshark", "-n", "-r", capture, "-d", rule, "-T", "fields", *columns)
    return [line.split("\t") for line in table.decode().splitlines()]
