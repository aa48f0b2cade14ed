"""Makes the exchange send legal codes and messages that its own market would never give rise to.

On Soup the message is rewritten before it is sent, so that every published code can be tried. On
FIX the event is changed before it is reported, which reaches each code that the gateway has.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Final

from exchange.certification.wire import Wire
from exchange.codes import common, fix_reasons, ouch42
from exchange.core.events import AnyEvent, Canceled, Executed, Rejected
from exchange.core.reasons import CancelCause
from exchange.decoding.messages import MessageReader
from exchange.server import Exchange
from protocols.layout import Layout

_LETTERS: Final = {Executed: "E", Canceled: "C", Rejected: "J"}
_CODED: Final = ("reason", "liquidity", "liquidity_flag")
_FUND: Final = {"reference_price": 110_000, "reference_price_type": "I", "reason": "N"}
# These answer the client's own request, and other cases send them.
_ASKED_FOR: Final = (CancelCause.USER, CancelCause.IOC_UNFILLED)

Report = type[Executed] | type[Canceled] | type[Rejected]


class Codes:
    def __init__(self, exchange: Exchange, wire: Wire) -> None:
        self._wire = wire
        self._port = exchange.settings.ports[0]
        self._on_fix = wire.dialect.asks_for_resends
        self._next: tuple[Report, Callable[[Any], Any]] | None = None
        if self._on_fix:
            exchange.sequencer.after_command(self._change)
        else:
            exchange.sequencer.after_batch(self._change)

    def clear(self) -> None:
        self._next = None

    def of(self, report: Report) -> list[Any]:
        """Lists the reasons or liquidity flags that such a report can carry."""
        if not self._on_fix:
            field = self._layout(_LETTERS[report]).fields[self._field(report)]
            return [int(it) if field.size > 1 else it for it in field.meanings or ()]
        tables = fix_reasons if self._port.protocol == "fix" else ouch42
        table: Mapping[Any, bytes] = common.LIQUIDITY_CODES
        if report is not Executed:
            table = tables.CANCEL_CODES if report is Canceled else tables.REJECT_CODES
        return list({code: key for key, code in table.items() if key not in _ASKED_FOR}.values())

    def put_on_next(self, report: Report, code: Any) -> None:
        """Gives the client's next such report one of the codes that `of` lists."""

        def on_fix(event: Any) -> None:
            if report is Executed:
                event.liquidity = code
            else:
                event.reason = replace(event.reason, cause=code)

        def on_soup(message: bytes) -> list[bytes]:
            return [self._layout(_LETTERS[report]).edit(message, **{self._field(report): code})]

        self._next = report, on_fix if self._on_fix else on_soup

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
                if self._on_fix:
                    change(event)
                elif (connection := self._wire.connection) is not None:
                    unsent = connection._service.stream.messages.tail  # type: ignore[attr-defined]
                    unsent[-1:] = change(unsent[-1])
