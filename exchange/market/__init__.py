"""The market that bots trade in: simulated, or replayed. docs/market.md describes it."""
