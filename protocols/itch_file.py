"""Reads ITCH files as Nasdaq publishes them: each message follows its 2-byte length."""

import zlib
from collections.abc import Iterator
from gzip import BadGzipFile, GzipFile
from io import BufferedIOBase, BufferedReader
from typing import Final

from protocols import itch
from protocols.layout import LayoutError

_GZIP_MARK: Final = b"\x1f\x8b"  # as a length, it is far beyond any message's
_READ_SIZE: Final = 1 << 16
_SIZES: Final = {ord(letter): layout.size for letter, layout in itch.MESSAGES.layouts.items()}


class ItchFileError(ValueError):
    """The file is damaged or is not ITCH. Every message before the error has been yielded."""


def read_messages(file: BufferedReader) -> Iterator[bytes]:
    """Yield each message of a plain or gzip file as it is read, checking its type and size."""
    is_gzip = file.peek(2).startswith(_GZIP_MARK)
    try:
        yield from _messages(GzipFile(fileobj=file) if is_gzip else file)
    except EOFError:
        raise ItchFileError("the gzip file is cut short") from None
    except (BadGzipFile, zlib.error) as error:
        raise ItchFileError(f"the gzip file is damaged: {error}") from None


def _messages(file: BufferedIOBase) -> Iterator[bytes]:
    data, offset, number = b"", 0, 1
    while chunk := file.read1(_READ_SIZE):
        data += chunk
        at, size = 0, len(data)
        while at + 2 <= size and (end := at + 2 + (data[at] << 8 | data[at + 1])) <= size:
            if message := data[at + 2 : end]:  # an empty record only marks a session's end
                if _SIZES.get(message[0]) != len(message):
                    _refuse(message, number, offset + at)
                number += 1
                yield message
            at = end
        data, offset = data[at:], offset + at
    if data:
        why = "the file ends inside it; it is cut short, or is not ITCH 5.0"
        raise ItchFileError(f"message {number}, at byte {offset}: {why}")


def _refuse(message: bytes, number: int, offset: int) -> None:
    try:
        itch.MESSAGES.identify(message)
    except LayoutError as error:
        raise ItchFileError(f"message {number}, at byte {offset}: {error}") from None
