"""Clients that outlive an exchange. Each checks that a number keeps its message."""

import asyncio
import re

from tests.support import fix, soup

_VARYING = (9, 10, 43, 52, 122)  # between a FIX message and its resending
_ADMINISTRATIVE = "012345A"
_FIX_FRAME = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.DOTALL)


class Desk(asyncio.Protocol):
    def __init__(self, port, name):
        self.port, self.name = port, name
        self.log = []  # all that it has been sent, replays too
        self.faults = []
        self.bytes_out = self.bytes_in = 0
        self.transport = None
        self.logged_in = False

    async def connect(self, ports, *, replay=None):
        """It asks again for the last `replay` messages that it has; by default for all."""
        self.buffer, self.logged_in = b"", False
        await asyncio.get_running_loop().create_connection(
            lambda: self, "127.0.0.1", ports[self.port]
        )
        self.log_in(replay)

    def connection_made(self, transport):
        self.transport = transport

    def connection_lost(self, exc):
        self.transport, self.logged_in = None, False

    def write(self, data):
        if self.transport is not None and not self.transport.is_closing():
            self.bytes_out += len(data)
            self.transport.write(data)

    def data_received(self, data):
        self.bytes_in += len(data)
        self.buffer += data
        self.buffer = self.buffer[self.read() :]

    def expect(self, holds, *what):
        if not holds:
            self.faults.append((self.port, *what))


class SoupDesk(Desk):
    def __init__(self, port, name):
        super().__init__(port, name)
        self.begin_session()

    def begin_session(self):
        self.session, self.messages, self.next = b"", [], 0

    def log_in(self, replay):
        self.next = 1 if replay is None else max(len(self.messages) - replay, 0) + 1
        request = soup.login(self.name, "", self.session, b"%20d" % self.next)
        self.write(soup.packet(request))

    def send(self, message):
        self.write(soup.packet(b"U" + message))

    def is_current(self):
        return self.logged_in and self.next == len(self.messages) + 1

    def read(self):
        data, at = self.buffer, 0
        while len(data) >= at + 2 and len(data) >= (end := at + 2 + int.from_bytes(data[at:][:2])):
            if (body := data[at + 2 : end]) != soup.HEARTBEAT:
                self.log.append(body)
                self._take(body[:1], body[1:])
            at = end
        return at

    def _take(self, kind, body):
        if kind == b"A":
            self.expect(int(body[10:]) == self.next, "lost", self.next, body)
            self.session, self.logged_in = body[:10], True
        elif kind == b"Z":
            self.begin_session()
        elif kind == b"S":
            if self.next > len(self.messages):
                self.messages.append(body)
            self.expect(self.messages[self.next - 1] == body, "changed", self.next, body)
            self.next += 1
        else:
            self.expect(False, "unexpected", kind, body)


class FixDesk(Desk):
    def __init__(self, port, name):
        super().__init__(port, name)
        self.begin_session()

    def begin_session(self):
        self.received = {}  # by number; an administrative message is None
        self.highest = 0
        self.sent = []
        self.echo = None  # the last TestReqID that came back

    @property
    def messages(self):
        return [each for _, each in sorted(self.received.items()) if each]

    def log_in(self, replay):
        missing = next(n for n in range(1, self.highest + 2) if n not in self.received)
        self.ask_from = 1 if replay is None else max(missing - replay, 1)
        self.send(("A", "98=0|108=30"))

    def send(self, request):
        self.sent.append(request)
        self.write(fix.message(request[0], len(self.sent), request[1], sender=self.name))

    def is_current(self):
        return self.logged_in and len(self.received) == self.highest

    def read(self):
        end = 0
        for frame in _FIX_FRAME.finditer(self.buffer):
            self._take(fix.split(frame[0])[0])
            end = frame.end()
        return end

    def _take(self, fields):
        number, kind = int(fields[34]), fields[35]
        lasting = {tag: value for tag, value in fields.items() if tag not in _VARYING}
        self.log.append(lasting)
        if fields.get(43) != "Y":
            self.expect(number > self.highest, "doubled", fields)
        numbers = range(number, int(fields[36])) if kind == "4" else [number]
        for each in numbers:
            content = None if kind in _ADMINISTRATIVE else lasting
            self.expect(self.received.setdefault(each, content) == content, "changed", each, fields)
            self.highest = max(self.highest, each)
        self._answer(kind, fields)

    def _answer(self, kind, fields):
        if kind == "A":
            self.logged_in = True
            self.send(("2", f"7={self.ask_from}|16=0"))
        elif kind == "0":
            self.echo = fields.get(112, self.echo)
        elif kind == "2":
            self._resend(int(fields[7]))
        elif kind == "5":
            self.expect("day" in fields[58].lower(), "logged out", fields)
            self.begin_session()
        else:
            self.expect(kind != "3", "rejected", fields)

    def _resend(self, first):
        for number, (kind, text) in enumerate(self.sent[first - 1 :], first):
            if kind in _ADMINISTRATIVE:
                kind, text = "4", f"123=Y|36={number + 1}"
            again = f"43=Y|122={fix.SENT_AT}|{text}"
            self.write(fix.message(kind, number, again, sender=self.name))


def answers(port, messages):
    """The token of each accept and reject."""
    if port in ("fix", "flite-fix"):
        return [each[11] for each in messages if each.get(150) in ("0", "8")]
    if port == "ouch50":
        return [f"T{int.from_bytes(it[9:13])}" for it in messages if it[:1] in b"AJ"]
    at = 8 if port in ("rash", "qix") else 0
    return [each[9:23].decode().rstrip() for each in messages if each[at : at + 1] in b"AJ"]


def fills(port, messages):
    """The match number and shares of each."""
    if port in ("fix", "flite-fix", "drop-copy"):
        return [(int(it[17]), int(it[32])) for it in messages if it.get(150) in ("1", "2")]
    if port in ("rash", "qix"):
        return [(int(it[-9:]), int(it[23:29])) for it in messages if it[8:9] == b"E"]
    match, shares = (26, 13) if port == "ouch50" else (32, 23)
    executions = (each for each in messages if each[:1] == b"E")
    return [(int.from_bytes(it[match:][:8]), int.from_bytes(it[shares:][:4])) for it in executions]


def book_of(feed):
    """Shares by reference number. A message that is lost or doubled raises, or leaves it wrong."""
    book = {}
    for message in feed:
        kind, reference = message[:1], int.from_bytes(message[11:19])
        if kind in b"AF":
            assert reference not in book
            book[reference] = int.from_bytes(message[20:24])
        elif kind in b"ECX":
            book[reference] -= int.from_bytes(message[19:23])
        elif kind in b"DU":
            del book[reference]
        if kind == b"U":
            book[int.from_bytes(message[19:27])] = int.from_bytes(message[27:31])
    return {reference: shares for reference, shares in book.items() if shares}
