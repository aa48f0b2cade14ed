"""The background market that bots trade in, simulated or replayed. See docs/market.md."""
