"""An exchange for a test or a script, driven by plain calls. docs/pytest.md describes it."""

from exchange.testing.local_exchange import LocalExchange
from openbell_remote import InternalError

__all__ = ["InternalError", "LocalExchange"]
