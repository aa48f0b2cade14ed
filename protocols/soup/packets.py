"""The packet types, and the payloads of those that have fields."""

from dataclasses import dataclass, field
from typing import Final, Self

from protocols.soup.framing import Framing, ProtocolError

DEBUG: Final = ord("+")
LOGIN_ACCEPTED: Final = ord("A")
LOGIN_REJECTED: Final = ord("J")
SEQUENCED_DATA: Final = ord("S")
SERVER_HEARTBEAT: Final = ord("H")
END_OF_SESSION: Final = ord("Z")
LOGIN_REQUEST: Final = ord("L")
UNSEQUENCED_DATA: Final = ord("U")
CLIENT_HEARTBEAT: Final = ord("R")
LOGOUT_REQUEST: Final = ord("O")

_USERNAME_WIDTH: Final = 6
_PASSWORD_WIDTH: Final = 10
_SESSION_WIDTH: Final = 10
_NAMES_WIDTH: Final = _USERNAME_WIDTH + _PASSWORD_WIDTH + _SESSION_WIDTH


@dataclass(frozen=True, slots=True)
class LoginRequest:
    username: str
    password: str = field(default="", repr=False)
    session: str = ""  # blank for the current one
    sequence: int = 1  # the next message wanted; 0 for no replay

    @staticmethod
    def payload_size(framing: Framing) -> int:
        return _NAMES_WIDTH + framing.number_width

    def encode(self, framing: Framing) -> bytes:
        return framing.packet(
            LOGIN_REQUEST,
            _fit("username", self.username, _USERNAME_WIDTH).ljust(_USERNAME_WIDTH)
            + _fit("password", self.password, _PASSWORD_WIDTH).ljust(_PASSWORD_WIDTH)
            + _position(self.session, self.sequence, framing),
        )

    @classmethod
    def decode(cls, payload: bytes, framing: Framing) -> Self:
        expect_size("Login Request", payload, cls.payload_size(framing))
        return cls(
            _text(payload[:6]), _text(payload[6:16]), _text(payload[16:26]), _number(payload[26:])
        )


@dataclass(frozen=True, slots=True)
class LoginAccepted:
    session: str
    sequence: int  # of the next Sequenced Data packet

    def encode(self, framing: Framing) -> bytes:
        return framing.packet(LOGIN_ACCEPTED, _position(self.session, self.sequence, framing))

    @classmethod
    def decode(cls, payload: bytes, framing: Framing) -> Self:
        expect_size("Login Accepted", payload, _SESSION_WIDTH + framing.number_width)
        return cls(_text(payload[:_SESSION_WIDTH]), _number(payload[_SESSION_WIDTH:]))


@dataclass(frozen=True, slots=True)
class LoginRejected:
    code: str

    def encode(self, framing: Framing) -> bytes:
        return framing.packet(LOGIN_REJECTED, self.code.encode("ascii"))

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        expect_size("Login Rejected", payload, 1)
        return cls(printable(payload))


NOT_AUTHORIZED: Final = LoginRejected("A")
SESSION_NOT_AVAILABLE: Final = LoginRejected("S")


@dataclass(frozen=True, slots=True)
class Debug:
    text: str

    def encode(self, framing: Framing) -> bytes:
        return framing.packet(DEBUG, printable(self.text.encode()).encode("ascii"))


@dataclass(frozen=True, slots=True)
class Logout:
    pass


@dataclass(frozen=True, slots=True)
class EndOfSession:
    pass


def printable(raw: bytes) -> str:
    """Return a peer's bytes as text that is safe to show."""
    return "".join(chr(byte) if 0x20 <= byte < 0x7F else f"\\x{byte:02x}" for byte in raw)


def expect_size(name: str, payload: bytes, size: int) -> None:
    if len(payload) != size:
        raise ProtocolError(f"{name} has {len(payload)} bytes after its type; expected {size}")


def unexpected(kind: int, when: str) -> ProtocolError:
    return ProtocolError(f"unexpected packet type '{printable(bytes([kind]))}' {when}")


def _position(session: str, sequence: int, framing: Framing) -> bytes:
    if sequence < 0:
        raise ValueError("the sequence number cannot be negative")
    width = framing.number_width
    name = _fit("session", session, _SESSION_WIDTH)
    return name.rjust(_SESSION_WIDTH) + _fit("sequence number", str(sequence), width).rjust(width)


def _fit(name: str, value: str, width: int) -> bytes:
    if len(value) > width or not (value.isascii() and value.isprintable()):
        raise ValueError(f"the {name} must be at most {width} printable ASCII characters")
    return value.encode("ascii")


def _text(raw: bytes) -> str:
    return raw.strip(b" ").decode("latin-1")


def _number(raw: bytes) -> int:
    """Read a number that may be padded on either side, or with zeros. Blank is 0."""
    digits = raw.strip(b" ") or b"0"
    if not digits.isdigit():
        raise ProtocolError("the login's sequence number is not ASCII digits padded with spaces")
    return int(digits)
