"""Reads an order as a scenario writes it: the fields of `clients.Order`, and a name."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Final, Self

from pydantic import create_model, model_validator

from exchange.clients.base import Order
from exchange.clients.terms import read_order
from exchange.codes.fields import ORDER_FIELDS, Field, Kind
from exchange.inputs.values import Symbol, one_of
from exchange.scenarios.fields import Count, Offset, OrderName, Price, Side, Word
from exchange.scenarios.one_line import Flags, OneLineModel

_TYPES: Final[dict[Kind, Any]] = {
    Kind.SHARES: Count,
    Kind.SECONDS: Count,
    Kind.PRICE: Price,
    Kind.OFFSET: Offset,
    Kind.SWITCH: bool,
    Kind.YES_OR_NO: bool,
    Kind.CODE: Word,
}
_PRICES: Final = ("price", *(field.name for field in ORDER_FIELDS if field.kind is Kind.PRICE))


def _type_of(field: Field) -> Any:
    kind = field.kind
    return _TYPES[kind] if isinstance(kind, Kind) else Annotated[kind, one_of(kind)]


def _words_of(field: Field) -> Flags:
    """Return the bare words that set this term in a one-line step, such as `ioc`."""
    if isinstance(field.kind, Kind):
        return {field.name: (field.name, True)} if _TYPES[field.kind] is bool else {}
    return {field.word.format(each): (field.name, each) for each in field.kind if field.word}


class _BareOrder(OneLineModel):
    name: OrderName | None = None
    side: Side
    shares: Count
    symbol: Symbol | None = None
    price: Price | None = None


if TYPE_CHECKING:  # mypy cannot follow a base class that is made at run time
    _OrderWithTerms = _BareOrder
else:
    _OrderWithTerms = create_model(
        "_OrderWithTerms",
        __base__=_BareOrder,
        **{field.name: (_type_of(field) | None, None) for field in ORDER_FIELDS},
    )


class NewOrder(_OrderWithTerms):
    """Holds an order that a step enters. What is left out, or None, takes `Order`'s default."""

    form = "[NAME] SIDE SHARES [PRICE] ..., as in A buy 100 11.02 post_only"
    slots = ("name", "side", "shares", "price")
    first_is_optional = True
    flags: ClassVar[Flags] = {
        word: meaning for field in ORDER_FIELDS for word, meaning in _words_of(field).items()
    }

    firm: Word | None = None

    def for_client(self, symbol: str) -> Order:
        absent = {key for key in _PRICES if not getattr(self, key)}
        values = self.model_dump(exclude_none=True, exclude={"name", *absent})
        values.setdefault("symbol", symbol)
        return Order(**values)

    @model_validator(mode="after")
    def _check(self) -> Self:
        """Report an order that no protocol could carry as a mistake in the file."""
        read_order(self.for_client(""))
        return self
