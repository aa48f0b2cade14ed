"""The hours of a trading day, and what happens as each begins."""
