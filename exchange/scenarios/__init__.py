"""Scenario files, which docs/scenarios.md describes: reading them, running them, reporting."""
