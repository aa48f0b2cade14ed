"""An INET FIX client."""

from collections import deque
from collections.abc import Callable
from secrets import token_hex
from time import time_ns
from typing import Final, Self

from exchange.clients.base import Client, NotEncodableError, Order, Report
from exchange.clients.fix_orders import encode_text, order_fields
from exchange.clients.fix_reports import Request, Requests
from exchange.clients.fix_session import FixConnection
from exchange.clients.terms import read_count
from protocols.fix import Journal, codes, tags
from protocols.fix.message import encode

# A Cancel Request must have these tags, even for an order that this client did not enter.
_UNKNOWN_ORDER: Final = {tags.SYMBOL: b"[N/A]", tags.SIDE: b"1", tags.ORDER_QTY: b"0"}


class FixClient(Client):
    """A report's `fields` are by tag number, as text. Its `dead` is never set."""

    def __init__(
        self, connection: FixConnection, requests: Requests, now: Callable[[], int]
    ) -> None:
        self._connection = connection
        self._requests = requests
        self._now = now

    @classmethod
    async def connect(
        cls,
        host: str,
        port: int,
        username: str,
        password: str = "",
        *,
        reset: bool = True,
        heartbeat_s: int = 30,
        begin_string: str = "FIX.4.2",
        comp_id: str = "INET",
        now: Callable[[], int] = time_ns,
        resume: "FixClient | None" = None,
    ) -> Self:
        """Log on as SenderCompID `username`.

        `now` gives exchange time, in nanoseconds since the Unix epoch, for a timed order's
        ExpireTime. `resume` is a closed client to take over from: its orders, its unread reports
        and, with `reset=False`, its sequence numbers, unless it was logged out for the day.
        """
        if begin_string.encode() not in codes.BEGIN_STRINGS:
            raise NotEncodableError(f"begin_string {begin_string!a} is not FIX.4.0, 4.1 or 4.2")
        requests = resume._requests if resume else Requests()
        connection = FixConnection(requests.read, resume._connection.reports if resume else deque())
        connection.session.log_on(
            resume._journal_to_resume() if resume and not reset else Journal(),
            begin_string.encode(),
            encode_text(username, "username"),
            encode_text(comp_id, "comp_id"),
            heartbeat_s=read_count(heartbeat_s, "heartbeat_s"),
            reset=reset,
            password=encode_text(password, "password") if password else b"",
        )
        await connection.open(host, port)
        return cls(connection, requests, now)

    async def enter(self, token: str, order: Order) -> None:
        fields = order_fields(order, self._now)
        await self._send(Request(codes.NEW_ORDER, encode_text(token, "token"), token, fields))

    async def cancel(self, token: str, shares: int = 0) -> None:
        """A reduction is a Cancel/Replace Request, answered by a report of kind `replaced`."""
        order, request_id = self._order(token), f"C{token_hex(8)}".encode()
        if read_count(shares, "shares") <= order.executed:
            fields = {tag: order.fields[tag] for tag in _UNKNOWN_ORDER}
            await self._send(Request(codes.CANCEL_REQUEST, request_id, token, fields, order))
        elif order.fields is _UNKNOWN_ORDER:
            raise NotEncodableError(f"a reduction restates the order, and {token!a} is not ours")
        elif shares < int(order.fields[tags.ORDER_QTY]):
            fields = order.fields | {tags.ORDER_QTY: b"%d" % shares}
            await self._send(Request(codes.REPLACE_REQUEST, request_id, token, fields, order))

    async def replace(self, token: str, new_token: str, order: Order) -> None:
        request_id, fields = encode_text(new_token, "new_token"), order_fields(order, self._now)
        previous = self._order(token)
        await self._send(Request(codes.REPLACE_REQUEST, request_id, new_token, fields, previous))

    async def receive(self) -> Report:
        return await self._connection.receive()

    async def close(self) -> None:
        await self._connection.close()

    def _journal_to_resume(self) -> Journal:
        session = self._connection.session
        return Journal() if session.logout_text == codes.END_OF_DAY.encode() else session.journal

    def _order(self, token: str) -> Request:
        cl_ord_id = encode_text(token, "token")
        unknown = Request(codes.NEW_ORDER, cl_ord_id, token, _UNKNOWN_ORDER)
        return self._requests.latest(token) or unknown

    async def _send(self, request: Request) -> None:
        previous = request.previous.cl_ord_id if request.previous else None
        ids = (tags.CL_ORD_ID, request.cl_ord_id), (tags.ORIG_CL_ORD_ID, previous)
        number = self._connection.session.journal.next_out
        self._connection.send(request.kind, encode([*ids, *request.fields.items()]))
        self._requests.add(request, number)
        await self._connection.drain()
