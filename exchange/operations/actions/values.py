"""The field types of operator actions."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Final

from pydantic import BeforeValidator, PlainSerializer, WithJsonSchema

from exchange.core.reasons import BreakCause
from exchange.core.regulation.ipo import WIDEST_BAND
from exchange.inputs.values import MAX_JUMP_S, one_of, quoted, read_number, read_price, whole
from protocols.prices import format_price

# Nasdaq's trading action reasons, less those of pauses and circuit breakers, which set their own.
HALT_CODES: Final = ("T1", "T2", "T6", "T8", "T12", "H4", "H9", "H10", "H11", "O1", "M1", "M2")
MAX_QUOTING_S: Final = 3600
_SPLIT: Final = re.compile(r"(\d{1,6}(?:\.\d{1,6})?)(?: ?(?::|/|-?for-?) ?(\d{1,6}))?", re.ASCII)


def _read_split(value: object) -> Fraction:
    match = _SPLIT.fullmatch(str(value).strip().lower())
    if not (match and Fraction(match[1]) and int(match[2] or 1)):
        raise ValueError(f'must be new shares for old ones, such as "3:2", not {quoted(value)}')
    return Fraction(match[1]) / int(match[2] or 1)


def _read_ipo_band(value: object) -> int:
    band = read_price(value) if read_number(value, 0, 1) else 0
    if band > WIDEST_BAND:
        raise ValueError(f"must be from 0 to {format_price(WIDEST_BAND)}, not {quoted(value)}")
    return band


IpoBand = Annotated[
    int,
    BeforeValidator(_read_ipo_band),
    PlainSerializer(format_price),
    WithJsonSchema({"type": "string", "format": "decimal"}),
]
Split = Annotated[
    Fraction,
    BeforeValidator(_read_split),
    PlainSerializer(lambda split: f"{split.numerator}:{split.denominator}"),
    WithJsonSchema({"type": "string"}),
]
HaltCode = Annotated[str, one_of(HALT_CODES)]
Limit = Annotated[str, one_of(("up", "down"))]
Level = Annotated[int, whole(1, 3)]
Cause = Annotated[BreakCause, one_of(BreakCause), WithJsonSchema({"enum": list(BreakCause)})]
QuotingSeconds = Annotated[
    Decimal,
    BeforeValidator(lambda value: read_number(value, 0, MAX_QUOTING_S)),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": MAX_QUOTING_S}),
]
JumpSeconds = Annotated[
    Decimal,
    BeforeValidator(lambda value: read_number(value, 0, MAX_JUMP_S)),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": MAX_JUMP_S}),
]
Size = Annotated[int, whole(0, 999_999_999)]
