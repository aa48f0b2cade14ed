"""Injects faults on demand, to test how clients recover. See docs/faults.md."""
