"""Seeded away quotes and background traders."""
