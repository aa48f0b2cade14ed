"""The readers with which certification makes sense of a client's bytes, and of the replies."""

from contextlib import suppress

from exchange.certification.dialects import dialect_for
from exchange.certification.meaning import Kind, Meaning
from exchange.certification.results import FailedError, Message
from exchange.decoding import Decoder
from exchange.settings.ports import PROTOCOLS
from protocols.soup import Framing
from tests.fuzz import wire
from tests.fuzz.base import BREAK, Target, choose, records
from tests.fuzz.orders import FIX_PROTOCOLS, conversations
from tests.fuzz.replies import replies_in

_WAYS = [(protocol, inbound) for protocol in PROTOCOLS for inbound in (False, True)]


def dialect(data):
    """Each record is framed, so that a mutated FIX message gets past its checksum."""
    (protocol, inbound), data = choose(data, _WAYS)
    if protocol in FIX_PROTOCOLS:
        stream = wire.fix_stream(records(data))
    else:
        framing = Framing.TEXT if protocol == "qix" else Framing.BINARY
        stream = wire.soup_stream(framing, inbound, records(data))
    reader = dialect_for(protocol, lambda: 0, "INET")
    version = next(iter(PROTOCOLS[protocol].versions), "")
    reader.password(data)
    for decoded in Decoder(protocol, inbound, version).feed(stream):
        if not decoded.error:
            meaning = reader.read(decoded, inbound, version)
            assert isinstance(meaning, Meaning)
            if inbound and meaning.kind is Kind.LOGIN:
                reader.heartbeat_s(login := Message(0, inbound, decoded, meaning))
                with suppress(FailedError):
                    reader.check_login(login)
                    reader.check_resumed(login, 0, 0)


def _seeds():
    found = []
    for index, (protocol, inbound) in enumerate(_WAYS):
        logon = [b"A|98=0|108=30|554=secret|"] if protocol in FIX_PROTOCOLS else []
        talks = conversations(protocol) if inbound else replies_in(protocol)[:1]
        found += [bytes([index]) + BREAK.join(logon + each) for each in talks]
    return found


TARGETS = {"certification": Target(dialect, _seeds)}
