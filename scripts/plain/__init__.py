"""Plain clients for OUCH 4.2, RASH and FIX, which use nothing of openbell."""
