"""What the exchange publishes, as opposed to what it answers."""
