"""Caches what is worked out once for each order layout, and once for like orders."""

from exchange.codes.later import LATEST_EDITION
from exchange.codes.rash import applied_fields, read_terms
from exchange.core.attributes.reserve import terms_for_size
from exchange.core.terms import Terms
from protocols.layout import TYPE, Layout, Messages


def shape_of(message: bytes) -> int:
    """Returns a message's size and letter, as one number."""
    return len(message) * 256 + message[0] if len(message) else 0


def shapes(layout: Layout) -> list[int]:
    return [shape_of(layout.letter.encode().ljust(size)) for size in layout.sizes]


class Span:
    """Cuts a run of bytes out of a message.

    Compiled code cannot index bytes with a slice object.
    """

    def __init__(self, where: slice) -> None:
        self._start: int = where.start
        self._stop: int = where.stop

    def of(self, message: bytes) -> bytes:
        return message[self._start : self._stop]


class Form:
    """Pairs an order message's layout with that of the accept, which echoes its bytes."""

    def __init__(self, order: Layout, accepted: Layout) -> None:
        last = "cross_type" if "cross_type" in order.fields else "customer_id"
        self.layout = order
        self.unpack = order.pick(
            TYPE.name, "token", "side", "shares", "symbol", "price", ("time_in_force", "route")
        ).unpack_from
        self.tail = int(order.span("customer_id").stop)
        runs = (
            ("token", "symbol"),
            ("time_in_force", "display"),
            ("min_qty", "route"),
            ("customer_id", last),
        )
        self.accepted = accepted.template(*runs)
        spans = [Span(order.span(*run)) for run in runs]
        self.identity, self.life, self.handling, self.customer = spans


class RashTemplate:
    """Holds the terms and firm of orders that differ only in token, side, size, symbol, price and
    ID.

    It is only a cache. An order's ticket is its message, from which its template can be read again.
    """

    __slots__ = ("_message", "applied", "echo", "firm", "form", "max_floor", "terms", "unreserved")

    def __init__(self, form: Form, message: bytes, terms: Terms, firm: str) -> None:
        self.form = form
        self.terms = terms
        self.firm = firm
        self.max_floor = terms.max_floor
        self.applied: Terms | None = None  # the terms that `echo` reports
        self.echo = b"", b""
        self._message = message
        # For an order no larger than its Max Floor, which has no Reserve Size.
        self.unreserved: RashTemplate = self
        if terms.max_floor:
            whole = terms_for_size(terms, terms.max_floor)
            self.unreserved = RashTemplate(form, message, whole, firm)

    def apply(self, terms: Terms) -> None:
        """Make `echo` report the terms as the core applied them."""
        form, changes = self.form, applied_fields(self.terms, terms)
        message = form.layout.edit(self._message, firm=self.firm, **changes)
        self.applied, self.echo = terms, (form.life.of(message), form.handling.of(message))


class Dialect:
    """The messages that one protocol, in one version, takes."""

    def __init__(self, name: str, inbound: Messages, *forms: Form) -> None:
        self.name = name
        self.inbound = inbound
        self.forms = {shape: form for form in forms for shape in shapes(form.layout)}

    def template_of(self, message: bytes, firm: str) -> RashTemplate:
        """Reads the template again from the message of an order that has passed its checks."""
        form = self.forms[shape_of(message)]
        values = form.layout.decode(message)
        terms = terms_for_size(read_terms(form.layout, values, LATEST_EDITION), values["shares"])
        return RashTemplate(form, message, terms, firm)
