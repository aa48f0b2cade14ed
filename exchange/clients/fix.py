"""An INET FIX client."""

from collections.abc import Callable
from secrets import token_hex
from time import time_ns
from typing import Self

from exchange.clients.base import NotEncodableError, Order
from exchange.clients.fix_base import UNKNOWN_ORDER, TagValueClient
from exchange.clients.fix_orders import order_fields
from exchange.clients.fix_reports import Request, Requests
from exchange.clients.fix_session import FixConnection, Logon
from exchange.clients.terms import read_count
from exchange.codes.writing import encode_text
from protocols.fix import codes, tags


class FixClient(TagValueClient):
    def __init__(
        self, connection: FixConnection, requests: Requests, now: Callable[[], int]
    ) -> None:
        super().__init__(connection, requests)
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
        requests = resume._requests if resume else Requests()
        logon = Logon(username, password, reset, heartbeat_s, comp_id, begin_string)
        previous = resume._connection if resume else None
        connection = await FixConnection.log_on(host, port, logon, requests.read, previous)
        return cls(connection, requests, now)

    async def enter(self, token: str, order: Order) -> None:
        fields = order_fields(order, self._now)
        await self._send(Request(codes.NEW_ORDER, encode_text(token, "token"), token, fields))

    async def cancel(self, token: str, shares: int = 0) -> None:
        """Cancels or reduces an order.

        A reduction is a Cancel/Replace Request, answered by a report of kind `replaced`.
        """
        order, request_id = self._order(token), f"C{token_hex(8)}".encode()
        if read_count(shares, "shares") <= order.executed:
            fields = {tag: order.fields[tag] for tag in UNKNOWN_ORDER}
            await self._send(Request(codes.CANCEL_REQUEST, request_id, token, fields, order))
        elif order.fields is UNKNOWN_ORDER:
            raise NotEncodableError(f"a reduction restates the order, and {token!a} is not ours")
        elif shares < int(order.fields[tags.ORDER_QTY]):
            fields = order.fields | {tags.ORDER_QTY: b"%d" % shares}
            await self._send(Request(codes.REPLACE_REQUEST, request_id, token, fields, order))

    async def replace(self, token: str, new_token: str, order: Order) -> None:
        request_id, fields = encode_text(new_token, "new_token"), order_fields(order, self._now)
        previous = self._order(token)
        await self._send(Request(codes.REPLACE_REQUEST, request_id, new_token, fields, previous))
