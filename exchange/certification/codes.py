"""Makes the exchange send legal codes and messages that its own market would never give rise to.

A message is rewritten before it is sent, so that every published code can be tried.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, Final

from exchange.certification.wire import Wire
from exchange.core.events import AnyEvent, Canceled, Executed, Rejected
from exchange.decoding.messages import MessageReader
from exchange.gateways.fix.session import FixAccountState
from exchange.server import Exchange
from protocols import ouch42
from protocols.fix import codes, tags
from protocols.layout import Layout

Report = type[Executed] | type[Canceled] | type[Rejected]

_LETTERS: Final = {Executed: "E", Canceled: "C", Rejected: "J"}
_EXEC_TYPES: Final = {
    Executed: codes.PARTIALLY_FILLED,
    Canceled: codes.CANCELED,
    Rejected: codes.REJECTED,
}
_CODED: Final = ("reason", "liquidity", "liquidity_flag")
_FUND: Final = {"reference_price": 110_000, "reference_price_type": "I", "reason": "N"}
_ROUTED_FLAGS: Final = "XDBPvwFGSUYET"
_OTHER_RISK_CHECKS: Final = "dlrw"  # those that openbell does not have
_FIX_CODES: Final[dict[str, dict[Report, list[str]]]] = {
    "fix": {
        Executed: [*(flag for flag in ouch42.LIQUIDITY_FLAGS if flag != "0"), *_ROUTED_FLAGS],
        Canceled: [*codes.CANCEL_REASONS],
        Rejected: [*codes.REJECT_REASONS, *_OTHER_RISK_CHECKS],
    },
    "flite-fix": {
        Executed: [*ouch42.LIQUIDITY_FLAGS],
        Canceled: [*ouch42.CANCEL_REASONS],
        Rejected: [*ouch42.REJECT_REASONS],
    },
}


class Codes:
    def __init__(self, exchange: Exchange, wire: Wire) -> None:
        self._wire = wire
        self._port = exchange.settings.ports[0]
        self._on_fix = wire.dialect.asks_for_resends
        self._next: tuple[Report, Callable[[bytes], list[bytes]]] | None = None
        self._account: FixAccountState | None = None
        exchange.sequencer.after_batch(self._change)

    def clear(self) -> None:
        self._next = None
        if self._account is not None:
            self._account.on_change = None

    def of(self, report: Report) -> list[Any]:
        """Lists the reasons or liquidity flags that such a report can carry."""
        if self._on_fix:
            return _FIX_CODES[self._port.protocol][report]
        field = self._layout(_LETTERS[report]).fields[self._field(report)]
        return [int(it) if field.size > 1 else it for it in field.meanings or ()]

    def put_on_next(self, report: Report, code: Any) -> None:
        """Gives the client's next such report one of the codes that `of` lists."""

        def rewrite(message: bytes) -> list[bytes]:
            return [self._layout(_LETTERS[report]).edit(message, **{self._field(report): code})]

        if self._on_fix:
            self._account = self._wire.fix_account
            self._account.on_change = partial(self._change_fix, self._account, report, code)
        else:
            self._next = report, rewrite

    def send_next_fill_as(self, letters: str) -> None:
        """Reports the next fill as these messages: E, G with a reference price, F a correction."""

        def rewrite(message: bytes) -> list[bytes]:
            values = self._layout("E").decode(message) | _FUND
            return [
                layout.encode(**{name: values[name] for name in layout.fields if name != "type"})
                for layout in map(self._layout, letters)
            ]

        self._next = Executed, rewrite

    def _layout(self, letter: str) -> Layout:
        return MessageReader(self._port.protocol, False, self._port.version).sets[0].layouts[letter]

    def _field(self, report: Report) -> str:
        return next(name for name in _CODED if name in self._layout(_LETTERS[report]).fields)

    def _change(self, events: list[AnyEvent]) -> None:
        for event in events:
            if (
                self._next
                and type(event) is self._next[0]
                and event.order.account.port == self._port.name
            ):
                change, self._next = self._next[1], None
                if (connection := self._wire.connection) is not None:
                    unsent = connection._service.stream.messages.tail  # type: ignore[attr-defined]
                    unsent[-1:] = change(unsent[-1])

    def _change_fix(self, account: FixAccountState, report: Report, code: str) -> None:
        """Rewrites the report that has just been queued, if it is of this kind."""
        outbox = account.journal.outbox
        if outbox and b"\x01150=%b\x01" % _EXEC_TYPES[report] in outbox[-1][1]:
            field = b"\x01%b=" % (tags.LIQUIDITY_FLAG if report is Executed else tags.TEXT)
            kind, body = outbox[-1]
            outbox[-1] = kind, re.sub(field + b"[^\x01]*", field + code.encode(), body)
            self.clear()
