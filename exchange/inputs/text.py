"""Reads the text of a user's file, whatever its Unicode encoding and line endings."""

import codecs
from pathlib import Path
from typing import Final

# UTF-32 comes first, since its mark begins with UTF-16's.
_MARKS: Final = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class InputError(Exception):
    """Reports a mistake in the user's input. Its text is the whole message, with no traceback."""


def read_text(path: Path, max_bytes: int) -> str:
    """Return a file's text with LF line endings and no byte-order mark, or raise InputError."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {max_bytes:,} bytes")
    return decode(data, str(path))


def decode(data: bytes, source: str) -> str:
    encoding = encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{source}: line {line}: byte 0x{data[error.start]:02X} is not {encoding.upper()}; "
            "the file may be in a legacy code page. Save it as UTF-8"
        ) from None
    # Some DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def printable(text: str) -> str:
    """Spell out control characters, so that a terminal shows them and does not obey them."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def encoding_of(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero half of a first ASCII character.
    if data[:2].count(0) == 1 and len(data) > 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"
