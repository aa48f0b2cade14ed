"""Reads the frames of a pcap or pcapng file, and finds the TCP or UDP in each."""

import struct
from collections.abc import Iterator
from ipaddress import ip_address
from itertools import count
from typing import Any, Final, NamedTuple

import dpkt
from dpkt import pcapng

from exchange.inputs.text import InputError

_SECTION: Final = b"\n\r\r\n"
_MAX_RECORD: Final = 16 << 20
_DAMAGE: Final = (dpkt.Error, struct.error, ValueError, IndexError)
_ETHERNET: Final = 1
_COOKED: Final = {113: dpkt.sll.SLL, 276: dpkt.sll2.SLL2}  # Linux's "any" interface
_BEFORE_IP: Final = {0: 4, 108: 4, 12: 0, 101: 0, 228: 0, 229: 0}  # BSD loopback, and raw IP


class Frame(NamedTuple):
    number: int  # from 1, as in Wireshark
    time_ns: int | None
    link_type: int
    data: bytes


class Segment(NamedTuple):
    """A TCP segment, or with no `sequence` a UDP datagram."""

    frame: Frame
    source: str
    destination: str
    data: bytes
    sequence: int | None = None  # of the first byte of data
    size: int = 0  # as sent: a snapshot length may have cut the data short
    is_syn: bool = False


class _File:
    """Gives exactly the bytes asked for, from a file that arrives in chunks."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, bytearray()

    def has(self, size: int) -> bool:
        while len(self._rest) < size and (chunk := next(self._chunks, b"")):
            self._rest += chunk
        return len(self._rest) >= size

    def peek(self, size: int) -> bytes:
        if not 0 <= size <= _MAX_RECORD:
            raise ValueError(f"a record claims {size:,} bytes")
        if not self.has(size):
            raise EOFError
        return bytes(self._rest[:size])

    def read(self, size: int) -> bytes:
        data = self.peek(size)
        del self._rest[:size]
        return data


def frames(chunks: Iterator[bytes], name: str) -> Iterator[Frame]:
    """Yield each whole frame, then raise InputError if the file is cut short or damaged."""
    file, number = _File(chunks), 0
    try:
        for frame in _pcapng(file) if file.peek(4) == _SECTION else _pcap(file):
            number = frame.number
            yield frame
    except EOFError:
        raise InputError(f"{name}: the capture is cut short after frame {number}") from None
    except _DAMAGE as error:
        raise InputError(f"{name}: the capture is damaged after frame {number}: {error}") from None


# dpkt's own readers pass over a file's cut end, and give every interface the first one's link type.
def _pcap(file: _File) -> Iterator[Frame]:
    is_little = file.peek(1) != b"\xa1"
    header = (dpkt.pcap.LEFileHdr if is_little else dpkt.pcap.FileHdr)(file.read(24))
    tick_ns = 1 if header.magic == dpkt.pcap.TCPDUMP_MAGIC_NANO else 1000
    numbers = count(1)
    while file.has(1):
        record = (dpkt.pcap.LEPktHdr if is_little else dpkt.pcap.PktHdr)(file.read(16))
        time_ns = record.tv_sec * 10**9 + record.tv_usec * tick_ns
        yield Frame(next(numbers), time_ns, header.linktype & 0xFFFF, file.read(record.caplen))


def _pcapng(file: _File) -> Iterator[Frame]:
    order, numbers = "<", count(1)
    interfaces: list[tuple[int, int]] = []  # each one's link type, and its ticks in a second
    while file.has(1):
        if (head := file.peek(12)).startswith(_SECTION):
            order, interfaces = ">" if head[8] == 0x1A else "<", []
        kind, size = struct.unpack_from(f"{order}II", head)
        if size < len(head):
            raise ValueError(f"a block claims {size} bytes")
        data, suffix = file.read(size), "LE" if order == "<" else ""
        if kind == pcapng.PCAPNG_BT_IDB:
            block = getattr(pcapng, f"InterfaceDescriptionBlock{suffix}")(data)
            interfaces.append((block.linktype, _ticks_per_second(block)))
        elif kind == pcapng.PCAPNG_BT_EPB:
            block = getattr(pcapng, f"EnhancedPacketBlock{suffix}")(data)
            link_type, ticks = interfaces[block.iface_id]
            time_ns = (block.ts_high << 32 | block.ts_low) * 10**9 // ticks
            yield Frame(next(numbers), time_ns, link_type, block.pkt_data)
        elif kind == pcapng.PCAPNG_BT_SPB:
            (length,) = struct.unpack_from(f"{order}I", data, 8)
            yield Frame(next(numbers), None, interfaces[0][0], data[12:-4][:length])


def _ticks_per_second(interface: Any) -> int:
    for option in interface.opts:
        if option.code == pcapng.PCAPNG_OPT_IF_TSRESOL:
            return int((2 if option.data[0] & 0x80 else 10) ** (option.data[0] & 0x7F))
    return 10**6


def segment_of(frame: Frame) -> Segment | str:
    """Return a frame's segment, without padding or trailer, or say what the frame is instead."""
    if frame.link_type not in (_ETHERNET, *_COOKED, *_BEFORE_IP):
        return f"frames of link type {frame.link_type}"
    try:
        packet = _packet(frame)
    except (*_DAMAGE, AttributeError, RecursionError):  # dpkt raises these too, on odd headers
        return "frames with damaged headers"
    if isinstance(packet, dpkt.ip.IP) and (packet.mf or packet.offset):
        return "IP fragments"
    is_ip = isinstance(packet, dpkt.ip.IP | dpkt.ip6.IP6)
    if not (is_ip and isinstance(inner := packet.data, dpkt.tcp.TCP | dpkt.udp.UDP)):
        return "frames with no TCP or UDP"
    ends = _address(packet.src, inner.sport), _address(packet.dst, inner.dport)
    data = bytes(inner.data)
    if isinstance(inner, dpkt.udp.UDP):
        return Segment(frame, *ends, data)
    if inner.flags & dpkt.tcp.TH_RST:
        data = b""  # any text in a reset is no part of the stream
    sent = packet.len - 4 * (packet.hl + inner.off) if data and packet.v == 4 else 0
    is_syn = bool(inner.flags & dpkt.tcp.TH_SYN)
    return Segment(frame, *ends, data, inner.seq + is_syn, max(sent, len(data)), is_syn)


def _packet(frame: Frame) -> Any:
    data = frame.data
    if frame.link_type in _BEFORE_IP:
        data = data[_BEFORE_IP[frame.link_type] :]
        return (dpkt.ip6.IP6 if data[0] >> 4 == 6 else dpkt.ip.IP)(data)
    if cooked := _COOKED.get(frame.link_type):  # as Ethernet, so that VLAN tags are read
        data = bytes(12) + cooked(data).ethtype.to_bytes(2) + data[cooked.__hdr_len__ :]
    return dpkt.ethernet.Ethernet(data).data


def _address(host: bytes, port: int) -> str:
    return f"{ip_address(host)}:{port}" if len(host) == 4 else f"[{ip_address(host)}]:{port}"
