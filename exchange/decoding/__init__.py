"""Bytes of any of the exchange's protocols as named fields. No sockets, and no fault is raised."""

from exchange.decoding.decoded import Decoded
from exchange.decoding.decoder import PROTOCOLS, Decoder

__all__ = ["PROTOCOLS", "Decoded", "Decoder"]
