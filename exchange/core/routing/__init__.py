"""Order routing, Rule 4758."""
