"""Decodes the bytes of any protocol into named fields. Bad bytes are reported, never raised."""

from exchange.decoding.decoded import Decoded
from exchange.decoding.decoder import PROTOCOLS, Decoder

__all__ = ["PROTOCOLS", "Decoded", "Decoder"]
