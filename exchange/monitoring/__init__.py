"""What watches the exchange and changes nothing."""
