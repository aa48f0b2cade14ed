"""Faults on demand, and warnings of the mistakes that clients make. See docs/faults.md."""
