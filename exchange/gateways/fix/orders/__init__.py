"""What INET FIX and FLITE share above the session: an order's chain, its requests and reports."""
