"""Saves and loads what an account keeps between connections, on Soup and on FIX."""

from collections.abc import Callable
from struct import Struct
from typing import Final

from exchange.gateways import soup
from exchange.gateways.fix import session
from exchange.gateways.fix.orders.order import FixOrder
from exchange.gateways.tickets import raw, text
from exchange.store.message_logs import StoredList, StoredTokens
from exchange.store.tables import Tables

_SENDING_TIME: Final = Struct("<q")
_SOH: Final = b"\x01"


class SoupSession:
    def __init__(self, tables: Tables, name: str, state: soup.SoupAccountState) -> None:
        self.state = state
        self._tables = tables
        self._name = name
        self._messages = StoredList(tables, f"{name}/messages")
        self._tokens = StoredTokens(tables, f"{name}/tokens", state.tokens)
        self._notices: set[tuple[str, bytes]] = set()

    def load(self, _chain: Callable[[int], FixOrder | None]) -> None:
        state, plain = self.state, self._tables.get(self._name) or {}
        self._messages.load(state.stream.messages)
        self._tokens.load(int)
        state.stream.delivered = len(state.stream.messages)  # it may have had any of them
        notices = self._tables.get(f"{self._name}/notices") or ()
        state.notices.update((letter, raw(token)) for letter, token in notices)
        self._notices = set(state.notices)
        state.last_numbers.update({raw(it): n for it, n in plain.get("last_numbers", {}).items()})
        state.disabled_firms.update(plain.get("disabled_firms", ()))

    def save(self) -> list[int]:
        """Saves changes. Returns the orders whose tickets may have changed with no event."""
        state, put = self.state, self._tables.put
        self._messages.save(state.stream.messages)
        self._tokens.save()
        numbers = {text(channel): number for channel, number in state.last_numbers.items()}
        put(self._name, {"last_numbers": numbers, "disabled_firms": sorted(state.disabled_firms)})
        if state.notices != self._notices:
            self._notices = set(state.notices)
            put(f"{self._name}/notices", sorted((it, text(token)) for it, token in state.notices))
        return []


class FixSession:
    def __init__(self, tables: Tables, name: str, state: session.FixAccountState) -> None:
        self.state = state
        self._tables = tables
        self._name = name
        self._sent = StoredList(tables, f"{name}/sent")
        self._tokens = StoredTokens(tables, f"{name}/tokens", state.tokens)
        self._outbox = f"{name}/outbox"

    def load(self, chain: Callable[[int], FixOrder | None]) -> None:
        state, journal = self.state, self.state.journal
        self._sent.load(journal.sent, _read_sent)
        self._tokens.load(chain)
        for items in self._tables.read(self._outbox):
            journal.outbox.extend(map(_read_outgoing, items))
            journal.park()
        if plain := self._tables.get(self._name):
            journal.next_in = plain["next_in"]
            journal.missed.extend((first, end) for first, end in plain["missed"])
            state.begin_string = raw(plain["begin_string"])
            state.last_exec_id, state.day_announced = plain["last_exec_id"], plain["day_announced"]
            state.exec_ids.last = max(state.exec_ids.last, state.last_exec_id)
            state.blocked_firms.update(plain["blocked_firms"])

    def save(self) -> list[int]:
        state, journal, tables = self.state, self.state.journal, self._tables
        if self._sent.save(journal.sent, _write_sent):  # if not, the outbox can only have grown
            tables.clear(self._outbox)
        if journal.waiting_count > (stored := tables.length(self._outbox)):
            tables.append(self._outbox, list(map(_SOH.join, journal.waiting(stored))))
        plain = {
            "next_in": journal.next_in,
            "missed": list(journal.missed),
            "begin_string": text(state.begin_string),
            "last_exec_id": state.last_exec_id,
            "day_announced": state.day_announced,
            "blocked_firms": sorted(state.blocked_firms),
        }
        tables.put(self._name, plain)
        return self._tokens.save(_order_id)


def _order_id(chain: FixOrder | None) -> int:
    return 0 if chain is None else chain.order_id


def _read_outgoing(item: bytes) -> tuple[bytes, bytes]:
    kind, body = item.split(_SOH, 1)
    return kind, body


def _write_sent(message: tuple[bytes, bytes, int] | None) -> bytes:
    """Stores a sent message as its SendingTime, MsgType, SOH and body.

    An administrative one is empty.
    """
    if message is None:
        return b""
    return _SENDING_TIME.pack(message[2]) + message[0] + _SOH + message[1]


def _read_sent(item: bytes) -> tuple[bytes, bytes, int] | None:
    if not item:
        return None
    return *_read_outgoing(item[_SENDING_TIME.size :]), _SENDING_TIME.unpack_from(item)[0]
