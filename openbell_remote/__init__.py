"""Steers an exchange in another process. docs/pytest.md describes it.

A project may have an `exchange` or `protocols` module of its own, so this package imports only
the standard library.
"""

from openbell_remote.calls import InternalError
from openbell_remote.remote_exchange import RemoteExchange

__all__ = ["InternalError", "RemoteExchange"]
