"""Recorded days, read as they are played."""
