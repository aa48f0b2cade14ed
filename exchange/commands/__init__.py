"""One module for each command of `openbell`, and what they share."""
