"""A TotalView-ITCH 5.0 client that keeps the displayed book of every symbol."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from exchange.clients.base import ClientError
from exchange.clients.itch_book import Book, Books
from exchange.clients.itch_mold import MoldClient
from exchange.clients.soup import SoupClient
from protocols import itch


class ItchMessage(NamedTuple):
    type: str  # its letter
    symbol: str | None  # also where the message has only the locate
    fields: Mapping[str, Any]  # by the wire's names; prices in 1/10,000 dollar


class ItchClient:
    """Reads the ITCH feed and keeps its books.

    The books are as of the last message that `receive` returned. It serves one session.
    """

    def __init__(self, source: SoupClient | MoldClient, books: Books) -> None:
        self._source = source
        self._books = books
        self._failure = ""

    @classmethod
    async def connect(
        cls,
        host: str,
        port: int,
        username: str = "ITCH",
        password: str = "",
        *,
        glimpse_port: int | None = None,
    ) -> Self:
        """Joins the feed over SoupBinTCP: from the session's first message, or from a snapshot of
        the books.
        """
        books, session, sequence = Books(), "", 1
        if glimpse_port is not None:
            glimpse = await SoupClient.connect(host, glimpse_port, username, password)
            session, sequence = glimpse.session, await _read_snapshot(glimpse, books)
        source = await SoupClient.connect(
            host, port, username, password, session=session, sequence=sequence
        )
        if source.next_sequence != sequence:  # as after a reset since the snapshot
            await source.close()
            raise ClientError(f"the feed starts at message {source.next_sequence}, not {sequence}")
        return cls(source, books)

    @classmethod
    async def listen(
        cls, host: str, port: int, *, request_server: tuple[str, int] | None = None
    ) -> Self:
        """Joins the feed over unicast MoldUDP64, from the session's first message.

        Lost packets are asked of `request_server`, or else of whoever sent the first packet.
        """
        return cls(await MoldClient.listen(host, port, request_server), Books())

    @property
    def books(self) -> Mapping[str, Book]:
        """Returns the book of each symbol whose Stock Directory message has arrived."""
        return self._books.by_symbol

    @property
    def session(self) -> str:
        return self._source.session

    @property
    def next_sequence(self) -> int:
        return self._source.next_sequence

    async def receive(self) -> ItchMessage:
        """Returns the next message, once the books have taken it. Safe to cancel."""
        if self._failure:
            raise ClientError(self._failure)
        data = await self._source.receive()
        try:
            return _apply(data, self._books)
        except ValueError as error:  # to go on would be to show a wrong book
            self._failure = f"message {self.next_sequence - 1}: {error}"
            raise ClientError(self._failure) from error

    async def close(self) -> None:
        await self._source.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()


def _apply(data: bytes, books: Books) -> ItchMessage:
    layout, fields = itch.MESSAGES.decode(data)
    book = books.apply(fields)
    return ItchMessage(layout.letter, book.symbol if book else fields.get("stock"), fields)


async def _read_snapshot(glimpse: SoupClient, books: Books) -> int:
    """Reads a snapshot, and returns the number at which to join the feed."""
    try:
        while (message := _apply(await glimpse.receive(), books)).type != "G":
            pass
        return int(message.fields["sequence_number"])
    except ValueError as error:
        raise ClientError(f"the GLIMPSE snapshot cannot be read: {error}") from error
    finally:
        await glimpse.close()
