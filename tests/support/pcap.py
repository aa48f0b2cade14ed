"""Writes captures byte by byte, from the formats' own descriptions."""

import struct

ETHERNET = bytes(12) + b"\x08\x00"
CLIENT, SERVER = 50_000, 9401


def ip(kind, body):
    hosts = bytes([127, 0, 0, 1] * 2)
    return struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(body), 0, 0, 64, kind, 0) + hosts + body


def tcp(sequence, data=b"", flags=0x18, ports=(CLIENT, SERVER)):
    header = struct.pack(">HHIIBBHHH", *ports, sequence % 2**32, 0, 0x50, flags, 1, 0, 0)
    return ip(6, header + data)


def syn(sequence):
    return tcp(sequence - 1, flags=0x02)


def pcap(packets, link_type=1, link=ETHERNET, trailer=b"", order="<"):
    frames = [link + packet + trailer for packet in packets]
    records = (struct.pack(f"{order}4I", 86_400, 5, len(it), len(it)) + it for it in frames)
    header = struct.pack(f"{order}IHH4I", 0xA1B2C3D4, 2, 4, 0, 0, 0xFFFF, link_type)
    return header + b"".join(records)


def pcapng(first, second, order="<"):
    """One packet on an Ethernet interface with nanoseconds, and one on a raw IP interface."""

    def block(kind, form, *values, data=b""):
        body = struct.pack(order + form, *values) + data + bytes(-len(data) % 4)
        size = struct.pack(f"{order}I", len(body) + 12)
        return struct.pack(f"{order}I", kind) + size + body + size

    first = ETHERNET + first
    return b"".join(
        [
            block(0x0A0D0D0A, "IHHq", 0x1A2B3C4D, 1, 0, -1),
            block(1, "HHIHHB3xI", 1, 0, 0, 9, 1, 9, 0),
            block(1, "HHI", 101, 0, 0),
            block(6, "5I", 0, 0, 7, len(first), len(first), data=first),
            block(6, "5I", 1, 0, 7, len(second), len(second), data=second),
        ]
    )
