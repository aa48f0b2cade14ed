"""A connection with no socket, so that a test can stop its reading and count turns and bytes."""

import asyncio

from tests.support import fix, soup

HIGH_WATER = 65_536


class Pipe(asyncio.Transport):
    """`room` is how many more bytes the client will read; None for all."""

    def __init__(self, exchange, port):
        super().__init__({"peername": ("127.0.0.1", 1)})
        self.taken, self.buffer, self.room = bytearray(), bytearray(), None
        self.reading, self.closing, self.lost, self._paused = True, False, False, False
        self._number = 0
        settings = next(each for each in exchange.settings.ports if each.name == port)
        self.connection = exchange._connect(settings)
        self.connection.connection_made(self)

    def send(self, data):
        assert self.reading
        self.connection.data_received(data)

    def log_in(self, name="USER01", number=1):
        self.send(soup.packet(soup.login(name, number=b"%20d" % number)))
        return self

    def log_on(self, name="ABCD01", fields="", number=1):
        self.name, self._number = name, number - 1
        self.send(self.fix(("A", f"98=0|108=30|{fields}")))
        return self

    def fix(self, *requests):
        first, self._number = self._number + 1, self._number + len(requests)
        numbered = enumerate(requests, first)
        return b"".join(fix.message(it[0], n, it[1], sender=self.name) for n, it in numbered)

    def packets(self):
        """The whole Soup packets that it has read, but for heartbeats."""
        data, at, found = bytes(self.taken), 0, []
        while at < len(data) and (end := at + 2 + int.from_bytes(data[at : at + 2])) <= len(data):
            found.append(data[at + 2 : end])
            at = end
        return [each for each in found if each != soup.HEARTBEAT]

    def messages(self):
        return [each[1:] for each in self.packets() if each[:1] == b"S"]

    def reports(self):
        parts = bytes(self.taken).split(b"8=FIX.4.2\x01")[1:]
        return [fix.split(b"8=FIX.4.2\x01" + part)[0] for part in parts]

    def read(self, room=None):
        self.room = room
        self.write(b"")

    def write(self, data):
        self.buffer += data
        size = len(self.buffer) if self.room is None else min(self.room, len(self.buffer))
        self.taken += self.buffer[:size]
        del self.buffer[:size]
        self.room = self.room and self.room - size
        if self._paused != (paused := len(self.buffer) > HIGH_WATER):
            self._paused = paused
            (self.connection.pause_writing if paused else self.connection.resume_writing)()
        if self.closing and not self.buffer:
            self.abort()

    def close(self):
        self.closing = True
        self.write(b"")

    def abort(self):
        if not self.lost:
            self.closing = self.lost = True
            asyncio.get_running_loop().call_soon(self.connection.connection_lost, None)

    def is_closing(self):
        return self.closing

    def get_write_buffer_size(self):
        return len(self.buffer)

    def pause_reading(self):
        self.reading = False

    def resume_reading(self):
        self.reading = True


def ouch(*messages):
    return b"".join(soup.packet(b"U" + message) for message in messages)


def bids(first, end):
    return ouch(*(soup.enter(f"T{number}") for number in range(first, end)))


async def turns(count=100):
    for _ in range(count):
        await asyncio.sleep(0)


async def pour(pipe, data):
    """Send it as TCP would, until the exchange has had it all or has stopped reading."""
    for at in range(0, len(data), 16_384):
        await turns(3)
        if not pipe.reading or pipe.closing:
            return data[at:]
        pipe.send(data[at : at + 16_384])
    await turns(3)
    return b""


def limit_warnings(exchange):
    return [each.text for each in exchange.warnings if each.kind == "limit"]
