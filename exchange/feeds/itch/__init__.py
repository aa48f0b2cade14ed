"""TotalView-ITCH: one feed, and its outlets. docs/itch.md describes them."""

from exchange.feeds.itch.feed import Feed
from exchange.feeds.itch.mold import MoldOutlet
from exchange.feeds.itch.outlets import feed_for, open_outlets
from exchange.feeds.itch.ports import FEED_GATEWAYS

__all__ = ["FEED_GATEWAYS", "Feed", "MoldOutlet", "feed_for", "open_outlets"]
