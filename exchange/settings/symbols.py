"""Defines a listed symbol's settings."""

from typing import Annotated, Self

from pydantic import BeforeValidator, field_validator, model_validator

from exchange.core.rulebook import EDITIONS, Edition, Security
from exchange.core.terms import ROUND_LOTS
from exchange.inputs.problems import KeyedError, Table
from exchange.inputs.values import Price, Symbol, read_choice, whole
from exchange.settings.market import Activity, number


def _read_round_lot(value: object) -> int:
    return int(read_choice(value, [str(lot) for lot in ROUND_LOTS]))


class SymbolSettings(Table):
    symbol: Symbol
    previous_close: Price | None = None
    tier: Annotated[int, whole(1, 2)] = 1
    tick_pilot_group: Annotated[int, whole(1, 3)] | None = None
    activity: Activity = "none"
    round_lot: Annotated[int, BeforeValidator(_read_round_lot)] | None = None
    exchange_traded_product: bool = False
    # The underlying price. Sizes are in percent, and rates are for one day's Market Hours.
    volatility: Annotated[float, number(0, 100)] = 2.0
    drift: Annotated[float, number(-100, 100)] = 0.0
    pull: Annotated[float, number(0, 100)] = 0.0
    jumps: Annotated[float, number(0, 100)] = 0.0
    jump_size: Annotated[float, number(0, 100)] = 1.0
    overnight_gap: Annotated[float, number(0, 100)] = 1.0
    price_impact: bool = True

    def security(
        self, edition: Edition = EDITIONS["2019"], recorded_lot: int | None = None
    ) -> Security:
        close, group = self.previous_close or 0, self.tick_pilot_group or 0
        lot = self.round_lot or recorded_lot or edition.round_lot(close)
        return Security(self.symbol, close, self.tier, group, lot, self.exchange_traded_product)

    @field_validator("tick_pilot_group", mode="before")
    @classmethod
    def _read_none(cls, value: object) -> object:
        return None if str(value).strip().lower() == "none" else value

    @model_validator(mode="after")
    def _anchor_activity(self) -> Self:
        if self.activity != "none" and self.previous_close is None:
            raise KeyedError(("previous_close",), "is missing; an active symbol trades about it")
        return self
