"""An order's way from arrival to its end."""
