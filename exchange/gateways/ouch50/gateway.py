"""Serves OUCH 5.0 on SoupBinTCP."""

from exchange.gateways.ouch50.entry import Ouch50Handler
from exchange.gateways.ouch50.order import split_key
from exchange.gateways.soup import SoupOrderGateway

__all__ = ["Ouch50Gateway"]


class Ouch50Gateway(SoupOrderGateway):
    handler_class = Ouch50Handler

    def roll(self) -> None:
        """Keeps each channel's numbers above those of its open orders, which they still name."""
        super().roll()
        for state in self._states.values():
            for key in state.tokens:
                number, channel = split_key(key)
                state.last_numbers[channel] = max(number, state.last_numbers.get(channel, 0))
