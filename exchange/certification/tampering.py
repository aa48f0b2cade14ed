"""Changes what the exchange reads, so that a sound request earns a real refusal or renumbering."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Final, cast

from exchange.certification.harness import Harness
from exchange.certification.meaning import Kind
from exchange.certification.wire import Wire
from exchange.gateways.fix.session.connection import FixConnection
from exchange.gateways.soup.connection import LogIn, LoginRefusedError, Service, SoupConnection
from exchange.settings import PortSettings
from protocols.fix import Fields, tags
from protocols.soup import NOT_AUTHORIZED, LoginRequest

_SKIPPED: Final = 2**32 + 100  # cut to 8, 16 or 32 bits, a later number is not the old one


class _Changes:
    """Stands between a FIX session and its connection for one request."""

    def __init__(self, connection: FixConnection, change: Callable[[Fields], None]) -> None:
        self._connection, self._change = connection, change
        self.on_logon, self.on_protocol_error = connection.on_logon, connection.on_protocol_error
        connection._session._listener = self

    def on_message(self, fields: Fields) -> None:
        self._connection._session._listener = self._connection
        self._change(fields)
        self._connection.on_message(fields)


def garble_next(client: Harness, kind: Kind) -> None:
    """Takes a required tag out of the client's next such FIX request, which earns a Reject."""

    def garble(fields: Fields) -> None:
        client.wire.record_note("network", "The request loses its Side (54) on the way.")
        client.garbled.add(int(fields[tags.MSG_SEQ_NUM]))
        fields.pop(tags.SIDE, None)

    _change_next(client.wire, kind, garble)


def misname_next_replace(client: Harness) -> None:
    """Gives the client's next FIX replace another symbol, which earns a Cancel Reject."""

    def misname(fields: Fields) -> None:
        client.wire.record_note("network", "The request's Symbol (55) changes on the way.")
        fields[tags.SYMBOL] = client.market.symbols.second.encode()

    _change_next(client.wire, Kind.CHANGE, misname)


def _change_next(wire: Wire, kind: Kind, change: Callable[[Fields], None]) -> None:
    def stand_between() -> None:
        _Changes(wire.fix_connection, change)

    wire.on_next(kind, stand_between)


@contextmanager
def not_a_market_maker(wire: Wire) -> Iterator[None]:
    """Has each Quote rejected as a whole, by a change that the running exchange cannot make."""
    port = wire.logged_in.port
    wire.record_note("market", "The port is not a market maker's for a time.")
    object.__setattr__(port, "market_maker", False)
    try:
        yield
    finally:
        object.__setattr__(port, "market_maker", True)


@contextmanager
def not_authorized(wire: Wire) -> Iterator[None]:
    """Answers each Soup login with Login Rejected, not authorized."""

    def refuse(_log_in: LogIn, _port: PortSettings, _request: LoginRequest) -> Service:
        raise LoginRefusedError(NOT_AUTHORIZED, "the account is not authorized for now")

    wire.record_note("network", "The exchange does not know the client's password for a time.")
    with _logins_through(wire, refuse):
        yield


@contextmanager
def renumbered(client: Harness) -> Iterator[int]:
    """Cuts the Soup connection, and moves the session's numbers past 32 bits. Yields the next.

    The day ends afterwards, since the old numbers can no longer be asked for.
    """
    messages = cast(SoupConnection, client.wire.logged_in)._service.stream.messages
    client.cut()
    messages._stored += _SKIPPED
    first = len(messages) + 1

    def move_on(log_in: LogIn, port: PortSettings, request: LoginRequest) -> Service:
        if 0 < request.sequence < _SKIPPED:
            object.__setattr__(request, "sequence", first)
        return log_in(port, request)

    client.wire.record_note("network", f"The exchange numbers its next message {first}.")
    try:
        with _logins_through(client.wire, move_on):
            yield first
    finally:
        client.ends_day()


@contextmanager
def _logins_through(
    wire: Wire, log_in: Callable[[LogIn, PortSettings, LoginRequest], Service]
) -> Iterator[None]:
    def intercept() -> None:
        wire.on_next(Kind.LOGIN, intercept)
        for connection, line in wire.lines.items():
            if line.login is wire.sent(Kind.LOGIN)[-1]:
                soup = cast(SoupConnection, connection)
                soup._log_in = partial(log_in, soup._log_in)

    wire.on_next(Kind.LOGIN, intercept)
    try:
        yield
    finally:
        wire.on_next(Kind.LOGIN, lambda: None)
