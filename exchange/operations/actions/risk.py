"""Actions on the kill switch of a port or a firm."""

from exchange.operations.operator import Operator
from exchange.operations.views.risk import Exposures, list_exposures
from exchange.settings.risk import PortOrFirm


class TripKillSwitch(PortOrFirm):
    """Cancels the open orders of a port or a firm, and rejects its new ones until it is lifted."""

    async def apply(self, exchange: Operator) -> Exposures:
        await exchange.trip_kill_switch_in_slices(self)
        return list_exposures(exchange)


class LiftKillSwitch(PortOrFirm):
    """Lets a port or a firm enter orders again. Its exposure stays as it is."""

    def apply(self, exchange: Operator) -> Exposures:
        exchange.lift_kill_switch(self)
        return list_exposures(exchange)
