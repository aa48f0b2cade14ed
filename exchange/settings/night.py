"""Defines the settings of the Night Session."""

from exchange.inputs.problems import Table


class NightSettings(Table):
    enabled: bool = False
