"""Defines the settings for fees and rebates."""

from decimal import Decimal
from typing import Annotated, Final

from pydantic import BeforeValidator, Field

from exchange.core.events import Liquidity
from exchange.core.rulebook import Fees
from exchange.inputs.problems import Table
from exchange.inputs.values import one_of, read_number

_FEES: Final = Fees()
_Fee = Annotated[Decimal, BeforeValidator(lambda value: read_number(value, 0, 1))]
_Rate = Annotated[Decimal, BeforeValidator(lambda value: read_number(value, -1, 1))]
_Flag = Annotated[str, one_of(Liquidity)]

# Dollars a share, at the base tier for Nasdaq-listed symbols: Equity 7, section 118.
PER_SHARE: Final = {
    "removed": Decimal("0.0030"),
    "added": Decimal("-0.0013"),
    "added_non_displayed": Decimal(0),
    "added_midpoint": Decimal("-0.0010"),
    "supplemental": Decimal(0),
    "opening_cross": Decimal("0.0015"),
    "opening_imbalance_only": Decimal("0.0011"),
    "closing_cross": Decimal("0.0016"),
    "closing_imbalance_only": Decimal("0.0011"),
    "halt_cross": Decimal("0.0010"),
    "ipo_cross": Decimal("0.0010"),
}


class FeeSettings(Table):
    take: _Fee = Decimal(_FEES.take.numerator) / _FEES.take.denominator
    rebate: _Fee = Decimal(_FEES.rebate.numerator) / _FEES.rebate.denominator
    per_share: dict[_Flag, _Rate] = Field(default={})  # laid over PER_SHARE

    def for_a_share(self, flag: str) -> Decimal:
        """Returns the fee for a share at $1 or more. A rebate is negative.

        A flag with no row takes that of the flag that its name extends, as `routed_bx` does
        `routed`. With none it pays as `removed`, so that a missing row flatters no profit.
        """
        name = str(flag)
        while name:
            if (rate := self.per_share.get(name, PER_SHARE.get(name))) is not None:
                return rate
            name = name.rpartition("_")[0]
        return self.for_a_share(Liquidity.REMOVED)

    def under_a_dollar(self, flag: str) -> Decimal:
        """Returns the fee for a fill under $1, as a fraction of its value."""
        adds = flag.startswith(Liquidity.ADDED) or flag == Liquidity.SUPPLEMENTAL
        return -self.rebate if adds else self.take

    def __hash__(self) -> int:
        return hash((self.take, self.rebate, frozenset(self.per_share.items())))
