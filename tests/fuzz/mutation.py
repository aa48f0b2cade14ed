"""Small edits that keep most of an input sound, so that it gets past the first check."""

import re

from tests.fuzz.base import BREAK

_NUMBERS = [
    *(b"%d" % (2**bits + by) for bits in (0, 16, 31, 32, 63, 64) for by in (-1, 0)),
    *(b"-1", b"0.00001", b"999999", b"199999.99", b"1e9", b"1e-999999", b"nan", b"inf"),
    *(b"9" * 19, b"9" * 5000, "\N{SUPERSCRIPT TWO}".encode(), "\u0663".encode(), b""),
]
_MARKS = [
    *(bytes([mark]) for mark in b"\0\1\n\r\t \"'\\,;:=|#[]{}-.%*&\x7f\x80\xff"),
    *(b"\\ud800", b"\\u0000", b"[]", b"{}", "\N{LINE SEPARATOR}".encode(), b"\xff" * 4, bytes(4)),
]
_NUMBER = re.compile(rb"[0-9]+(?:\.[0-9]+)?")
_WORD = re.compile(rb"[\w.-]+")
_PART = re.compile(rb"(?s).+?(?:%b|[\n|\x01]|\Z)" % BREAK)


def mutate(random, data, seeds):
    for _ in range(random.choice((1, 1, 2, 3, 6))):
        start, end, new = random.choice(_EDITS)(random, data, random.choice(seeds))
        data = data[:start] + new + data[end:]
    return data


def _span(random, pattern, data):
    return random.choice([match.span() for match in pattern.finditer(data)] or [(0, 0)])


def _borrow(random, pattern, other):
    return other[slice(*_span(random, pattern, other))]


def _overwrite(random, data, other):
    at = random.randint(0, len(data))
    new = random.choice((random.randbytes(1), random.choice(_MARKS), other[at : at + 4]))
    return at, at + len(new), new


def _letter(random, data, other):
    at = random.randint(0, len(data))
    return at, at + 1, bytes([random.choice(b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")])


def _resize(random, data, other):
    at = random.randint(0, len(data))
    return at, at + random.choice((0, 0, 1, 8, len(data))), random.choice((b"", *_MARKS))


def _number(random, data, other):
    return *_span(random, _NUMBER, data), random.choice(_NUMBERS)


def _word(random, data, other):
    new = random.choice((_borrow(random, _WORD, other), random.choice(_MARKS)))
    return *_span(random, _WORD, data), new


def _part(random, data, other):
    """Add, swap or drop a whole record, line or FIX field."""
    (start, end), new = _span(random, _PART, data), _borrow(random, _PART, other)
    return random.choice(((start, start, new), (start, end, new), (start, end, b"")))


_EDITS = (_overwrite, _overwrite, _letter, _letter, _resize, _number, _word, _part, _part)
