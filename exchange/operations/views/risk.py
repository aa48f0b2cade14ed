"""The view of each port's and firm's exposure and kill switch."""

from pydantic import BaseModel, Field

from exchange.operations.operator import Operator
from exchange.risk.checks import Checks
from protocols.prices import format_price


class Exposure(BaseModel):
    port: str | None
    firm: str | None
    tripped: bool = Field(description="whether its kill switch is tripped")
    executed: str | None = Field(description="dollars bought plus sold today; null with no table")
    open: str | None = Field(description="dollars in open orders, buys plus sells")
    gross: str | None = Field(description="executed + open")


class Exposures(BaseModel):
    exposures: list[Exposure]


def list_exposures(exchange: Operator) -> Exposures:
    """Lists each port and firm that has a `[[risk]]` table or a tripped kill switch."""
    if exchange.risk.checks:
        exchange.risk.update_day()
    return Exposures(exposures=[_exposure(each) for each in exchange.risk.checks.values()])


def _exposure(checks: Checks) -> Exposure:
    def dollars(value: int) -> str | None:
        return format_price(value) if checks.settings else None

    return Exposure(
        port=checks.name if checks.kind == "port" else None,
        firm=checks.name if checks.kind == "firm" else None,
        tripped=checks.tripped,
        executed=dollars(checks.executed),
        open=dollars(checks.open),
        gross=dollars(checks.executed + checks.open),
    )
