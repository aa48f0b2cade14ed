"""Readies a session for the next case without wiping it, for `--no-reset`."""

from datetime import time
from typing import Final

from exchange.certification.cases.base import Case
from exchange.certification.steps import Steps

# From the earliest cut-off of either edition, an order may stay until its cross has run.
_LOCKED_IN: Final = ((time(9, 25), time(9, 30)), (time(15, 50), time(16)))


async def carry_on(steps: Steps, case: Case) -> None:
    """Leaves both sides with nothing open or held, in the session that they have."""
    market = steps.market
    await steps.ends_faults()
    market.reopen()
    market.lift_risk_checks()
    for cut_off, cross in _LOCKED_IN:
        if cut_off <= market.now.time() < cross:
            market.move_to(cross)
    if market.now.time() > case.hours[1]:  # too late for this case today
        steps.ends_day()
    elif market.now.time() < time(9, 30) < case.hours[0]:
        market.move_to(case.hours[0])
    await steps.settles()
    await steps.is_logged_in()
    await steps.sells_whatever_it_holds()
