"""FIX 4.2: the session, and order entry as INET FIX and as FLITE."""
