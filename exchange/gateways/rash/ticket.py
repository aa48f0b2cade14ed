"""What is worked out once for each kind of order message, and once for each run of like orders."""

from exchange.core.terms import Terms
from exchange.gateways.rash.terms import applied_fields
from protocols.layout import TYPE, Layout


class Form:
    """An order message, and the accept that answers it by echoing runs of its bytes."""

    def __init__(self, order: Layout, accepted: Layout) -> None:
        last = "cross_type" if "cross_type" in order.fields else "customer_id"
        self.layout = order
        self.unpack = order.pick(
            TYPE.name, "token", "side", "shares", "symbol", "price", ("time_in_force", "route")
        ).unpack_from
        self.tail = slice(order.span("customer_id").stop, None)
        runs = (
            ("token", "symbol"),
            ("time_in_force", "display"),
            ("min_qty", "route"),
            ("customer_id", last),
        )
        self.accepted = accepted.template(*runs)
        self.identity, self.life, self.handling, self.customer = (order.span(*run) for run in runs)


class Ticket:
    """The terms and firm of orders that differ only in token, side, size, symbol, price and ID."""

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
        self.unreserved: Ticket = self
        if terms.max_floor:
            whole = terms._replace(max_floor=0, random_reserve=0)
            self.unreserved = Ticket(form, message, whole, firm)

    def apply(self, terms: Terms) -> None:
        """Make `echo` report the terms as the core applied them."""
        form, changes = self.form, applied_fields(self.terms, terms)
        message = form.layout.edit(self._message, firm=self.firm, **changes)
        self.applied, self.echo = terms, (message[form.life], message[form.handling])
