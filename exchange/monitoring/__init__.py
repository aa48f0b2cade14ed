"""Observes the exchange without changing it: order history, statistics, traffic and warnings."""
