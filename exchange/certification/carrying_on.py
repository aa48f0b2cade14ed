"""Readies a session for the next case without wiping it, for `--no-reset`."""

from datetime import time

from exchange.certification.cases.base import Case
from exchange.certification.steps import Steps


async def carry_on(steps: Steps, case: Case) -> None:
    """Leaves both sides with nothing open or held, in the session that they have."""
    market = steps.market
    await steps.ends_faults()
    market.reopen()
    market.lift_risk_checks()
    if market.now.time() > case.hours[1]:  # too late for this case today
        steps.ends_day()
    elif market.now.time() < time(9, 30) < case.hours[0]:  # orders may be locked in for the open
        market.move_to(case.hours[0])
    await steps.settles()
    await steps.is_logged_in()
    await steps.sells_whatever_it_holds()
