"""Replays recorded market data, reading the files as it goes."""

from exchange.core import operations, recorded

operations.ACTIONS.update(recorded.ACTIONS)
