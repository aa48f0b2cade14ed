"""The view of each account's positions, fees and profit."""

from decimal import Decimal

from pydantic import BaseModel, Field

from exchange.monitoring.profit import Valuation, prices_for, value
from exchange.operations.operator import Operator


class Position(BaseModel):
    account: str
    port: str
    symbol: str
    shares: int = Field(description="negative if short")
    cash: str = Field(description="dollars received less paid, with dividends, before fees")
    fees: str = Field(description="fees less rebates")
    profit: str = Field(description="cash + shares * mark - fees")
    mark: str | None = Field(description="others' best bid if long, offer if short; null if flat")


class Positions(BaseModel):
    positions: list[Position]


def list_positions(exchange: Operator, account: str | None = None) -> Positions:
    """Lists a position for each account and symbol that has traded, with its fees and profit."""
    rows = [
        {"account": name, "port": port, "symbol": symbol}
        | valuation(exchange, port, name, symbol).as_text()
        for port, name in sorted(exchange.positions.accounts, key=lambda key: key[::-1])
        if not account or name.upper() == account.upper()
        for symbol in sorted(exchange.positions.accounts[port, name])
    ]
    return Positions.model_validate({"positions": rows})


def valuation(exchange: Operator, port: str, account: str, symbol: str) -> Valuation:
    positions = exchange.positions
    prices = prices_for(exchange.sequencer.engine.books[symbol], (port, account))
    position = positions.accounts[port, account][symbol]
    return value(position, positions.actions_of(symbol), exchange.settings.fees, prices)


def total_profit(exchange: Operator, port: str, account: str) -> Decimal:
    symbols = exchange.positions.accounts[port, account]
    return sum((valuation(exchange, port, account, each).profit for each in symbols), Decimal(0))
