"""Saves and loads every account that has logged in.

They exist from a restart on, since their orders trade.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Final

from exchange.batches import UNSTORED_HEARTBEATS
from exchange.core.order import Order
from exchange.core.policy import Account, Policy, Protocol
from exchange.core.supervision import OPERATOR
from exchange.gateways import soup
from exchange.gateways.connection import Gateway
from exchange.gateways.fix import session as fix_session
from exchange.gateways.fix.orders import entry as fix_entry
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.fix.session import FixSessionGateway
from exchange.gateways.services import Services
from exchange.market.desk import BACKGROUND, RECORDED
from exchange.settings import PortSettings
from exchange.store.sessions import FixSession, SoupSession
from exchange.store.tables import Tables

State = soup.SoupAccountState | fix_session.FixAccountState
Session = SoupSession | FixSession

_OWN: Final = {account.name: account for account in (OPERATOR, BACKGROUND, RECORDED)}
_ADD: Final = "INSERT INTO accounts (id, port, name, protocol, owner) VALUES (?, ?, ?, ?, ?)"
_BEATING: Final = "unstored_heartbeats"  # the FIX accounts that are logged on in a long batch
_ALL: Final = "SELECT id, port, name, connected FROM accounts ORDER BY id"


class Accounts:
    def __init__(self, tables: Tables, services: Services, gateways: Mapping[str, Gateway]) -> None:
        self.by_id: dict[int, Account] = {}  # of those that were loaded
        self.soup_states: dict[Account, soup.SoupAccountState] = {}  # likewise
        self.cut_off: list[Account] = []  # by the restart, on a port with cancel on disconnect
        self._tables = tables
        self._services = services
        self._ids: dict[tuple[str, str], int] = {}  # by port and name
        self._owners: dict[object, int] = {}  # by what is noted: a stream, or a FIX state
        self._sessions: dict[int, Session] = {}  # by owner
        self._new_rows: list[tuple[object, ...]] = []
        self._changed: dict[Session, None] = {}
        self._logins: list[tuple[PortSettings, str]] = []
        self._gateways = gateways
        self._on_soup = {k: v for k, v in gateways.items() if isinstance(v, soup.SoupOrderGateway)}
        self._loading = False
        self._beating: list[int] = tables.get(_BEATING) or []
        self._days: list[tuple[str, int | None]] | None = None  # as they are stored
        for gateway in gateways.values():
            if isinstance(gateway, soup.SoupOrderGateway | FixSessionGateway):
                gateway.on_open = self._opened

    def id_of(self, account: Account) -> int:
        return self._id(account.port, account.name, "", 0)

    def session_changed(self, session: object) -> None:
        if owner := self._owners.get(session):
            self._changed[self._sessions[owner]] = None

    def all_sessions_changed(self) -> None:
        self._changed.update(dict.fromkeys(self._sessions.values()))

    def logged_in(self, port: PortSettings, login: str) -> None:
        if port.cancel_on_disconnect:  # on any other port, the end of a connection changes nothing
            self._logins.append((port, login))

    def open_stored(self, ports: Mapping[str, PortSettings]) -> None:
        """Opens the stored accounts, without yet loading their sessions."""
        days = {protocol: gateway.day_start for protocol, gateway in self._on_soup.items()}
        for gateway in self._on_soup.values():
            gateway.day_start = None  # or each stream would get a second Start of Day
        stored = self._tables.get("sessions") or {}
        for protocol, gateway in self._on_soup.items():
            if protocol in stored:
                gateway.session, days[protocol] = (
                    stored[protocol]["name"],
                    stored[protocol]["start"],
                )
        for account_id, port, name, connected in self._tables.db.execute(_ALL).fetchall():
            self._ids[port, name] = account_id
            account = self._open(ports[port], name) if port else self._open_own(name)
            if account is not None:
                self.by_id[account_id] = account
                if connected and ports[port].cancel_on_disconnect:
                    self.cut_off.append(account)
        for protocol, gateway in self._on_soup.items():
            gateway.day_start = days[protocol]

    def load_sessions(self, find: Callable[[int], Order]) -> None:
        for owner, session in self._sessions.items():
            session.load(partial(_chain, find))
            if owner in self._beating and isinstance(session, FixSession):
                # The client may have seen these numbers. It asks for the rest, and gets a gap fill.
                session.state.journal.sent.extend([None] * UNSTORED_HEARTBEATS)

    def reserve_heartbeats(self) -> None:
        """A session that the batch has since ended stays listed, as a kill would undo its end."""
        logged_on = [
            owner
            for owner, session in self._sessions.items()
            if isinstance(session, FixSession) and session.state.wake is not None
        ]
        self._put_beating(sorted({*self._beating, *logged_on}))

    def disconnect_all(self) -> None:
        self._tables.write("UPDATE accounts SET connected = 0 WHERE connected")

    def save(self) -> list[int]:
        """Saves changes. Returns the orders whose tickets may have changed with no event."""
        if (days := [(it.session, it.day_start) for it in self._on_soup.values()]) != self._days:
            self._days = days
            plain = [{"name": name, "start": start} for name, start in days]
            self._tables.put("sessions", dict(zip(self._on_soup, plain, strict=True)))
            self.all_sessions_changed()
        self._put_beating([])
        changed, self._changed = self._changed, {}
        return [order_id for session in changed for order_id in session.save()]

    def save_logins(self) -> None:
        """Save new accounts and logins. Call it last, as saving an order may add an account."""
        if self._new_rows:
            self._tables.write_rows(_ADD, self._new_rows)
            self._new_rows = []
        while self._logins:
            port, name = login = self._logins.pop()
            if self._services.logins.accounts.get(login):  # or it was refused, or has left
                connect = "UPDATE accounts SET connected = 1 WHERE id = ?"
                self._tables.write(connect, self._ids[port.name, name])

    def _put_beating(self, owners: list[int]) -> None:
        if owners != self._beating:
            self._beating = owners
            self._tables.put(_BEATING, owners)

    def _open(self, port: PortSettings, name: str) -> Account | None:
        """Opens a login on its gateway and returns its account, or None for a drop copy."""
        gateway = self._gateways[port.protocol]
        assert isinstance(gateway, soup.SoupOrderGateway | FixSessionGateway)
        self._loading = True
        opened = gateway.open_account(port, name)
        self._loading = False
        self._services.logins.add_account(port, name)
        if isinstance(opened, soup.SoupOrderHandler):
            self.soup_states[opened.account] = opened.state
        return (
            opened.account
            if isinstance(opened, soup.SoupOrderHandler | fix_entry.FixOrderHandler)
            else None
        )

    def _open_own(self, name: str) -> Account:
        account = _OWN.get(name) or Account(name, "", Policy(Protocol.OUCH))
        self._services.sequencer.route_to_account(account, {})
        return account

    def _opened(self, port: PortSettings, name: str, state: State) -> None:
        key = state.stream if isinstance(state, soup.SoupAccountState) else state
        account_id = self._id(port.name, name, port.protocol, self._owners.get(key, 0))
        if key in self._owners:
            return
        self._owners[key], prefix = account_id, f"account/{account_id}"
        if isinstance(state, soup.SoupAccountState):
            session: Session = SoupSession(self._tables, prefix, state)
        else:
            session, state.on_change = (
                FixSession(self._tables, prefix, state),
                partial(self.session_changed, key),
            )
        self._sessions[account_id] = session
        state.tokens.changed = None if self._loading else {}

    def _id(self, port: str, name: str, protocol: str, owner: int) -> int:
        if (port, name) not in self._ids:
            new = self._ids[port, name] = len(self._ids) + 1
            self._new_rows.append((new, port, name, protocol, owner or new))
        return self._ids[port, name]


def _chain(find: Callable[[int], Order], order_id: int) -> FixOrder | None:
    chain: FixOrder | None = find(order_id).ticket if order_id else None
    return chain
