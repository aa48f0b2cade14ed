"""What is worked out once for each kind of order message, and once for each run of like orders."""

from exchange.core.terms import Terms
from exchange.gateways.text_orders.terms import OrderFields, applied_fields
from protocols.layout import TYPE, Layout, Messages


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


class Kind:
    """The terms and firm of orders that differ only in token, side, size, symbol, price and ID.

    It is only a cache. An order's ticket is its message, from which its kind can be read again.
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
        self.unreserved: Kind = self
        if terms.max_floor:
            whole = terms._replace(max_floor=0, random_reserve=0)
            self.unreserved = Kind(form, message, whole, firm)

    def apply(self, terms: Terms) -> None:
        """Make `echo` report the terms as the core applied them."""
        form, changes = self.form, applied_fields(self.terms, terms)
        message = form.layout.edit(self._message, firm=self.firm, **changes)
        self.applied, self.echo = terms, (message[form.life], message[form.handling])


class Dialect:
    """The messages that one protocol, in one version, takes."""

    def __init__(self, name: str, inbound: Messages, *forms: Form) -> None:
        self.name = name
        self.inbound = inbound
        self.forms = {  # by letter and size
            (form.layout.letter.encode(), size): form
            for form in forms
            for size in form.layout.sizes
        }

    def kind_of(self, message: bytes, firm: str) -> Kind:
        """For the message of an order that has passed its checks."""
        form = self.forms[message[:1], len(message)]
        values = form.layout.decode(message)
        kind = Kind(form, message, OrderFields(form.layout, values).terms(), firm)
        return kind.unreserved if kind.max_floor >= values["shares"] else kind
