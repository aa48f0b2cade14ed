"""Applies each port's and firm's risk checks, and keeps their exposure."""

from exchange.core.commands import Command, Enter, Modify, Replace
from exchange.core.events import Accepted, Adjusted, AnyEvent, Broken, Event, Executed
from exchange.core.lifecycle.amendments import ENLARGED
from exchange.core.order import Order
from exchange.core.reasons import CancelReason, RejectReason
from exchange.core.supervision import RejectOrder
from exchange.core.terms import Side
from exchange.core.trading_day.schedule import Phase
from exchange.monitoring.client_warnings import WarningKind
from exchange.risk import refusals
from exchange.risk.checks import Checks, Proposal
from exchange.risk.valuation import share_value
from exchange.sequencer import Sequencer
from exchange.settings import Settings
from exchange.settings.risk import PortOrFirm
from exchange.timekeeping import eastern


class RiskManager:
    """Stands in the order path only while there is a `[[risk]]` table or a tripped switch."""

    def __init__(self, settings: Settings, sequencer: Sequencer) -> None:
        self._settings, self._sequencer = settings, sequencer
        self.clear()

    def clear(self) -> None:
        """Forget the day so far, as the exchange starts over with a new engine."""
        self.checks: dict[tuple[str, str], Checks] = {}  # by "port" or "firm", and its name
        for table in self._settings.risk:
            key = self._key(table)
            self.checks[key] = Checks(*key, table)
        self.day: int | None = None
        self.share_values: dict[int, int] = {}  # of the open orders not valued at their limits
        self.unsaved = False
        self._open_values: dict[int, int] = {}
        self._just_tripped: list[Checks] = []

    def start(self) -> None:
        """Begin to watch the engine, once any stored orders are loaded."""
        if self.checks:
            orders = self._sequencer.engine.orders
            self.share_values = {key: it for key, it in self.share_values.items() if key in orders}
            for order in orders.values():
                self._count_open(order, self._measuring(order), order.id not in self.share_values)
            self._sequencer.set_risk(self)

    def trip(self, who: PortOrFirm) -> None:
        """Trip a kill switch. The open orders are canceled after the next command."""
        key = self._key(who)
        checks = self.checks.setdefault(key, Checks(*key))
        if checks.tripped:
            raise ValueError(f"the kill switch of {checks.kind} {checks.name} is already tripped")
        self._trip(checks)
        self._sequencer.set_risk(self)

    def lift(self, who: PortOrFirm) -> None:
        key = self._key(who)
        if (checks := self.checks.get(key)) is None or not checks.tripped:
            raise ValueError(f"the kill switch of {key[0]} {key[1]} is not tripped")
        checks.tripped, self.unsaved = False, True
        if checks.settings is None:
            del self.checks[key]
        if not self.checks:
            self._sequencer.set_risk(None)

    def screen(self, command: Command) -> Command:
        """Return the command, or its refusal if it fails a check."""
        self.update_day()
        if isinstance(command, Enter):
            reason = self._check_enter(command)
            return RejectOrder(command.time, command, reason) if reason else command
        if isinstance(command, Replace | Modify):
            engine = self._sequencer.engine
            order = engine.orders.get(command.order_id)
            if order is not None and (reason := self._check_change(command, order)):
                if isinstance(command, Modify):
                    text = f"a modify of order {order.id} was ignored ({reason.rule}). {reason.why}"
                    self._warn(order, text)
                return refusals.refuse_change(command, order, engine.books[order.symbol], reason)
        return command

    def record(self, events: list[AnyEvent]) -> None:
        """Bring the exposure up to date with one command's events."""
        for event in events:
            if not isinstance(event, Event) or not (measuring := self._measuring(event.order)):
                continue
            revalue = isinstance(event, Accepted | Adjusted) or event.reason is ENLARGED
            self._count_open(event.order, measuring, revalue)
            if isinstance(event, Executed):
                self._count_fill(event, measuring, event.shares)
            elif isinstance(event, Broken):
                self._count_fill(event.fill, measuring, -event.fill.shares)

    def cancels(self) -> tuple[list[int], CancelReason] | None:
        """Return the open orders of the switches that have just tripped, if any has, and why."""
        if not self._just_tripped:
            return None
        tripped, self._just_tripped = self._just_tripped, []
        ports, firms = ({it.name for it in tripped if it.kind == kind} for kind in ("port", "firm"))
        order_ids = [
            order.id
            for order in self._sequencer.engine.orders.values()
            if order.account.port in ports or (order.account.port and order.firm in firms)
        ]
        return order_ids, refusals.KILLED

    def update_day(self) -> None:
        """Start the executed exposure over if the day has changed."""
        state = self._sequencer.engine.state
        day = eastern.to_datetime(state.day.open if state.day else self._sequencer.now).toordinal()
        if state.phase is Phase.NIGHT:
            day = -day  # the night has the next day's date, but an exposure of its own
        if day != self.day:
            self.day, self.unsaved = day, True
            for checks in self.checks.values():
                checks.executed, checks.after_match = 0, state.match_number

    def _key(self, who: PortOrFirm) -> tuple[str, str]:
        port = who.port_among(self._settings.ports)
        return ("port", port) if port else ("firm", who.firm or "")

    def _covering(self, port: str, firm: str) -> list[Checks]:
        """Return the checks on an order. The exchange's own traders have no port, and none."""
        keys = (("port", port), ("firm", firm)) if port else ()
        return [self.checks[key] for key in keys if key in self.checks]

    def _measuring(self, order: Order) -> list[Checks]:
        return [it for it in self._covering(order.account.port, order.firm) if it.settings]

    def _check_enter(self, new: Enter) -> RejectReason | None:
        covering = self._covering(new.account.port, new.firm)
        if not covering or (book := self._sequencer.engine.books.get(new.symbol)) is None:
            return None  # the core rejects an unknown symbol
        value = share_value(1 if new.side is Side.BUY else -1, new.limit, new.terms, book)
        asked = book, new.side, new.shares, new.limit, new.terms
        return _first_failure(covering, Proposal(*asked, value, new.shares * value), new.time)

    def _check_change(self, change: Replace | Modify, order: Order) -> RejectReason | None:
        if not (covering := self._covering(order.account.port, order.firm)):
            return None
        leaves = max(change.shares - order.executed - order.decremented, 0)
        if isinstance(change, Replace):
            limit, terms = change.limit, change.terms
        elif leaves > order.leaves:
            limit, terms = order.limit, order.terms
        elif change.side is order.side:
            return None
        else:
            reasons = (it.marking_reject_reason(order.symbol, change.side) for it in covering)
            return next(filter(None, reasons), None)
        book = self._sequencer.engine.books[order.symbol]
        value = share_value(order.sign, limit, terms, book)
        added = leaves * value - self._open_values.get(order.id, 0)
        proposal = Proposal(book, change.side, change.shares, limit, terms, value, added)
        return _first_failure(covering, proposal, change.time)

    def _count_open(self, order: Order, measuring: list[Checks], revalue: bool) -> None:
        if not measuring:
            return
        value = self.share_values.get(order.id, order.limit) if order.leaves else order.limit
        if order.leaves and revalue:
            book = self._sequencer.engine.books[order.symbol]
            value = share_value(order.sign, order.limit, order.terms, book)
        if value == order.limit:
            self.unsaved |= self.share_values.pop(order.id, None) is not None
        elif self.share_values.get(order.id) != value:
            self.share_values[order.id], self.unsaved = value, True
        change = order.leaves * value - self._open_values.pop(order.id, 0)
        if order.leaves:
            self._open_values[order.id] = order.leaves * value
        for checks in measuring:
            checks.open += change

    def _count_fill(self, fill: Executed, measuring: list[Checks], shares: int) -> None:
        self.unsaved = True
        for checks in measuring:
            if shares < 0 and fill.match_number <= checks.after_match:
                continue  # it was never counted, or counted on an earlier day
            for percent in checks.add_executed(shares * fill.price):
                text = f"{checks.kind} {checks.name} has executed {percent}% of risk.kill_switch"
                if percent == 100:
                    self._trip(checks)
                    text += ", so the switch has tripped"
                self._warn(fill.order, text)

    def _trip(self, checks: Checks) -> None:
        checks.tripped = self.unsaved = True
        self._just_tripped.append(checks)

    def _warn(self, order: Order, text: str) -> None:
        sequencer, account = self._sequencer, order.account
        sequencer.warnings.add(sequencer.now, account.port, account.name, WarningKind.RISK, text)


def _first_failure(covering: list[Checks], order: Proposal, now: int) -> RejectReason | None:
    tripped_first = sorted(covering, key=lambda it: not it.tripped)
    return next(filter(None, (it.reject_reason(order, now) for it in tripped_first)), None)
