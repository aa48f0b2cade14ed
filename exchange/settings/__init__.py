"""Defines and loads an exchange's settings, which docs/settings.md describes."""

from exchange.settings.faults import Fault
from exchange.settings.models import Settings
from exchange.settings.ports import PortSettings
from exchange.settings.symbols import SymbolSettings

__all__ = ["Fault", "PortSettings", "Settings", "SymbolSettings"]
