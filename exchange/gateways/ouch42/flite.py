"""Serves FLITE's rules behind the OUCH 4.2 message set. The pairing is this project's own.

Nasdaq publishes FLITE in tag-value form, which is what a `flite-fix` port speaks.
"""

from typing import ClassVar

from exchange.gateways.ouch42.entry import Ouch42Handler
from exchange.gateways.soup import SoupOrderGateway

__all__ = ["FliteGateway"]


class FliteHandler(Ouch42Handler):
    """Handles OUCH 4.2 requests, but lets a replace keep its priority, as FLITE does."""

    replace_may_keep_priority: ClassVar[bool] = True


class FliteGateway(SoupOrderGateway):
    handler_class = FliteHandler
