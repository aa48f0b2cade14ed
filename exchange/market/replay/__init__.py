"""Replays recorded market data, reading the files as it goes."""
