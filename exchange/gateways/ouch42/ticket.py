"""From the fields of Enter Order and Replace Order to the core's terms."""

from dataclasses import dataclass
from functools import lru_cache

from exchange.codes import ouch42 as codes
from exchange.core.terms import Terms
from protocols import ouch42


@dataclass(frozen=True, slots=True)
class Ticket:
    """An order's terms, with the fields that its replies echo. Like orders share one."""

    terms: Terms
    firm: str
    time_in_force: int
    display: bytes
    capacity: bytes
    sweep: bytes
    cross_type: bytes


@lru_cache(maxsize=4096)
def read_ticket(
    time_in_force: int,
    firm: str,
    display: bytes,
    capacity: bytes,
    sweep: bytes,
    minimum_quantity: int,
    cross_type: bytes,
) -> Ticket:
    terms = codes.read_terms(time_in_force, display, sweep, minimum_quantity, cross_type)
    time_in_force = min(time_in_force, ouch42.SYSTEM_HOURS)
    capacity = capacity if capacity in (b"A", b"P", b"R") else b"O"
    return Ticket(terms, firm, time_in_force, display, capacity, sweep, cross_type)
