"""A client of FLITE in its published, tag-value form."""

from secrets import token_hex
from typing import Final, Self

from exchange.clients.base import NotEncodableError, Order, ReportKind
from exchange.clients.fix_base import UNKNOWN_ORDER, TagValueClient
from exchange.clients.fix_orders import order_body
from exchange.clients.fix_reports import Request
from exchange.clients.fix_session import FixConnection, Logon
from exchange.clients.flite_fix_reports import FliteRequests
from exchange.clients.terms import read_choice, read_count, read_order
from exchange.codes import flite_fix
from exchange.codes.fix import SIDE_CODES
from exchange.codes.writing import encode_text
from exchange.core.terms import Side
from protocols.fix import Fields, codes, tags

_ENTER_ONLY: Final = (tags.CAPACITY, tags.CROSS_TRADE_FLAG, tags.CLIENT_ID)
_UNCHANGEABLE: Final = {
    tags.SYMBOL: "symbol",
    tags.CLIENT_ID: "firm",
    tags.CROSS_TRADE_FLAG: "cross",
}


class FliteFixClient(TagValueClient):
    """Enters orders on a `flite-fix` port.

    A reduction, a modify and Trade Now are each a Replace Order under an ID of our own.
    """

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
        comp_id: str = "INET",
        resume: "FliteFixClient | None" = None,
    ) -> Self:
        """Log on as SenderCompID `username`. `resume` is as for `FixClient`."""
        requests = resume._requests if resume else FliteRequests()
        logon = Logon(username, password, reset, heartbeat_s, comp_id)
        previous = resume._connection if resume else None
        return cls(await FixConnection.log_on(host, port, logon, requests.read, previous), requests)

    async def enter(self, token: str, order: Order) -> None:
        await self._send(Request(codes.NEW_ORDER, _read_token(token), token, _order_fields(order)))

    async def cancel(self, token: str, shares: int = 0) -> None:
        order = self._order(token)
        if read_count(shares, "shares") <= order.executed:
            fields = {tag: order.fields[tag] for tag in (tags.SIDE, tags.SYMBOL)}
            await self._send(Request(codes.CANCEL_REQUEST, b"", token, fields, order))
        elif shares < int(self._ours(token).fields[tags.ORDER_QTY]):
            await self._amend(token, {tags.ORDER_QTY: b"%d" % shares}, ReportKind.CANCELED)

    async def replace(self, token: str, new_token: str, order: Order) -> None:
        """Replaces an order. Symbol, firm and cross carry over from the order that is replaced."""
        previous, fields = self._order(token), _order_fields(order)
        if previous.fields is not UNKNOWN_ORDER:
            fields = _replacement(previous.fields, fields)
        new_id = _read_token(new_token)
        await self._send(Request(codes.REPLACE_REQUEST, new_id, new_token, fields, previous))

    async def modify(self, token: str, side: Side | str, shares: int) -> None:
        changes = {
            tags.SIDE: SIDE_CODES[read_choice(Side, side, "side")].encode(),
            tags.ORDER_QTY: b"%d" % read_count(shares, "shares"),
        }
        await self._amend(token, changes, ReportKind.MODIFIED)

    async def trade_now(self, token: str) -> None:
        """Requests Trade Now for the order. The only answer is its fills."""
        await self._amend(token, {tags.EXEC_INST: flite_fix.TRADE_NOW}, ReportKind.TRADE_NOW)

    async def _amend(self, token: str, changes: Fields, answer: ReportKind) -> None:
        order, new_id = self._ours(token), f"C{token_hex(6)}".encode()
        fields = order.fields | changes
        await self._send(Request(codes.REPLACE_REQUEST, new_id, token, fields, order, answer))

    def _ours(self, token: str) -> Request:
        order = self._order(token)
        if order.fields is UNKNOWN_ORDER:
            raise NotEncodableError(f"this change restates the order, and {token!a} is not ours")
        return order

    def _on_wire(self, request: Request) -> Fields:
        if request.kind == codes.NEW_ORDER:
            return request.fields
        return {tag: value for tag, value in request.fields.items() if tag not in _ENTER_ONLY}


def _read_token(token: str) -> bytes:
    text, most = encode_text(token, "token"), flite_fix.MAX_TOKEN_SIZE
    if len(text) > most or not text.isalnum():
        raise NotEncodableError(f"token {token!a} is not 1 to {most} letters or digits")
    return text


def _replacement(old: Fields, new: Fields) -> Fields:
    """Returns the tags of a Replace Order.

    FLITE keeps the order's value of a tag that is left out.
    """
    kept = old | new
    if changed := [name for tag, name in _UNCHANGEABLE.items() if kept.get(tag) != old.get(tag)]:
        raise NotEncodableError(f"FLITE cannot change {', '.join(changed)} in a replace")
    if tags.EXEC_INST in old and tags.EXEC_INST not in new:
        raise NotEncodableError("FLITE cannot take the sweep off an order; cancel and enter anew")
    fields = {tag: old[tag] for tag in _ENTER_ONLY if tag in old} | new
    return {tags.MIN_QTY: b"0"} | fields if tags.MIN_QTY in old else fields


def _order_fields(order: Order) -> Fields:
    """Returns the body of an Enter Order, less the ID."""
    exact = read_order(order)
    return order_body(exact, flite_fix.write_terms(exact.terms, exact.limit))
