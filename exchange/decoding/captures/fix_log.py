"""Finds the FIX messages in a line of a log."""

import re
from collections.abc import Iterator
from typing import Final

from exchange.decoding.fix import SOH

_SEPARATOR: Final = rb"(\x01| ?\| ?|\^A|\^|;|<SOH>|\[SOH\]|\\x01|\\001|\\u0001|\xe2\x90\x81)"
_BEGIN: Final = re.compile(rb"8=FIXT?\.\d\.\d" + _SEPARATOR)
_FRAGMENT: Final = re.compile(rb"(?<![0-9])\d{1,9}=[^\x01|^]{1,64}(\x01|\||\^A)\d{1,9}=")


def has_fix(line: bytes) -> bool:
    return bool(_BEGIN.search(line) or _FRAGMENT.search(line))


def messages(line: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield each message as it was on the wire, the first with the log text before it."""
    begins = list(_BEGIN.finditer(line)) or list(_FRAGMENT.finditer(line))[:1]
    ends = [begin.start() for begin in begins[1:]] + [len(line)]
    for begin, end in zip(begins, ends, strict=True):
        before = line[: begin.start()].strip(b" \t:\"'") if begin is begins[0] else b""
        yield before, _on_the_wire(line[begin.start() : end], begin[1])


def _on_the_wire(text: bytes, separator: bytes) -> bytes:
    if separator != SOH:  # one that no tag follows is part of a value
        text = re.sub(re.escape(separator) + rb"(?=[0-9]+=|\s*\Z)", SOH, text)
    # A log may leave off the last separator, or go on with words of its own.
    ended = re.match(rb"(?s).*\x0110=[0-9]*", text)
    return (ended[0] if ended else text.rstrip().removesuffix(SOH)) + SOH
