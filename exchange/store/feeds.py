"""Saves and loads the ITCH feed and the drop copy."""

from typing import Final

from exchange.core.events import Broken, Executed
from exchange.feeds.drop_copy import DropCopyGateway
from exchange.feeds.drop_copy_reports import Totals
from exchange.feeds.itch.feed import Feed
from exchange.store.history import StoredHistory
from exchange.store.message_logs import StoredList
from exchange.store.tables import Tables

_COPIES: Final = "drop_copy/today"


class StoredFeed:
    def __init__(self, tables: Tables, feed: Feed, name: str = "itch") -> None:
        self._tables = tables
        self._feed = feed
        self._name = name
        self._messages = StoredList(tables, f"{name}/messages")
        night = feed.night_feed
        self._night = None if night is None else StoredFeed(tables, night, "night_itch")
        self._session = ""

    def load(self) -> None:
        stream, plain = self._feed.stream, self._tables.get(self._name)
        stream.end_session(plain["session"])  # drops the new feed's session; no outlet has seen it
        self._messages.load(stream.messages)
        self._feed.restore(plain)
        if self._night is not None:
            self._night.load()

    def save(self, has_market_events: bool) -> None:
        """Save new messages, and the feed's state after a market event or a change of session."""
        stream = self._feed.stream
        self._messages.save(stream.messages)
        if has_market_events or stream.session != self._session:
            self._session = stream.session
            self._tables.put(self._name, {"session": stream.session, **self._feed.state()})
        if self._night is not None:
            self._night.save(has_market_events)


class StoredDropCopies:
    """Stores the day's drop copy reports, for an account that has yet to log on."""

    def __init__(self, tables: Tables, gateway: DropCopyGateway) -> None:
        self._gateway = gateway
        self._today = StoredList(tables, _COPIES)

    def load(self, history: StoredHistory) -> None:
        self._today.load(self._gateway.today, _read_copy)
        totals = self._gateway.copier.totals
        for event in history.trade_events:
            if isinstance(event, Executed):
                totals.setdefault(event.order.id, Totals()).add(event)
            elif isinstance(event, Broken):
                totals[event.order.id].take_back(event.fill, history.leaves_at_break[id(event)])

    def save(self) -> None:
        self._today.save(self._gateway.today, _write_copy)


def forget_copies(tables: Tables) -> None:
    """Delete the stored drop copy reports.

    With no drop copy port, nothing would drop them at the end of their day.
    """
    tables.write("DELETE FROM blocks WHERE list = ?", _COPIES)


def _write_copy(copy: tuple[str, bytes]) -> bytes:
    return copy[0].encode() + b"\x01" + copy[1]


def _read_copy(item: bytes) -> tuple[str, bytes]:
    firm, body = item.split(b"\x01", 1)
    return firm.decode(), body
