"""Defines the risk checks of a port or a firm."""

from exchange.inputs.problems import Table


class RiskSettings(Table):
    port: str | None = None
    firm: str | None = None
