"""Logs on and resumes, for the clients of INET FIX and FLITE."""

from typing import Final

from exchange.clients.base import Client, Report
from exchange.clients.fix_reports import Request, Requests
from exchange.clients.fix_session import FixConnection
from exchange.codes.writing import encode_text
from protocols.fix import Fields, codes, tags
from protocols.fix.message import encode

# A Cancel Request must have these tags, even for an order that this client did not enter.
UNKNOWN_ORDER: Final = {tags.SYMBOL: b"[N/A]", tags.SIDE: b"1", tags.ORDER_QTY: b"0"}


class TagValueClient(Client):
    """Provides the base of the FIX clients.

    A report's `fields` are by tag number, as text. Its `dead` is never set.
    """

    def __init__(self, connection: FixConnection, requests: Requests) -> None:
        self._connection = connection
        self._requests = requests

    async def receive(self) -> Report:
        return await self._connection.receive()

    async def close(self) -> None:
        await self._connection.close()

    def _order(self, token: str) -> Request:
        unknown = Request(codes.NEW_ORDER, encode_text(token, "token"), token, UNKNOWN_ORDER)
        return self._requests.latest(token) or unknown

    def _on_wire(self, request: Request) -> Fields:
        return request.fields

    async def _send(self, request: Request) -> None:
        previous = request.previous.cl_ord_id if request.previous else None
        ids = (tags.CL_ORD_ID, request.cl_ord_id), (tags.ORIG_CL_ORD_ID, previous)
        number = self._connection.session.journal.next_out
        self._connection.send(request.kind, encode([*ids, *self._on_wire(request).items()]))
        self._requests.add(request, number)
        await self._connection.drain()
