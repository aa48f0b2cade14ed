"""One connection, which times its orders and checks that each was answered as it should be."""

import socket
from collections import Counter
from collections.abc import Sequence
from secrets import token_hex
from threading import Thread
from time import perf_counter

from flow import Kind, Step, cancel, post
from wires import WIRES

_CENTS_AWAY = 50  # where an order meets no other
_TOKEN_SIZE = 14


class MiscountError(Exception):
    """The replies do not add up, so there is no figure."""


class Client:
    def __init__(self, port: int, protocol: str) -> None:
        self._wire = WIRES[protocol]()
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=60)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.sendall(self._wire.login(token_hex(3).upper().encode()))
        self._replies = [self._socket.recv(4096)]
        self._sent: Counter[Kind] = Counter()

    def rate(self, flow: Sequence[Step]) -> float:
        """Measure messages a second, sent without waiting for replies."""
        last = self._probe()
        data = b"".join([self._encode(step) for step in (*flow, last)])
        began = perf_counter()
        Thread(target=self._socket.sendall, args=(data,), daemon=True).start()
        self._await(self._wire.mark(last))
        took_s = perf_counter() - began
        self._round_trip_s(cancel(last))
        return len(flow) / took_s

    def round_trips_us(self, count: int) -> list[float]:
        """Time each of `count` orders from send to accept, one at a time."""
        times = []
        for _ in range(count):
            order = self._probe()
            times.append(self._round_trip_s(order) * 1e6)
            self._round_trip_s(cancel(order))
        return times

    def close(self) -> None:
        self._socket.close()
        sent, got = self._sent, self._wire.count(b"".join(self._replies))
        due = sent[Kind.POST] + sent[Kind.TAKE], 2 * sent[Kind.TAKE], sent[Kind.CANCEL]
        if got != due:
            raise MiscountError(f"accepts, executions and cancels came to {got}, not {due}")

    def _probe(self) -> Step:
        return post(b"P%013d" % self._sent.total(), 1, _CENTS_AWAY)

    def _encode(self, step: Step) -> bytes:
        self._sent[step.kind] += 1
        return self._wire.encode(step)

    def _round_trip_s(self, step: Step) -> float:
        data = self._encode(step)
        began = perf_counter()
        self._socket.sendall(data)
        self._await(self._wire.mark(step))
        return perf_counter() - began

    def _await(self, token: bytes) -> None:
        """Read until the token's reply. It comes last, so only the end of each read is searched."""
        end = b""
        while token not in end:
            data = self._socket.recv(1 << 20)
            if not data:
                raise MiscountError("the server closed the connection")
            self._replies.append(data)
            end = end[-_TOKEN_SIZE:] + data[-1000:]
