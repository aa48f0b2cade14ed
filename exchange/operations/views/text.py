"""Writes prices, times and tokens as the views show them."""

from exchange.timekeeping import eastern
from protocols.prices import format_price


def price_text(price: int) -> str | None:
    return format_price(price) if price else None


def time_text(time: int) -> str:
    return eastern.to_datetime(time).isoformat(timespec="microseconds")


def token_text(token: bytes) -> str:
    return token.rstrip().decode("latin-1")


def wire_token(text: str) -> bytes:
    """Returns the bytes under which the history keeps a token that a user typed."""
    return text.rstrip().encode("latin-1", "backslashreplace")
