"""Publishes TotalView-ITCH: one feed, and the outlets that carry it. See docs/itch.md."""

from exchange.feeds.itch.feed import Feed
from exchange.feeds.itch.mold import MoldOutlet
from exchange.feeds.itch.outlets import feed_for, open_outlets
from exchange.feeds.itch.ports import FEED_GATEWAYS

__all__ = ["FEED_GATEWAYS", "Feed", "MoldOutlet", "feed_for", "open_outlets"]
