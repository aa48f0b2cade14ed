"""The web console. It imports nothing here, since the server needs `tally` without FastAPI."""
