"""Encodes a flow in each protocol, and counts the replies."""

from abc import ABC, abstractmethod
from collections import Counter
from struct import Struct
from time import gmtime, strftime

from flow import Kind, Step

Answers = tuple[int, int, int]  # accepts, executions and cancels


class Wire(ABC):
    """Encodes one connection's messages, and counts its replies."""

    @abstractmethod
    def login(self, name: bytes) -> bytes: ...

    @abstractmethod
    def encode(self, step: Step) -> bytes: ...

    @abstractmethod
    def count(self, replies: bytes) -> Answers: ...

    def mark(self, step: Step) -> bytes:
        """Return bytes by which the step's reply is known."""
        return step.token


class Soup(Wire):
    type_offset = 0  # in a reply

    def login(self, name: bytes) -> bytes:
        return _packet(b"L%-6b%-20b%20d" % (name, b"secret", 1))

    def count(self, replies: bytes) -> Answers:
        types: Counter[int] = Counter()
        start = 0
        while start + 3 < len(replies):
            if replies[start + 2] == ord("S"):
                types[replies[start + 3 + self.type_offset]] += 1
            start += 2 + int.from_bytes(replies[start : start + 2])
        return types[ord("A")], types[ord("E")], types[ord("C")]


class Ouch42(Soup):
    _enter = Struct(">2s14scI8sII7sI2s").pack

    def __init__(self, lifetime_s: int = 99_999, shares: int = 100) -> None:
        self._lifetime_s, self._shares = lifetime_s, shares

    def encode(self, step: Step) -> bytes:
        if step.kind is Kind.CANCEL:
            return _packet(b"UX%b\0\0\0\0" % step.token)
        lifetime_s = 3600 + step.variety % 40 if step.variety % 2 else self._lifetime_s
        order = step.token, _side(step), self._shares, step.symbol.encode().ljust(8), step.price
        return _packet(
            self._enter(
                b"UO",
                *order,
                lifetime_s,
                b"    Y%bN" % _capacity(step),
                0,
                b"NN",
            )
        )


class Ouch50(Soup):
    MASS_CANCEL = b"\0\x14UC\x7f\xff\xff\xffDESK        \0\0"
    _enter = Struct(">2sIcI8sQ5s14sH").pack

    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}

    def encode(self, step: Step) -> bytes:
        number = self._numbers.setdefault(step.token, len(self._numbers) + 1)
        if step.kind is Kind.CANCEL:
            return _packet(b"UX%b\0\0\0\0" % number.to_bytes(4))
        order = number, _side(step), 100, step.symbol.encode().ljust(8), step.price
        return _packet(
            self._enter(
                b"UO",
                *order,
                b"%dY%bNN" % (0 if step.variety % 2 else 5, _capacity(step)),
                step.token,
                0,
            )
        )

    def mark(self, step: Step) -> bytes:
        if step.kind is not Kind.CANCEL:
            return step.token
        return self._numbers[step.token].to_bytes(4) + b"\0\0\0\x64U"


class Rash(Soup):
    type_offset = 8
    _no_peg = b"N+%010d" % 0
    _plain = b"99999    Y%012d%b%010d%bA%06dINET%32b" % (0, _no_peg, 0, _no_peg, 0, b"")

    def encode(self, step: Step) -> bytes:
        if step.kind is Kind.CANCEL:
            return _packet(b"UX%b000000" % step.token)
        fields = step.token, _side(step), step.symbol.encode(), step.price, self._plain
        return _packet(b"UO%b%b000100%-8b%010d%b" % fields)


class Fix(Wire):
    def __init__(self, terms: bytes = b"", size: bytes = b"") -> None:
        """`terms` takes the place of each order's type, price and time in force.

        `size` takes that of its side and shares.
        """
        self._terms, self._size = terms, size

    def login(self, name: bytes) -> bytes:
        self._parties = b"49=%b|56=INET|52=%b" % (name, strftime("%Y%m%d-%T", gmtime()).encode())
        self._sent = 0
        return self.message(b"A", b"98=0|108=30")

    def encode(self, step: Step) -> bytes:
        size = self._size or (b"54=1|38=100" if step.sign > 0 else b"54=2|38=100")
        order = b"55=%b|%b" % (step.symbol.encode(), size)
        if step.kind is Kind.CANCEL:
            return self.message(b"F", b"11=X%d|41=%b|%b" % (self._sent, step.token, order))
        terms = self._terms or b"40=2|44=%d.%02d|59=0" % divmod(step.price // 100, 100)
        if step.variety:
            terms += b"|1=ACCOUNT%d|47=%b" % (step.variety % 50, _capacity(step))
        return self.message(b"D", b"11=%b|21=1|%b|%b" % (step.token, order, terms))

    def count(self, replies: bytes) -> Answers:
        new, filled, canceled = (replies.count(b"\x01150=%d\x01" % code) for code in (0, 2, 4))
        return new, filled, canceled

    def message(self, kind: bytes, fields: bytes) -> bytes:
        self._sent += 1
        body = b"35=%b|34=%d|%b|%b|" % (kind, self._sent, self._parties, fields)
        summed = (b"8=FIX.4.2|9=%d|%b" % (len(body), body)).replace(b"|", b"\x01")
        return b"%b10=%03d\x01" % (summed, sum(summed) % 256)


WIRES: dict[str, type[Wire]] = {"ouch42": Ouch42, "ouch50": Ouch50, "rash": Rash, "fix": Fix}


def _packet(contents: bytes) -> bytes:
    return len(contents).to_bytes(2) + contents


def _capacity(step: Step) -> bytes:
    return (b"A", b"P", b"R")[step.variety % 3]


def _side(step: Step) -> bytes:
    return b"B" if step.sign > 0 else b"S"
