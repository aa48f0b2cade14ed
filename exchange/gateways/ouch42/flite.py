"""FLITE's rules behind the OUCH 4.2 message set. The pairing is this project's own.

Nasdaq publishes FLITE in tag-value form, which is what a `flite-fix` port speaks.
"""

from typing import ClassVar

from exchange.gateways.ouch42.entry import BinaryEntry
from exchange.gateways.soup import OrderEntryGateway

__all__ = ["FliteGateway"]


class FliteEntry(BinaryEntry):
    """OUCH gives every replace a new timestamp. FLITE works out whether priority survives."""

    replace_may_keep_priority: ClassVar[bool] = True


class FliteGateway(OrderEntryGateway):
    order_entry = FliteEntry
