"""Turns each protocol's messages into commands, and the core's events into its messages."""
