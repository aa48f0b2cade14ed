"""Holds what like OUCH 4.2 orders share: their terms, and the fields that replies echo."""

from dataclasses import dataclass
from functools import lru_cache

from exchange.codes import ouch42 as codes
from exchange.core.rulebook import Edition
from exchange.core.terms import Terms
from exchange.gateways.tickets import ReadTemplate, Stored, raw, text
from protocols import ouch42


@dataclass(frozen=True, slots=True)
class Ouch42Template:
    """An order's terms, with the fields that its replies echo. Like orders share one."""

    terms: Terms
    firm: str
    time_in_force: int
    display: bytes
    capacity: bytes
    sweep: bytes
    cross_type: bytes

    def to_stored(self) -> Stored:
        return {
            "display": text(self.display),
            "capacity": text(self.capacity),
            "sweep": text(self.sweep),
            "cross_type": text(self.cross_type),
            "form": "ouch42",
            "time_in_force": self.time_in_force,
        }

    @classmethod
    def from_stored(cls, stored: Stored, terms: Terms, firm: str) -> "Ouch42Template":
        display, capacity = raw(stored["display"]), raw(stored["capacity"])
        sweep, cross_type = raw(stored["sweep"]), raw(stored["cross_type"])
        return Ouch42Template(
            terms, firm, stored["time_in_force"], display, capacity, sweep, cross_type
        )

    def ticket_from_stored(
        self, link: object, order_id: int, read_template: ReadTemplate
    ) -> object:
        return self

    @property
    def template(self) -> "Ouch42Template":
        """Returns itself, since an OUCH 4.2 order's whole ticket is its template."""
        return self


@lru_cache(maxsize=4096)
def read_template(
    time_in_force: int,
    firm: str,
    display: bytes,
    capacity: bytes,
    sweep: bytes,
    minimum_quantity: int,
    cross_type: bytes,
    retail: bool,
    edition: Edition,
) -> Ouch42Template:
    terms = codes.read_terms(time_in_force, display, sweep, minimum_quantity, cross_type, edition)
    terms = terms._replace(retail=retail)
    time_in_force = min(time_in_force, ouch42.SYSTEM_HOURS)
    capacity = capacity if capacity in (b"A", b"P", b"R") else b"O"
    return Ouch42Template(terms, firm, time_in_force, display, capacity, sweep, cross_type)
