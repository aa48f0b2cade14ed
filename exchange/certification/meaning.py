"""Describes what a message means, in words that all the protocols share."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Final

# By the names of `exchange.clients.Order`. An attribute that is absent has no key.
Terms = dict[str, object]


class Kind(Enum):
    LOGIN = auto()  # from the exchange, its acceptance
    REFUSAL = auto()
    LOGOUT = auto()
    HEARTBEAT = auto()
    TEST_REQUEST = auto()
    RESEND_REQUEST = auto()
    GAP_FILL = auto()
    SEQUENCE_RESET = auto()
    COMPLAINT = auto()  # of the other side's bytes
    ENTER = auto()
    CANCEL = auto()
    CHANGE = auto()  # a replace or a modify
    TRADE_NOW = auto()
    QUOTE = auto()
    FIRM_REQUEST = auto()  # a mass cancel, or to disable or enable order entry
    REPORT = auto()
    OTHER = auto()


REQUESTS: Final = frozenset(
    {Kind.ENTER, Kind.CANCEL, Kind.CHANGE, Kind.TRADE_NOW, Kind.QUOTE, Kind.FIRM_REQUEST}
)


@dataclass(frozen=True, slots=True)
class Meaning:
    kind: Kind
    number: int = 0  # its sequence number; of a Soup login, the one to start from
    text: str = ""  # a complaint, a TestReqID, or the session that a Soup login names
    token: str = ""  # that it brings into use
    target: str = ""  # the token of the order that it is about
    terms: Terms = field(default_factory=dict)
    reject_reason: str = ""  # why the terms of an order cannot be read
    label: str = ""  # OUCH 5.0's ClOrdID

    @property
    def contents(self) -> Hashable:
        """Returns what a request asks for.

        That omits the lifetime, which on FIX depends on when it is read.
        """
        terms = sorted((name, str(it)) for name, it in self.terms.items() if name != "lifetime_s")
        return self.kind, self.target, *terms

    def repeats(self, first: "Meaning") -> bool:
        return (self.contents, self.label) == (first.contents, first.label)
