"""Records the latest client mistakes that a protocol itself lets pass."""

from collections import deque
from collections.abc import Iterator
from enum import StrEnum, auto
from time import monotonic
from typing import Final, NamedTuple

from exchange.inputs.text import printable
from exchange.log import log

MAX_WARNINGS: Final = 1000
LOGGED_EACH_SECOND: Final = 10
_MAX_TEXT: Final = 400


class WarningKind(StrEnum):
    REUSED_TOKEN = auto()
    UNKNOWN_ORDER = auto()
    INVALID_REQUEST = auto()
    MISSED_HEARTBEATS = auto()
    SKIPPED_MESSAGES = auto()
    SESSION = auto()
    LIMIT = auto()
    RISK = auto()


class ClientWarning(NamedTuple):
    time: int
    port: str
    account: str
    kind: WarningKind
    text: str


class Warnings:
    """The latest client warnings, oldest first. Only a few are logged each second."""

    def __init__(self) -> None:
        self.total = 0  # with those that are no longer kept
        self._latest: deque[ClientWarning] = deque(maxlen=MAX_WARNINGS)
        self._second_ends_s = 0.0
        self._logged = self._unlogged = 0

    def __iter__(self) -> Iterator[ClientWarning]:
        return iter(self._latest)

    def __len__(self) -> int:
        return len(self._latest)

    def clear(self) -> None:
        self.total = 0
        self._latest.clear()

    def add(self, time: int, port: str, account: str, kind: WarningKind, text: str) -> None:
        text = text[:_MAX_TEXT]
        text = text if text.isprintable() else printable(text)
        self.total += 1
        self._latest.append(ClientWarning(time, port, account, kind, text))
        if not self._may_log():
            self._unlogged += 1
            return
        more = {"not_logged_before": self._unlogged} if self._unlogged else {}
        self._unlogged = 0
        log.warning("client warning", port=port, account=account, kind=kind.value, why=text, **more)

    def _may_log(self) -> bool:
        if (now_s := monotonic()) >= self._second_ends_s:
            self._second_ends_s, self._logged = now_s + 1, 0
        self._logged += 1
        return self._logged <= LOGGED_EACH_SECOND
