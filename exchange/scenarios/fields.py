"""The field types of a scenario. A mirrored run reads the file again with a pivot as context."""

from typing import Annotated, Any, Final

from pydantic import (
    AfterValidator,
    BeforeValidator,
    PlainSerializer,
    ValidationInfo,
)

from exchange.core import terms
from exchange.inputs.values import name_like, one_of, quoted, whole
from protocols.prices import format_price, parse_price

NONE: Final = "none"
_OTHER_SIDE: Final = {terms.Side.BUY: terms.Side.SELL, terms.Side.SELL: terms.Side.BUY}
_WRITE_BOTH: Final = 'remove "mirror" and write both sides out'
_LONGEST_PRICE: Final = 40


def pivot(info: ValidationInfo) -> int:
    """Returns the price around which the run is mirrored, or 0 if it is not."""
    return int(info.context or 0)


def refuse_mirror(what: str, info: ValidationInfo) -> None:
    if pivot(info):
        raise ValueError(f"{what} has no mirror image; {_WRITE_BOTH}")


def listed(*words_for_empty: str) -> BeforeValidator:
    """Reads a list, where a single item needs no brackets and these words mean an empty list."""

    def read(value: object) -> object:
        if isinstance(value, str) and value.lower() in words_for_empty:
            return []
        return value if isinstance(value, list) else [value]

    return BeforeValidator(read)


def show_price(price: int) -> str:
    return format_price(price) if price else NONE


def _read_dollars(value: object) -> int:
    if not isinstance(value, str) or len(value) > _LONGEST_PRICE:
        raise ValueError(f"{quoted(value)} is not a price; write dollars, such as 11.02")
    return parse_price(value)


def _read_price(value: object, info: ValidationInfo) -> int:
    """Reads a price, mirrored if the run is. Whether it is valid is for the exchange to say."""
    price = 0 if str(value).lower() == NONE else _read_dollars(value)
    if price < 0:
        raise ValueError(f"must not be negative, as {quoted(value)} is")
    if not (price and pivot(info)):
        return price
    if price >= 2 * pivot(info):
        raise ValueError(f"{value} has no mirror image above 0; raise the pivot, or {_WRITE_BOTH}")
    return 2 * pivot(info) - price


def _read_offset(value: object, info: ValidationInfo) -> int:
    return -_read_dollars(value) if pivot(info) else _read_dollars(value)


def _mirror_side(side: terms.Side, info: ValidationInfo) -> terms.Side:
    if side not in _OTHER_SIDE:
        refuse_mirror("a short sale", info)
    return _OTHER_SIDE[side] if pivot(info) else side


def _read_text(value: Any) -> Any:
    return " ".join(value.split()) if isinstance(value, str) else value


Price = Annotated[int, BeforeValidator(_read_price), PlainSerializer(show_price)]  # 0 is none
Offset = Annotated[int, BeforeValidator(_read_offset), PlainSerializer(format_price)]
Side = Annotated[terms.Side, one_of(terms.Side), AfterValidator(_mirror_side)]
Count = Annotated[int, whole(0, 2**32 - 1)]
Sentence = Annotated[str, BeforeValidator(_read_text)]
Word = Annotated[str, name_like(r"[!-~]{1,40}", "one word")]
# The name goes on the wire as the order's token, and OUCH has room for 14 characters.
OrderName = Annotated[str, name_like(r"[A-Za-z0-9]{1,14}", "a name of 1 to 14 letters or digits")]
