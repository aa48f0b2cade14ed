"""Interprets each protocol's decoded messages in terms that all the cases share."""

from collections.abc import Callable

from exchange.certification.dialects.base import Dialect
from exchange.certification.dialects.fix import FixDialect
from exchange.certification.dialects.soup import SoupDialect
from exchange.codes.later import DEFAULT_EDITION
from exchange.core.rulebook import Edition
from exchange.settings.ports import FIX_PROTOCOLS


def dialect_for(
    protocol: str, now: Callable[[], int], comp_id: str, edition: Edition = DEFAULT_EDITION
) -> Dialect:
    """Return the dialect that reads this protocol. `now` gives exchange time."""
    if protocol in FIX_PROTOCOLS:
        return FixDialect(flite=protocol == "flite-fix", now=now, comp_id=comp_id, edition=edition)
    return SoupDialect(protocol, edition)
