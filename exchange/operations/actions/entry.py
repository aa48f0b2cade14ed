"""The action that enters another party's order."""

from typing import TYPE_CHECKING, Annotated, Any, Final

from pydantic import Field, create_model

from exchange.clients.base import Order
from exchange.clients.terms import read_order as read_terms
from exchange.codes import fields
from exchange.codes.fields import ORDER_FIELDS, Kind
from exchange.core.commands import Enter
from exchange.core.events import Accepted, Rejected
from exchange.core.supervision import OPERATOR
from exchange.core.terms import MAX_SHARES, Side
from exchange.inputs.problems import Table
from exchange.inputs.values import Price, Symbol, name_like, one_of, whole
from exchange.operations.operator import Operator
from exchange.operations.views.books import find_book
from exchange.operations.views.orders import OrderHistory, read_order
from protocols.prices import format_price

_FIRM: Final = "OTHR"
_Count = Annotated[int, whole(0, MAX_SHARES)]
_TYPES: Final[dict[Kind, Any]] = {
    Kind.SHARES: _Count,
    Kind.SECONDS: _Count,
    Kind.SWITCH: bool,
    Kind.YES_OR_NO: bool,
}


def _definition(field: fields.Field) -> Any:
    kind = field.kind
    given = _TYPES.get(kind, str) if isinstance(kind, Kind) else Annotated[kind, one_of(kind)]
    return given | None, Field(None, description=field.help)


class _BareOrder(Table):
    side: Annotated[Side, one_of(Side)]
    shares: Annotated[int, whole(1, MAX_SHARES)]
    symbol: Symbol
    price: Price | None = Field(None, description="the limit")
    firm: Annotated[str, name_like("[A-Za-z]{4}", "four letters", capitals=True)] = _FIRM


if TYPE_CHECKING:  # mypy cannot follow a base class that is made at run time
    _OrderWithTerms = _BareOrder
else:
    _OrderWithTerms = create_model(
        "_OrderWithTerms",
        __base__=_BareOrder,
        **{field.name: _definition(field) for field in ORDER_FIELDS},
    )


class OtherOrder(_OrderWithTerms):
    """Enters another party's order, under the rules for an OUCH port, and returns its history.

    An order that the rules reject is returned too, with the status `rejected`.
    """

    def apply(self, exchange: Operator) -> OrderHistory:
        given = self.model_dump(exclude_none=True)
        if self.price:
            given["price"] = format_price(self.price)
        return enter(exchange, Order(**given))


def enter(exchange: Operator, order: Order) -> OrderHistory:
    side, shares, symbol, limit, terms, firm = read_terms(order)
    symbol, firm = find_book(exchange, symbol).symbol, firm or _FIRM
    events = exchange.operate(
        lambda now: Enter(now, OPERATOR, b"", symbol, side, shares, limit, terms, firm)
    )
    answer = next(
        each
        for each in events
        if isinstance(each, Accepted | Rejected) and each.order.account is OPERATOR
    )
    return read_order(exchange, answer.order.id)
