"""Loads the `openbell_pytest` plugin for `pytest -p exchange.pytest_plugin`."""

import pytest

import openbell_pytest
from openbell_pytest import openbell, openbell_settings, pytest_addoption

__all__ = ["openbell", "openbell_settings", "pytest_addoption"]


def pytest_configure(config: pytest.Config) -> None:
    # The entry point has been loaded by now, unless it is turned off. The hooks must run once.
    if not config.pluginmanager.is_registered(openbell_pytest):
        config.pluginmanager.register(openbell_pytest)
