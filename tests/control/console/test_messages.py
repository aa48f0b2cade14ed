"""The log over made-up traffic, which is cut into reads at any byte."""

from random import Random
from types import SimpleNamespace

import pytest

from exchange.control.console import messages
from exchange.monitoring.traffic import MAX_ENDED, RING_BYTES, Traffic
from exchange.settings import PortSettings
from exchange.timekeeping.clock import Clock
from protocols.fix.framing import checksum


def fix(body):
    head = b"8=FIX.4.2\x019=%d\x01%b" % (len(body), body)
    return head + b"10=%03d\x01" % checksum(head)


LOGIN = b"LBOT   hunter2   " + b" " * 10
# A login, and a cancel for a token.
STREAMS = {
    "ouch42": (b"\x00\x2f" + LOGIN + b"1".rjust(20), lambda it: b"\x00\x14UX%14b\0\0\0\0" % it),
    "rash": (LOGIN + b"1".rjust(10) + b"\n", lambda it: b"UX%14b000000\n" % it),
    "fix": (fix(b"35=A\x01554=hunter2\x01"), lambda it: fix(b"35=F\x0111=%b\x01" % it)),
}


class Wire:
    def __init__(self, protocol):
        self.traffic, self.after = Traffic(Clock(0, 0)), 0
        self.port = PortSettings(name="port", protocol=protocol, port=0)
        self.login = "BOT"
        self.greeting, self.cancel = STREAMS[protocol]

    def send(self, data):
        self.traffic.tap(self, True, data)

    def poll(self, budget=10**6):
        chosen, self.skipped = messages.select(self.traffic.traces(), self.after, budget)
        self.after = self.traffic.serial
        work = [messages.transcribe(it, self.port, chunks) for it, chunks in chosen.items()]
        return [row for slices in work for rows in slices for row in rows]


def tokens(count):
    return [b"T%013d" % number for number in range(count)]


def tokens_in(rows):
    assert not any(row["fault"] for row in rows)
    values = (value for row in rows for _, value in row["fields"])
    return [value.encode() for value in values if value.startswith("T0")]


@pytest.mark.parametrize("protocol", STREAMS)
def test_polls_show_each_message_once_wherever_the_reads_end(protocol):
    wire, rng, rows = Wire(protocol), Random(1), []
    data = wire.greeting + b"".join(map(wire.cancel, tokens(300)))
    while data:
        size = rng.choice([1, 2, 3, 17, 90, 700])
        wire.send(data[:size])
        data = data[size:]
        if rng.random() < 0.5 or not data:
            rows += wire.poll()
    assert tokens_in(rows) == tokens(300)
    assert len(rows) == 301


@pytest.mark.parametrize("protocol", STREAMS)
def test_no_budget_begins_where_it_would_show_a_password(protocol):
    wire = Wire(protocol)
    wire.send(data := wire.greeting + b"".join(map(wire.cancel, tokens(26))))
    for budget in range(1, len(data) + 1, 3):
        wire.after = 0
        rows = wire.poll(budget)
        assert tokens_in(rows)[-1] == tokens(26)[-1]
        assert not any(it in str(rows) for it in ("ter2", b"ter2".hex(" ")))


@pytest.mark.parametrize("protocol", STREAMS)
def test_of_a_flood_the_end_is_kept_and_the_rest_is_said_to_be_skipped(protocol):
    wire = Wire(protocol)
    data = wire.greeting + b"".join(map(wire.cancel, tokens(20_000)))
    for at in range(0, len(data), 50_001):
        wire.send(data[at : at + 50_001])
    (trace,) = wire.traffic.traces()
    assert sum(len(chunk[4]) for chunk in trace.chunks) <= RING_BYTES
    shown = tokens_in(wire.poll(2000))
    assert wire.skipped
    assert 30 < len(shown) < 100
    assert shown == tokens(20_000)[-len(shown) :]


def test_an_idle_day_of_heartbeats_pushes_nothing_out():
    wire = Wire("ouch42")
    wire.send(wire.greeting)
    for _ in range(86_400):
        wire.send(b"\x00\x01R")
    assert [row["name"] for row in wire.poll()] == ["Login Request"]
    beats = messages.heartbeats(wire.traffic.traces(), {"port": wire.port}, 0)
    assert [row["name"] for row in beats] == ["Client Heartbeat"] * messages.MAX_HEARTBEATS


def test_the_end_of_a_line_is_not_taken_for_a_heartbeat():
    wire = Wire("rash")
    for piece in b"+ERRO", b"R\n", b"R\n":
        wire.send(piece)
    assert [row["fields"] for row in wire.poll()] == [[("text", "ERROR")]]


def test_a_message_that_was_left_unfinished_is_shown_when_the_connection_ends():
    wire = Wire("ouch42")
    wire.send(wire.greeting + wire.cancel(b"A")[:-3])
    wire.poll()
    wire.send(b"")
    unfinished, ended = wire.poll()
    assert unfinished["fault"] == "it ends after 19 bytes of a Soup packet of 22"
    assert (ended["name"], ended["fields"]) == ("Disconnected", [("by", "client")])


def test_ended_connections_are_forgotten_but_their_bytes_still_count():
    traffic = Traffic(Clock(0, 0))
    for _ in range(300):
        connection = type("Connection", (), {"port": SimpleNamespace(name="p"), "login": ""})()
        traffic.tap(connection, True, b"12345")
        traffic.tap(connection, True, b"")
    assert len(traffic.traces()) == MAX_ENDED
    assert traffic.bytes_by_port() == {("p", True): 1500, ("p", False): 0}
