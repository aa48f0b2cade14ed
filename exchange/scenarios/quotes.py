"""Reads and writes a bid and an offer, as in `10.99 x 11.00`."""

from typing import Any, ClassVar

from exchange.core.quotes import AwayQuote
from exchange.inputs.values import Mic
from exchange.scenarios.fields import Count, Price, show_price
from exchange.scenarios.one_line import OneLineModel


def show_quote(bid: int, ask: int) -> str:
    return f"{show_price(bid)} x {show_price(ask)}"


class Quote(OneLineModel):
    form = 'BID x ASK, as in 10.99 x 11.00, with "none" for an empty side'
    slots: ClassVar[tuple[str, ...]] = ("bid", "ask")
    mirror_pairs: ClassVar[tuple[tuple[str, str], ...]] = (("bid", "ask"),)

    bid: Price = 0
    ask: Price = 0

    @classmethod
    def read_words(cls, words: list[str]) -> dict[str, Any]:
        if len(words) < 3 or words[1].lower() != "x":
            raise ValueError(f"write {cls.form}")
        return super().read_words([words[0], *words[2:]])

    def __str__(self) -> str:
        others = self.model_dump(exclude_unset=True, exclude={"bid", "ask"})
        return " ".join([show_quote(self.bid, self.ask), *(f"{k}={v}" for k, v in others.items())])


class VenueQuote(Quote):
    mirror_pairs = (
        ("bid", "ask"),
        ("bid_size", "ask_size"),
        ("midpoint_buy_size", "midpoint_sell_size"),
    )

    venue: Mic = "ARCX"
    bid_size: Count = 100
    ask_size: Count = 100
    midpoint_buy_size: Count = 0
    midpoint_sell_size: Count = 0

    def for_core(self) -> AwayQuote:
        return AwayQuote(**{key: value for key, value in self if key != "venue"})
