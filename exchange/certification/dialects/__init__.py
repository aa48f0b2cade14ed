"""An adapter for each protocol, from decoded fields to what they mean."""

from collections.abc import Callable

from exchange.certification.dialects.base import Dialect
from exchange.certification.dialects.fix import FixDialect
from exchange.certification.dialects.soup import SoupDialect


def dialect_for(protocol: str, now: Callable[[], int]) -> Dialect:
    """`now` gives exchange time."""
    if protocol in ("fix", "flite-fix"):
        return FixDialect(flite=protocol == "flite-fix", now=now)
    return SoupDialect(protocol)
