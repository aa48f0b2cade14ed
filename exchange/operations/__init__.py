"""What an operator can do to a running exchange, and what it reports."""
