"""FLITE as Nasdaq publishes it: OUCH's features in FIX 4.2 tags."""

from exchange.gateways.fix.flite.gateway import FliteFixGateway

__all__ = ["FliteFixGateway"]
