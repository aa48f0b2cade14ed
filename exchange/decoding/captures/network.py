"""Strips the link, IP and TCP or UDP headers from a packet copied from Wireshark or tcpdump."""

from typing import Final

# Where IP begins: alone, on loopback, in Ethernet, in Linux's "any", in a VLAN, in "any" version 2.
_LINK_SIZES: Final = (0, 4, 14, 16, 18, 20)
_MIN_FRAME: Final = 64  # a shorter Ethernet frame is padded
_IP_ETHER_TYPES: Final = (b"\x08\x00", b"\x86\xdd")
_TCP: Final = 6
_UDP: Final = 17


def payload(frame: bytes) -> bytes | None:
    """Return the TCP or UDP payload, or None unless the headers are there and their lengths fit."""
    for link_size in _LINK_SIZES:
        packet = frame[link_size:]
        if len(packet) < 28:
            break
        if packet[0] >> 4 == 4 and packet[0] & 15 >= 5:
            start, end, kind = (packet[0] & 15) * 4, int.from_bytes(packet[2:4]), packet[9]
        elif packet[0] >> 4 == 6:
            start, end, kind = 40, 40 + int.from_bytes(packet[4:6]), packet[6]
        else:
            continue
        # A switch or a tap may add a trailer, with a checksum or a time.
        may_trail = len(frame) <= _MIN_FRAME or frame[:link_size].endswith(_IP_ETHER_TYPES)
        if end == len(packet) or (end < len(packet) and may_trail):
            segment = packet[start:end]
            if kind == _UDP and int.from_bytes(segment[4:6]) == len(segment) >= 8:
                return segment[8:]
            if kind == _TCP and len(segment) >= 20 and 5 <= segment[12] >> 4 <= len(segment) // 4:
                return segment[(segment[12] >> 4) * 4 :]
    return None
