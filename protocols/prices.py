"""Converts prices to and from decimal text. Elsewhere a price is an integer of 1/10,000 dollar."""

import re
from typing import Final

SCALE: Final = 10_000
_DECIMAL: Final = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]{0,18})(?:\.([0-9]{0,18}))?")


def parse_price(text: str) -> int:
    """Read dollars exactly. The sign is kept, since an offset may be negative."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ValueError(f"{text!r} is not a price; write dollars with a point, such as 11.02")
    sign, dollars, fraction = match[1], match[2], (match[3] or "").rstrip("0")
    if len(fraction) > 4:
        raise ValueError(f"{text!r} has more than four decimal places")
    price = int(dollars + fraction.ljust(4, "0"))
    return -price if sign == "-" else price


def format_price(price: int) -> str:
    """Write dollars with two decimals, or as many more as the price needs."""
    dollars, fraction = divmod(abs(price), SCALE)
    text = f"{dollars}.{fraction:04d}".removesuffix("0").removesuffix("0")
    return f"-{text}" if price < 0 else text
