"""Fixed-width ASCII orders: RASH, and QIX in a layout of our own."""
