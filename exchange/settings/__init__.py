"""Defines and loads an exchange's settings, which docs/settings.md describes."""

from exchange.settings.faults import Fault
from exchange.settings.models import Settings, SymbolSettings
from exchange.settings.ports import PortSettings

__all__ = ["Fault", "PortSettings", "Settings", "SymbolSettings"]
