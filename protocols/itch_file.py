"""Reads ITCH files as Nasdaq publishes them: each message follows its 2-byte length."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from gzip import BadGzipFile, GzipFile
from io import BufferedIOBase, BufferedReader
from typing import Final

from protocols import itch
from protocols.layout import LayoutError

SAMPLE: Final = 2_000
MARKET_WIDE: Final = b"SVW"
_GZIP_MARK: Final = b"\x1f\x8b"  # as a length, it is far beyond any message's
_READ_SIZE: Final = 1 << 16
_LAYOUTS: Final = itch.MESSAGES.layouts
_SIZES: Final = [_LAYOUTS[chr(it)].size if chr(it) in _LAYOUTS else 0 for it in range(256)]


class ItchFileError(ValueError):
    """The file is damaged or is not ITCH. Every message before the error has been yielded."""


class ItchCutShortError(ItchFileError):
    """The file ends inside a message."""


def is_itch(file: BufferedReader) -> bool:
    """Return whether a file is ITCH, judging by its first message's length and type."""
    head = b""
    with suppress(OSError, EOFError, zlib.error):  # reading it as text will name the damage
        head = (GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MARK) else file).read(3)
    file.seek(0)
    return (
        len(head) == 3 and _SIZES[head[2]] > 0 and int.from_bytes(head[:2]) in (0, _SIZES[head[2]])
    )


def read_directory(file: BufferedReader) -> dict[str, bytes]:
    """Return each symbol's Stock Directory message, from before the first order or any damage."""
    directory = {}
    with suppress(ItchFileError):
        for message in read_messages(file):
            if message[0] in b"AF":
                break
            if message.startswith(b"R"):
                directory[message[11:19].decode("ascii", "ignore").strip()] = message
    return directory


def read_messages(file: BufferedReader) -> Iterator[bytes]:
    """Yield each message of a plain or gzip file as it is read, checking its type and size."""
    for _, message in read_numbered(file, set()):
        yield message


def read_numbered(file: BufferedReader, skipped: set[int]) -> Iterator[tuple[int, bytes]]:
    """Yield the messages with their numbers, but for those with a Stock Locate in `skipped`.

    The caller may add to the set meanwhile. Every `SAMPLE`th message is yielded even so, as is each
    that is about the whole market.
    """
    is_gzip = file.peek(2).startswith(_GZIP_MARK)
    try:
        yield from _messages(GzipFile(fileobj=file) if is_gzip else file, skipped)
    except EOFError:
        raise ItchCutShortError("the gzip file is cut short") from None
    except (BadGzipFile, zlib.error) as error:
        raise ItchFileError(f"the gzip file is damaged: {error}") from None


def _messages(file: BufferedIOBase, skipped: set[int]) -> Iterator[tuple[int, bytes]]:
    data, offset, number = b"", 0, 0
    while chunk := file.read1(_READ_SIZE):
        data += chunk
        at, size = 0, len(data)
        while at + 2 < size:
            length, letter = data[at] << 8 | data[at + 1], data[at + 2]
            expected = _SIZES[letter]
            # The R package RITCH writes 0 for every length. With no message, 0 ends a session.
            if (end := at + 2 + (length or expected)) > size:
                break
            if length and length != expected:
                _refuse(data[at + 2 : end], number + 1, offset + at)
            if length or expected:
                number += 1
                locate = data[at + 3] << 8 | data[at + 4]
                if locate not in skipped or letter in MARKET_WIDE or not number % SAMPLE:
                    yield number, data[at + 2 : end]
            at = end
        data, offset = data[at:], offset + at
    if data not in (b"", bytes(2)):
        why = "the file ends inside it; it is cut short, or is not ITCH 5.0"
        raise ItchCutShortError(f"message {number + 1}, at byte {offset}: {why}")


def _refuse(message: bytes, number: int, offset: int) -> None:
    try:
        itch.MESSAGES.identify(message)
    except LayoutError as error:
        raise ItchFileError(f"message {number}, at byte {offset}: {error}") from None
