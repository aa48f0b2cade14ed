"""Makes the exchange send legal codes and messages that its own market would never give rise to.

A message is rewritten before it is sent, so that every published code can be tried.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Final

from exchange.certification.wire import Wire
from exchange.core.events import Accepted, AnyEvent, Canceled, Executed, Rejected, Replaced
from exchange.decoding.messages import MessageReader
from exchange.gateways.fix.orders.reports import next_exec_id
from exchange.gateways.fix.session import FixAccountState
from exchange.gateways.soup import Stream
from exchange.server import Exchange
from protocols import ouch42
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode
from protocols.layout import Layout

Report = type[Executed] | type[Canceled] | type[Rejected]

_LETTERS: Final = {Executed: "E", Canceled: "C", Rejected: "J"}
_EXEC_TYPES: Final = {
    Executed: codes.PARTIALLY_FILLED,
    Canceled: codes.CANCELED,
    Rejected: codes.REJECTED,
}
_EXEC_ID: Final = b"17"
_POSS_RESEND: Final = b"97"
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


class _WithholdsLastMessage:
    """Subscribes to a stream ahead of the client, to take out its session's last message."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    def catch_up(self) -> None:
        """Reads nothing."""

    def end_session(self) -> None:
        self._stream.messages.tail.pop()
        self._stream.subscribers.remove(self)


class Codes:
    def __init__(self, exchange: Exchange, wire: Wire) -> None:
        self._wire = wire
        self._port = exchange.settings.ports[0]
        self._on_fix = wire.dialect.asks_for_resends
        self._next: tuple[type[AnyEvent], Callable[[bytes], list[bytes]]] | None = None
        self._account: FixAccountState | None = None
        self._sequencer = exchange.sequencer
        exchange.sequencer.after_batch(self._change)

    def clear(self) -> None:
        self._next = None
        if self._account is not None:
            self._account.on_change = None

    def of(self, report: Report) -> list[Any]:
        """Lists the reasons or liquidity flags that such a report can carry."""
        if self._on_fix:
            return _FIX_CODES[self._port.protocol][report]
        field = self._layouts[_LETTERS[report]].fields[self._field(report)]
        return [int(it) if field.size > 1 else it for it in field.meanings or ()]

    def put_on_next(self, report: Report, code: Any) -> None:
        """Gives the client's next such report one of the codes that `of` lists.

        On FIX a reason may be any text.
        """

        def rewrite(message: bytes) -> list[bytes]:
            return [self._layouts[_LETTERS[report]].edit(message, **{self._field(report): code})]

        def rewrite_fix(fields: Fields) -> bool:
            if fields.get(tags.EXEC_TYPE) != _EXEC_TYPES[report]:
                return False
            fields[tags.LIQUIDITY_FLAG if report is Executed else tags.TEXT] = code.encode()
            return True

        if self._on_fix:
            self._watch_fix(rewrite_fix)
        else:
            self._next = report, rewrite

    def send_pending_new(self) -> None:
        """Puts a Pending New before the accept or reject of the client's next order."""

        def precede(answer: Fields) -> bool:
            if answer.get(tags.EXEC_TYPE) not in (codes.NEW, codes.REJECTED):
                return False
            self._put_before(answer | {tags.LEAVES_QTY: answer[tags.ORDER_QTY]}, codes.PENDING_NEW)
            return True

        self._watch_fix(precede)

    def send_pending_cancel(self) -> None:
        """Puts a Pending Cancel before the next Cancel Reject, from the report before that."""
        order: Fields = {}

        def precede(answer: Fields) -> bool:
            if tags.EXEC_TYPE in answer:
                order.update(answer)
                return False
            ids = {tag: answer[tag] for tag in (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID)}
            self._put_before(order | ids, codes.PENDING_CANCEL)
            return True

        self._watch_fix(precede)

    def send_next_fill_as(self, letters: str) -> None:
        """Reports the next fill as these messages: E, G with a reference price, F a correction.

        A message that the protocol's revision lacks is left out.
        """

        def rewrite(message: bytes) -> list[bytes]:
            values = self._layouts["E"].decode(message) | _FUND
            del values["type"]
            return [
                layout.encode(**{name: values[name] for name in layout.fields if name in values})
                for layout in (self._layouts[it] for it in letters if it in self._layouts)
            ]

        self._next = Executed, rewrite

    def send_next_replace_as_dead(self) -> None:
        """Gives the next Replaced the Order State D, and withholds the cancel that is to follow."""

        def rewrite(message: bytes) -> list[bytes]:
            self._next = Canceled, lambda _: []
            return [self._layouts["U"].edit(message, order_state="D")]

        self._next = Replaced, rewrite

    def accept_next_for(self, shares: int) -> None:
        """Gives the next Accepted this size, and withholds the cancel that is to make it true."""

        def rewrite(message: bytes) -> list[bytes]:
            self._next = Canceled, lambda _: []
            size = "shares" if "shares" in self._layouts["A"].fields else "quantity"
            return [self._layouts["A"].edit(message, **{size: shares})]

        self._next = Accepted, rewrite

    def send_next_cancel_as_done(self) -> None:
        """Reports the next FIX cancel as Done for Day."""

        def rewrite(report: Fields) -> bool:
            if report.get(tags.EXEC_TYPE) != codes.CANCELED:
                return False
            report |= {tags.EXEC_TYPE: codes.DONE_FOR_DAY, tags.ORD_STATUS: codes.DONE_FOR_DAY}
            report.pop(tags.TEXT, None)
            return True

        self._watch_fix(rewrite)

    def send_next_fill_twice(self) -> None:
        """Follows the next FIX report with a copy that has PossResend and a number of its own."""
        journal = self._wire.fix_account.journal

        def repeat(report: Fields) -> bool:
            journal.outbox.insert(-1, (codes.EXECUTION_REPORT, encode(report.items())))
            return _mark_as_possible_resend(report)

        self._watch_fix(repeat)

    def send_next_as_possible_resend(self) -> None:
        """Gives the next FIX report PossResend, though it has not been sent before."""
        self._watch_fix(_mark_as_possible_resend)

    def send_end_of_day(self) -> None:
        """Announces the end of the day now, and withholds the announcement at the session's end."""
        self._sequencer.begin()
        if self._on_fix:
            account = self._account = self._wire.fix_account
            event = codes.SYSTEM_EVENT, encode([(tags.TRAD_SES_STATUS, codes.DAY_ENDED)])
            account.send(*event)
            self._sequencer.commit()

            def withhold() -> None:
                if event in account.journal.outbox:
                    account.journal.outbox.remove(event)
                    self.clear()

            account.on_change = withhold
        else:
            handler = self._wire.logged_in._service  # type: ignore[attr-defined]
            handler.stream.append(handler.system_event(self._sequencer.now, b"E"))
            self._sequencer.commit()
            handler.stream.subscribers.insert(0, _WithholdsLastMessage(handler.stream))

    @cached_property
    def _layouts(self) -> Mapping[str, Layout]:
        return MessageReader(self._port.protocol, False, self._port.version).sets[0].layouts

    def _field(self, report: Report) -> str:
        return next(name for name in _CODED if name in self._layouts[_LETTERS[report]].fields)

    def _change(self, events: list[AnyEvent]) -> None:
        for event in events:
            if (
                self._next
                and type(event) is self._next[0]
                and event.order is not None
                and event.order.account.port == self._port.name
            ):
                change, self._next = self._next[1], None
                if (connection := self._wire.connection) is not None:
                    unsent = connection._service.stream.messages.tail  # type: ignore[attr-defined]
                    unsent[-1:] = change(unsent[-1])

    def _watch_fix(self, change: Callable[[Fields], bool]) -> None:
        """Lets `change` edit each message as it is queued, until it says that it is done."""
        account = self._account = self._wire.fix_account

        def on_change() -> None:
            if outbox := account.journal.outbox:
                kind, body = outbox[-1]
                pairs = (each.partition(b"=") for each in body.split(b"\x01")[:-1])
                fields = {tag: value for tag, _, value in pairs}
                if change(fields):
                    outbox[-1] = kind, encode(fields.items())
                    self.clear()

        account.on_change = on_change

    def _put_before(self, report: Fields, status: bytes) -> None:
        """Queues a copy of a report, with this status and no fill, before the latest message."""
        account = self._wire.fix_account
        own = {
            tags.EXEC_TYPE: status,
            tags.ORD_STATUS: status,
            _EXEC_ID: next_exec_id(account),
            tags.LAST_SHARES: b"0",
            tags.LAST_PX: b"0",
            tags.LIQUIDITY_FLAG: None,
            tags.TEXT: None,
        }
        account.journal.outbox.insert(-1, (codes.EXECUTION_REPORT, encode((report | own).items())))


def _mark_as_possible_resend(report: Fields) -> bool:
    body = dict(report)
    report.clear()
    report |= {_POSS_RESEND: b"Y", **body}  # it is a field of the header
    return True
