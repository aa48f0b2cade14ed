"""A client of the binary `flite` port."""

from typing import ClassVar

from exchange.clients.ouch42 import OuchClient


class FliteClient(OuchClient):
    """Sends OUCH 4.2 messages. Nasdaq's own FLITE is tag-value, and needs a `flite-fix` port."""

    _name: ClassVar[str] = "FLITE"
