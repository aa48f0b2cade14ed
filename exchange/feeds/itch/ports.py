"""Serves the feed over SoupBinTCP: the stream with replay, and the GLIMPSE snapshot."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Final

from exchange.feeds.itch.feed import Feed
from exchange.gateways.connection import Gateway
from exchange.gateways.soup import LoginRefusedError, SoupConnection, Stream
from exchange.settings import PortSettings
from exchange.settings.logins import account_key, password_matches
from protocols import itch
from protocols.soup import NOT_AUTHORIZED, SESSION_NOT_AVAILABLE, LoginRequest, ProtocolError


class _Subscription:
    def __init__(self, stream: Stream) -> None:
        self.stream = stream

    def receive(self, message: bytes) -> None:
        raise ProtocolError("this port is for market data, and takes no messages")

    def leave(self) -> None:
        """Do nothing, since a market data login has nothing to release."""


class _MarketDataGateway(Gateway):
    """A market data port. One login may connect any number of times."""

    def __init__(self, feed: Feed) -> None:
        super().__init__(feed.services)
        self.feed = feed

    @abstractmethod
    def stream_for(self, feed: Feed, request: LoginRequest) -> Stream: ...

    def connect(self, port: PortSettings) -> SoupConnection:
        return SoupConnection(self, port, self._log_in, allow_text=False)

    def _log_in(self, port: PortSettings, request: LoginRequest) -> _Subscription:
        known = account_key(port, request.username) is not None
        if not (known and password_matches(port, request.password)):
            raise LoginRefusedError(NOT_AUTHORIZED, "wrong username or password")
        self.sequencer.commit()  # what came due as this batch began has not reached the feed yet
        feed = (self.feed.night_feed if port.night else None) or self.feed
        if request.session not in ("", session := feed.stream.session):
            why = f"no session {request.session!a}; the current one is {session}"
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, why)
        return _Subscription(self.stream_for(feed, request))


class ItchGateway(_MarketDataGateway):
    def stream_for(self, feed: Feed, request: LoginRequest) -> Stream:
        return feed.stream


class GlimpseGateway(_MarketDataGateway):
    """Sends each login a snapshot, as a short session of its own under the feed's session name."""

    def stream_for(self, feed: Feed, request: LoginRequest) -> Stream:
        if request.sequence != 1:
            why = f"a GLIMPSE login must ask for sequence number 1, not {request.sequence}"
            raise LoginRefusedError(SESSION_NOT_AVAILABLE, why)
        live = feed.stream
        snapshot = Stream(self.services, live.session)
        for message in feed.snapshot():
            snapshot.append(message)
        resume_at = f"{len(live.messages) + 1:20}"
        snapshot.append(itch.END_OF_SNAPSHOT.encode(sequence_number=resume_at))
        self.sequencer.on_commit(lambda: snapshot.end_session(live.session))
        return snapshot


FEED_GATEWAYS: Final[dict[str, Callable[[Feed], Gateway]]] = {
    "itch": ItchGateway,
    "glimpse": GlimpseGateway,
}
