"""Reads the session messages of the protocols on Soup."""

import re
from typing import Final

from exchange.certification.dialects import soup_orders
from exchange.certification.dialects.base import Dialect
from exchange.certification.meaning import Kind, Meaning
from exchange.certification.results import FailedError, Message
from exchange.core.rulebook import Edition
from exchange.decoding import Decoded

# The one Debug text that is no complaint. Its length needs both bytes of a packet's length field.
HARMLESS: Final = "Pass over this packet".ljust(260, ".")
_KINDS: Final = {
    "Login Rejected": Kind.REFUSAL,
    "Logout Request": Kind.LOGOUT,
    "Client Heartbeat": Kind.HEARTBEAT,
    "Server Heartbeat": Kind.HEARTBEAT,
}
_READERS: Final = {
    "ouch42": soup_orders.read_ouch42,
    "flite": soup_orders.read_ouch42,
    "ouch50": soup_orders.read_ouch50,
    "rash": soup_orders.read_rash,
    "qix": soup_orders.read_qix,
}
_PASSWORD: Final = re.compile(rb"(?:\0.)?L.{6}(.{10})", re.DOTALL)


class SoupDialect(Dialect):
    asks_for_resends = False

    def __init__(self, protocol: str, edition: Edition) -> None:
        self._edition = edition
        self._read_request = _READERS[protocol]

    def read(self, decoded: Decoded, inbound: bool, version: str) -> Meaning:
        name, fields = decoded.name, decoded.fields
        if name == "Login Request":
            number = int(fields["requested_sequence_number"])
            return Meaning(Kind.LOGIN, number, fields["requested_session"])
        if name == "Login Accepted":
            return Meaning(Kind.LOGIN, int(fields["sequence_number"]))
        if name == "Debug" and not inbound and fields["text"] != HARMLESS:
            return Meaning(Kind.COMPLAINT, text=fields["text"])
        if decoded.sequence is not None:
            return Meaning(Kind.REPORT, decoded.sequence)
        if name in _KINDS or not inbound:
            return Meaning(_KINDS.get(name, Kind.OTHER))
        return self._read_request(decoded, version, self._edition)

    def password(self, first_bytes: bytes) -> bytes:
        return found[1].strip() if (found := _PASSWORD.match(first_bytes)) else b""

    def heartbeat_s(self, login: Message) -> int:
        return 1

    def silence_limit_s(self, heartbeat_s: int) -> int:
        return 20

    def check_login(self, login: Message) -> None:
        """Accepts any Login Request that can be decoded."""

    def check_resumed(self, login: Message, handled: int, written: int) -> None:
        if not handled < login.meaning.number <= written + 1:
            expected = f"a Login Request for message {written + 1}"
            raise FailedError(expected, f"one for {login.meaning.number}", login)
