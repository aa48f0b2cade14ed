"""A SoupBinTCP server that accepts any login, for looking at the bytes that a client sends."""

import asyncio
from contextlib import asynccontextmanager

from tests.support.soup import Wire, login_accepted


@asynccontextmanager
async def recording(client_class, *replies, **options):
    """Yields a logged-in client, and a list that holds its messages once the block has ended."""
    messages = []

    async def serve(reader, writer):
        wire = Wire(reader, writer, lines=False)
        await wire.next_packet()
        wire.send_packets(login_accepted(1), *(b"S" + reply for reply in replies))
        while (body := await wire.next_packet()) not in (None, b"O"):
            if body[:1] == b"U":
                messages.append(body[1:])
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        port = server.sockets[0].getsockname()[1]
        async with await client_class.connect("127.0.0.1", port, "USER01", **options) as client:
            yield client, messages
