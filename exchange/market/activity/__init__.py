"""Simulates away quotes and background traders, repeatably from a seed."""
