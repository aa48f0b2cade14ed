"""Rules that come from outside the order types, and that the order types ask."""
