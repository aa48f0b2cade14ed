"""Comparing prices for either side. `sign` is 1 for a buy and -1 for a sell; 0 is no price."""


def beyond(sign, price, bound):
    return bound != 0 and price != 0 and sign * price > sign * bound


def at_or_beyond(sign, price, bound):
    return bound != 0 and price != 0 and sign * price >= sign * bound


def best(sign, *prices):
    return sign * max([sign * price for price in prices if price], default=0)


def worst(sign, *prices):
    return best(-sign, *prices)


def midpoint(sign, bid, offer):
    """A fifth decimal is rounded to the passive side."""
    return sign * (sign * (bid + offer) // 2) if bid and offer else 0
