"""An OUCH 5.0 client. A token travels as the ClOrdID, and the client picks each UserRefNum."""

from dataclasses import dataclass, field
from functools import partial
from typing import Final, Self

from exchange.clients.base import ClientError, NotEncodableError, Order, Report, ReportKind
from exchange.clients.fixed_width import FixedWidthClient
from exchange.clients.soup import SoupClient
from exchange.clients.terms import ExactOrder, read_choice, read_order, to_dollars
from exchange.codes.ouch50 import DEFAULTS, NAME, write_terms
from exchange.codes.writing import CAPACITY, SIDE_CODES
from exchange.core.terms import Side
from protocols import ouch50
from protocols.layout import Layout, LayoutError, Values

_ENTER_ONLY: Final = ("symbol", "capacity", "cross_type", "firm")
_KINDS: Final = {
    "S": ReportKind.SYSTEM_EVENT,
    "A": ReportKind.ACCEPTED,
    "U": ReportKind.REPLACED,
    "C": ReportKind.CANCELED,
    "D": ReportKind.CANCELED,
    "E": ReportKind.EXECUTED,
    "B": ReportKind.BROKEN,
    "J": ReportKind.REJECTED,
    "P": ReportKind.CANCEL_PENDING,
    "I": ReportKind.CANCEL_REJECTED,
    "T": ReportKind.PRIORITY_UPDATED,
    "M": ReportKind.MODIFIED,
    "R": ReportKind.RESTATED,
}


@dataclass(slots=True)
class _Numbering:
    """Tracks the numbers of a session's orders on channel 0."""

    session: str
    next_number: int
    numbers: dict[str, int] = field(default_factory=dict)
    tokens: dict[int, str] = field(default_factory=dict)
    spent: set[str] = field(default_factory=set)  # a replace's token is not, until it is answered
    replaces: dict[str, Values] = field(default_factory=dict)  # those that are unanswered
    orders: dict[int, Values] = field(default_factory=dict)
    leaves: dict[int, int] = field(default_factory=dict)  # of the open orders

    def number_for(self, token: str) -> int:
        """Returns the UserRefNum for a token.

        A spent token keeps its number, so that the exchange ignores a resend.
        """
        return self.numbers[token] if token in self.spent else self.next_number

    def record_order(self, token: str, number: int, order: Values) -> None:
        self.numbers[token], self.tokens[number] = number, token
        self.orders[number] = order | self.orders.get(number, {})
        self.next_number = max(self.next_number, number + 1)

    def record_leaves(self, number: int, message: Values) -> None:
        leaves = self.leaves.pop(number, 0)
        self.leaves.pop(message.get("orig_user_ref_num", -1), None)
        if message["type"] in "AUM":
            leaves = 0 if message.get("order_state") == "D" else message["quantity"]
        elif message["type"] in "CDE":
            leaves -= message.get("decrement_shares") or message["quantity"]
        if leaves > 0:
            self.leaves[number] = leaves

    def carry_over(self, earlier: "_Numbering") -> None:
        """Takes over an ended session's open orders, whose numbers the exchange still holds."""
        for number, leaves in earlier.leaves.items():
            if number < self.next_number:
                self.record_order(earlier.tokens[number], number, earlier.orders.get(number, {}))
                self.leaves[number] = leaves


class Ouch50Client(FixedWidthClient):
    def __init__(self, soup: SoupClient, numbering: _Numbering, follow_midpoint: bool) -> None:
        super().__init__(soup, ouch50.OUTBOUND)
        self._numbering = numbering
        self._follow_midpoint = follow_midpoint

    @classmethod
    async def connect(
        cls,
        host: str,
        port: int,
        username: str,
        password: str = "",
        *,
        session: str = "",
        sequence: int = 1,
        resume: "Ouch50Client | None" = None,
        follow_midpoint: bool = False,
    ) -> Self:
        """Log in and replay from message `sequence`; 0 asks for new messages only.

        `resume` is a closed client whose tokens to take over: of an ended session, the open ones.
        """
        log_in = partial(SoupClient.connect, host, port, username, password, session=session)
        soup = await log_in(sequence=0)
        try:
            first, number = soup.next_sequence, await _ask_next_number(soup)
        except BaseException:
            await soup.close()
            raise
        # In a replay, no Account Query Response can be told from an earlier client's. So the query
        # has a login of its own, unless there is nothing to replay and nothing was passed over.
        if (sequence or first) < first or soup.next_sequence > first + 1:
            await soup.close()
            soup = await log_in(sequence=sequence or first)
        same = resume is not None and resume._numbering.session == soup.session
        numbering = resume._numbering if resume and same else _Numbering(soup.session, number)
        numbering.next_number = max(numbering.next_number, number)
        if resume and not same:
            numbering.carry_over(resume._numbering)
        return cls(soup, numbering, follow_midpoint)

    async def enter(self, token: str, order: Order) -> None:
        fields = order_fields(read_order(order), self._follow_midpoint)
        number = self._numbering.number_for(token)
        message = _encode(ouch50.ENTER_ORDER, user_ref_num=number, cl_ord_id=token, **fields)
        self._numbering.record_order(token, number, fields)
        self._numbering.spent.add(token)
        await self._soup.send(message)

    async def replace(self, token: str, new_token: str, order: Order) -> None:
        """Replaces an order. Symbol, firm and cross carry over from the order that is replaced."""
        numbering, asked = self._numbering, order_fields(read_order(order), self._follow_midpoint)
        original, number = self._number_of(token), numbering.number_for(new_token)
        old = numbering.orders.get(original, asked | DEFAULTS)
        _check_unchanged(old, asked)
        # An option that a replace leaves out would stay as it was.
        fields = {name: asked[name] for name in asked if name not in _ENTER_ONLY}
        fields |= {name: DEFAULTS[name] for name in DEFAULTS if name in old and name not in asked}
        request = fields | {"orig_user_ref_num": original, "cl_ord_id": new_token}
        if numbering.replaces.get(new_token) == request:
            number = numbering.numbers[new_token]  # a new one would pass the later resends' numbers
        message = _encode(ouch50.REPLACE_ORDER, user_ref_num=number, **request)
        numbering.replaces[new_token] = request
        numbering.record_order(new_token, number, old | fields)
        await self._soup.send(message)

    async def cancel(self, token: str, shares: int = 0) -> None:
        await self._send(ouch50.CANCEL_ORDER, user_ref_num=self._number_of(token), quantity=shares)

    async def modify(self, token: str, side: Side | str, shares: int) -> None:
        number, code = self._number_of(token), SIDE_CODES[read_choice(Side, side, "side")]
        await self._send(ouch50.MODIFY_ORDER, user_ref_num=number, side=code, quantity=shares)

    async def receive(self) -> Report:
        """Returns the next report.

        Responses to queries, mass cancels and the like are about no order, and are skipped.
        """
        while (values := await _read(self._soup))["type"] not in _KINDS:
            pass
        return _report(values, self._token_of(values))

    def _number_of(self, token: str) -> int:
        if token in self._numbering.numbers:
            return self._numbering.numbers[token]
        raise NotEncodableError(f"this client has seen no order with token {token!a}")

    def _token_of(self, values: Values) -> str | None:
        """Returns the token that a message is about.

        An order with no ClOrdID, or whose accept was not seen, goes by its UserRefNum.
        """
        numbering, number = self._numbering, values.get("user_ref_num")
        if number is None:
            return None
        token: str = values.get("cl_ord_id") or str(number)
        if values.get("user_ref_idx"):
            return token
        if values["type"] in "AUJ":
            old = numbering.orders.pop(values.get("orig_user_ref_num", -1), {})
            numbering.record_order(token, number, old | values)
            numbering.spent.add(token)
            numbering.replaces.pop(token, None)
        if number in numbering.tokens:
            numbering.record_leaves(number, values)
        return numbering.tokens.get(number, token)


async def _ask_next_number(soup: SoupClient) -> int:
    await soup.send(ouch50.ACCOUNT_QUERY.encode())
    while "next_user_ref_num" not in (values := await _read(soup)) or values.get("user_ref_idx"):
        pass
    return int(values["next_user_ref_num"])


async def _read(soup: SoupClient) -> Values:
    try:
        return ouch50.OUTBOUND.decode(await soup.receive())[1]
    except LayoutError as error:
        raise ClientError(f"cannot read the exchange's message: {error}") from error


def _encode(layout: Layout, /, **values: object) -> bytes:
    try:
        return layout.encode(**values)
    except LayoutError as error:
        raise NotEncodableError(str(error)) from None


def _check_unchanged(old: Values, asked: Values) -> None:
    both = [name for name in _ENTER_ONLY if name in asked and name in old and name != "capacity"]
    changed: list[str] = [name for name in both if asked[name] != old[name]]
    if (old["side"] == "B") != (asked["side"] == "B"):
        changed.append("side")
    if changed:
        raise NotEncodableError(f"{NAME} cannot change {', '.join(changed)} in a replace")


def _report(values: Values, token: str | None) -> Report:
    def first(*names: str) -> int | None:
        return next((values[name] for name in names if name in values), None)

    price = first("price", "execution_price", "display_price")
    code = values.get("reason") or values.get("liquidity_flag") or values.get("event_code")
    return Report(
        _KINDS[values["type"]],
        token=token,
        shares=first("quantity", "decrement_shares", "display_quantity"),
        price=None if not price or price in ouch50.MARKET_PRICES else to_dollars(price),
        order_id=first("order_reference_number", "secondary_ord_ref_num"),
        code=None if code is None else str(code),
        dead=values.get("order_state") == "D",
        fields=values,
    )


def order_fields(order: ExactOrder, follow_midpoint: bool) -> Values:
    """Returns the fields of Enter Order, less its UserRefNum and ClOrdID."""
    return {
        "side": SIDE_CODES[order.side],
        "quantity": order.shares,
        "symbol": order.symbol,
        "capacity": CAPACITY,
        **({"firm": order.firm} if order.firm else {}),
        **write_terms(order.terms, order.limit, follow_midpoint),
    }
