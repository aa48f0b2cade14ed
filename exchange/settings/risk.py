"""Defines the `[[risk]]` tables, which docs/risk.md describes."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from exchange.inputs.problems import KeyedError, Table, suggest
from exchange.inputs.values import Price, Symbol, name_like, quoted, read_number, whole
from exchange.settings.ports import PortSettings

_Name = Annotated[str, name_like(r"[\w.-]{1,40}", "a port's name")]
_Firm = Annotated[str, name_like(r"[A-Za-z]{4}", "an MPID of 4 letters", capitals=True)]
_Count = Annotated[int, whole(1, 1_000_000)]
_Dollars = Annotated[Decimal, BeforeValidator(lambda it: read_number(it, Decimal("0.01"), 10**13))]
_Percent = Annotated[Decimal, BeforeValidator(lambda it: read_number(it, Decimal("0.01"), 1000))]
_Symbols = Annotated[
    tuple[Symbol, ...], BeforeValidator(lambda it: [it] if isinstance(it, str) else it)
]


class PortOrFirm(Table):
    """Names one port or one firm."""

    port: _Name | None = Field(default=None, description="a port's name; give this or firm")
    firm: _Firm | None = Field(default=None, description="an MPID, on every port")

    def port_among(self, ports: Sequence[PortSettings]) -> str | None:
        """Return the port's name as the settings spell it. Raises KeyedError if there is none."""
        if self.port is None:
            return None
        names = {each.name.lower(): each.name for each in ports if each.takes_orders}
        if self.port.lower() not in names:
            fix = suggest(self.port, names.values()) if names else "add it"
            raise KeyedError(("port",), f"no port {quoted(self.port)} takes orders; {fix}")
        return names[self.port.lower()]

    @model_validator(mode="after")
    def _name_one(self) -> Self:
        if (self.port is None) == (self.firm is None):
            raise ValueError("give either a port or a firm")
        return self


class RiskSettings(PortOrFirm):
    max_shares: _Count | None = None
    max_order_value: _Dollars | None = None
    fat_finger_percent: _Percent | None = None
    fat_finger_dollars: Price | None = None
    restricted: _Symbols = ()
    short_sale_restricted: _Symbols = ()
    messages_per_second: _Count | None = None
    symbol_messages_per_second: _Count | None = None
    max_executed_exposure: _Dollars | None = None
    max_open_exposure: _Dollars | None = None
    max_gross_exposure: _Dollars | None = None
    kill_switch: _Dollars | None = None


def check_risk_tables(tables: Sequence[RiskSettings], ports: Sequence[PortSettings]) -> None:
    """Raise KeyedError if a table names no order port, or the same port or firm as another."""
    firsts: dict[tuple[str | None, str | None], int] = {}
    for index, table in enumerate(tables):
        try:
            port = table.port_among(ports)
        except KeyedError as error:
            raise KeyedError(("risk", index, *error.key), str(error)) from None
        if (first := firsts.setdefault((port, table.firm), index)) != index:
            why = f"{port or table.firm} already has risk[{first + 1}]; join the two tables"
            raise KeyedError(("risk", index, "port" if port else "firm"), why)
