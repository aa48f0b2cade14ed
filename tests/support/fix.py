"""FIX as a test writes it, with `|` for SOH. Shares no code with the product."""

import asyncio
from contextlib import suppress

import pytest

SENT_AT = "20190903-14:00:00"


def framed(body, version="FIX.4.2", *, length_error=0, checksum_error=0):
    body = body.replace("|", "\x01").encode("latin-1")
    head = f"8={version}\x019={len(body) + length_error}\x01".encode() + body
    return head + b"10=%03d\x01" % ((sum(head) + checksum_error) % 256)


def message(kind, number, fields="", *, sender="ABCD01", target="INET", **framing):
    header = f"35={kind}|34={number}|49={sender}|56={target}|52={SENT_AT}|"
    return framed(header + (fields and fields.removesuffix("|") + "|"), **framing)


def pairs(text):
    """By tag number."""
    return {int(tag): value for tag, _, value in (f.partition("=") for f in text.split("|") if f)}


def split(data):
    """Each message's fields. Checks every BodyLength and CheckSum, and that no tag repeats."""
    messages = []
    while data:
        begin, length, _ = data.split(b"\x01", 2)
        end = len(begin) + len(length) + 2 + int(length.removeprefix(b"9="))
        assert data[end : end + 7] == b"10=%03d\x01" % (sum(data[:end]) % 256)
        messages.append(pairs(data[:end].decode("latin-1").replace("\x01", "|")))
        assert len(messages[-1]) == data[:end].count(b"\x01")
        data = data[end + 7 :]
    return messages


def check(messages, *expected):
    """Each message has the tags of its expected text. `tag=` says that the tag is absent."""
    __tracebackhide__ = True
    wanted = [pairs(text) for text in expected]
    assert len(messages) == len(wanted), messages
    found = [{tag: m.get(tag, "") for tag in w} for m, w in zip(messages, wanted, strict=True)]
    assert found == wanted, f"expected {wanted}, got {messages}"


def _request(kind, defaults, changes):
    fields = pairs(defaults) | pairs(changes)
    return kind, "|".join(f"{tag}={value}" for tag, value in fields.items() if value)


def order(token, changes=""):
    """Buy 100 ZVZZT at 11.00, but for the changes. `tag=` leaves a tag out."""
    return _request("D", f"11={token}|21=1|55=ZVZZT|54=1|38=100|40=2|44=11.00", changes)


def cancel(token, previous, changes=""):
    return _request("F", f"11={token}|41={previous}|55=ZVZZT|54=1|38=100", changes)


def replace(token, previous, changes=""):
    return _request("G", f"41={previous}|{order(token)[1]}", changes)


def flite_order(token, changes=""):
    return _request("D", f"{order(token)[1]}|9140=Y|47=A", changes)


def flite_cancel(token, changes=""):
    return _request("F", f"41={token}|54=1|55=ZVZZT", changes)


def purge(token, changes=""):
    return _request("PQ", f"11={token}|1=ACCT|109=ABCD|22202=1", changes)


class FixWire:
    """A raw connection. `conversation` has all that was said, for a dissector."""

    def __init__(self, reader, writer, sender, number, version):
        self.reader, self.writer = reader, writer
        self.sender, self.number, self.version = sender, number, version
        self.conversation = []

    def encode(self, kind, fields="", **framing):
        self.number += 1
        framing = {"sender": self.sender, "version": self.version} | framing
        return message(kind, self.number - 1, fields, **framing)

    def write(self, data):
        self.conversation.append(("client", data))
        self.writer.write(data)

    def send(self, *requests):
        for request in requests:
            self.write(self.encode(*request))

    async def receive(self):
        async with asyncio.timeout(10):
            data = await self.reader.readuntil(b"\x0110=") + await self.reader.readexactly(4)
        self.conversation.append(("server", data))
        return split(data)[0]

    async def replies(self, *requests):
        """All that arrives before the answer to a Test Request sent after the requests."""
        self.send(*requests, ("1", "112=SYNC"))
        found = []
        while (reply := await self.receive()).get(112) != "SYNC":
            found.append(reply)
        return found

    async def log_on(self, fields=""):
        self.send(("A", f"98=0|108=30|{fields}"))
        return await self.receive()

    async def until_closed(self):
        async with asyncio.timeout(10):
            return split(await self.reader.read())

    async def hang_up(self):
        """With no Logout. Returns once the exchange has let go."""
        self.writer.write_eof()
        await self.until_closed()


@pytest.fixture(name="dial")
async def dial_fixture():
    """Opens connections, and closes them after the test."""
    wires = []

    async def dial(port, sender="ABCD01", *, number=1, version="FIX.4.2"):
        streams = await asyncio.open_connection("127.0.0.1", port)
        wires.append(FixWire(*streams, sender, number, version))
        return wires[-1]

    yield dial
    for wire in wires:
        wire.writer.close()
        with suppress(OSError):
            await wire.writer.wait_closed()


@pytest.fixture(name="desks")
def desks_fixture(start_exchange, dial):
    """Starts an exchange with one FIX port. Gives it, with ABCD01 and WXYZ01 logged on."""

    async def desks(settings=None, /, **port):
        exchange = await start_exchange([{"protocol": "fix", **port}], **(settings or {}))
        wires = [await dial(exchange.ports["fix"], name) for name in ("ABCD01", "WXYZ01")]
        for wire in wires:
            check([await wire.log_on()], "35=A|34=1")
        return exchange, *wires

    return desks


@pytest.fixture(name="flite_desks")
def flite_desks_fixture(start_exchange, dial):
    """As `desks`, with one flite-fix port, and past the start of day."""

    async def desks(settings=None, /, **port):
        exchange = await start_exchange([{"protocol": "flite-fix", **port}], **(settings or {}))
        wires = [await dial(exchange.ports["flite-fix"], name) for name in ("ABCD01", "WXYZ01")]
        for wire in wires:
            check([await wire.log_on(), await wire.receive()], "35=A|34=1", "35=h|34=2|340=2")
        return exchange, *wires

    return desks
