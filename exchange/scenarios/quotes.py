"""A bid and an offer, written `10.99 x 11.00`."""

from typing import Any, ClassVar

from exchange.scenarios.fields import Price, show_price
from exchange.scenarios.terse import Terse


def show_quote(bid: int, ask: int) -> str:
    return f"{show_price(bid)} x {show_price(ask)}"


class Quote(Terse):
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
