"""Defines the settings for fees and rebates."""

from decimal import Decimal
from typing import Annotated, Final

from pydantic import BeforeValidator

from exchange.core.rulebook import Fees
from exchange.inputs.problems import Table
from exchange.inputs.values import read_number

_FEES: Final = Fees()
_Fee = Annotated[Decimal, BeforeValidator(lambda value: read_number(value, 0, 1))]


class FeeSettings(Table):
    take: _Fee = Decimal(_FEES.take.numerator) / _FEES.take.denominator
    rebate: _Fee = Decimal(_FEES.rebate.numerator) / _FEES.rebate.denominator
